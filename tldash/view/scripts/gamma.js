// Γ, and where along the street it holds. `playback/_gamma.py` does the same for data and stills.

export const SLOW_LIGHT = 0.02;
// A density further than this from Γ counts against it, even if it is not like free traffic either.
const TOLERANCE = 0.12;

/** Γ at x, in sites divided by the period, `phase` cycles into the cycle. */
export function gamma(x, phase, f, p) {
  if (x > 0) return 1 - gamma(-x, phase, f, p);
  if (f === 0 || f === 1 || p === 0.5) return (1 + Math.sqrt(1 - f)) / 2;
  const [y, tau] = [-x / (2 * p - 1), phase - Math.floor(phase)];
  const shockAge =
    f * y >= 1 - f
      ? Math.sqrt(0.25 + (y * y) / (1 - f)) - 0.5
      : y + f / 2 + Math.sqrt(f * (y + f / 4)) - 1;
  const age = Math.ceil(shockAge - tau) + tau;
  return y < age ? 0.5 + y / (2 * age) : 1;
}

/**
 * How far Γ holds on one side of a light: up to there the mean field is most like Γ, and beyond it
 * like traffic that the light has not touched.
 */
function reach(frame, [bond, nu, f, place], side, limit) {
  const { sites, lights, ring, curves } = frame;
  const jam = (1 + Math.sqrt(1 - f)) / 2;
  const ends = side < 0 ? [frame.rho_L] : [frame.rho_L, frame.rho_R];
  const others = lights.length > 1 || ring ? [side < 0 ? 1 - jam : jam] : [];
  const free = [frame.lam, ...(ring || lights[0][0] === 0 ? [] : ends), ...others];
  const samples = [...frame.drawn]
    .map((site, i) => [side * (site + 0.5 - bond), curves.mean_field[i]])
    .map(([distance, rho]) => [ring ? (distance + sites) % sites : distance, rho])
    .filter(([distance]) => distance > 0 && distance < limit)
    .sort((a, b) => a[0] - b[0]);
  let [gain, best, reached, missed, misfit] = [0, 0, 0, 0, 0];
  for (const [i, [distance, rho]] of samples.entries()) {
    const fromFree = Math.min(TOLERANCE, ...free.map((each) => Math.abs(rho - each)));
    const fromGamma = Math.abs(rho - gamma(side * distance * nu, place, f, frame.p));
    [gain, missed] = [gain + fromFree - fromGamma + 1e-9, missed + fromGamma];
    if (gain > best) [best, reached, misfit] = [gain, distance, missed / (i + 1)];
  }
  // Among other lights, a platoon can pass for a tooth, though it fits less well.
  return others.length && misfit > TOLERANCE / 3 ? 0 : reached;
}

/** For each position, Γ where it holds and NaN elsewhere. It ends at the next light or slow spot. */
export function gammaWhereItHolds(frame, rates, positions) {
  const { sites, ring, lights, p } = frame;
  const obstacles = [...lights, ...rates.filter(([, rate]) => rate !== 1)].map(([bond]) => bond);
  const curve = positions.map(() => Number.NaN);
  for (const light of lights.filter(([, nu]) => nu > 0 && nu <= SLOW_LIGHT && p > 0.5)) {
    const [bond, nu, f, place, age] = light;
    // How far the first tooth has come since the light was last changed. Beyond it lie old ones.
    const travelled = (2 * p - 1) * Math.min(age, Math.sqrt(1 - f) * (age + 1 / nu));
    const horizon = Math.min(sites, travelled);
    for (const side of [-1, 1]) {
      const away = (x) => (ring ? (side * (x - bond) + sites) % sites : side * (x - bond));
      const limit = Math.min(horizon, ...obstacles.map(away).filter((distance) => distance > 0));
      const reached = reach(frame, light, side, limit);
      // Past a light with no jam behind it, an empty street or a platoon only looks like Γ.
      if (side < 0 && !reached && (ring || (lights.length > 1 && bond > 0))) break;
      positions.forEach((x, i) => {
        if (away(x) > 0 && away(x) <= reached) curve[i] = gamma(side * away(x) * nu, place, f, p);
      });
    }
  }
  return curve;
}
