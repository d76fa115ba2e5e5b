// The meter's counts, and how far they say that a road is from its steady state.
// It mirrors `meter/_counts.py` and `meter/_settling.py`, which give the reasons.

const GROUPS = 128;
const STRETCHES = 8;
const NO_VARIANCE = 1e-12;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
export const minus = (these, those) => these.map((each, i) => each - those[i]);

export const meanOf = (values, sizes) => sum(values.map((each, i) => each * sizes[i])) / sum(sizes);

export function errorOf(values, sizes) {
  const mean = meanOf(values, sizes);
  const squares = values.map((each) => (each - mean) ** 2);
  return sizes.length > 1 ? Math.sqrt(meanOf(squares, sizes) / (sizes.length - 1)) : Number.NaN;
}

/** For bonds 0 to N, the cars that have left plus those beyond that bond. */
function totalsOf(outflow, cars) {
  const totals = new Float64Array(cars.length + 1).fill(outflow);
  for (let bond = cars.length - 1; bond >= 0; bond--) totals[bond] = totals[bond + 1] + cars[bond];
  return totals;
}

export function countsOf(time, particles, meanField) {
  const { sites, histories, outflows } = particles;
  const count = Math.min(GROUPS, histories);
  const bonds = Array.from({ length: STRETCHES + 1 }, (_, i) =>
    Math.floor((i * sites) / STRETCHES),
  );
  const groups = [];
  const sizes = [];
  for (let group = 0; group < count; group++) {
    const first = Math.floor((group * histories) / count);
    const stop = Math.floor(((group + 1) * histories) / count);
    const totals = totalsOf(sum(outflows.subarray(first, stop)), particles.carsIn(first, stop));
    groups.push(bonds.map((bond) => totals[bond] / (stop - first)));
    sizes.push(stop - first);
  }
  return {
    time,
    particles: totalsOf(sum(outflows) / histories, particles.density),
    mean_field: totalsOf(meanField.outflow, meanField.density),
    groups,
    sizes,
  };
}

export function unevenness(before, after) {
  const crossed = minus(after, before);
  return Math.max(...crossed) - Math.min(...crossed);
}

export function noiseOfUnevenness(before, after) {
  const crossed = after.groups.map((group, i) => minus(group, before.groups[i]));
  const lessTheExit = (column) => crossed.map((group) => group[column] - group.at(-1));
  return Math.max(...crossed[0].map((_, column) => errorOf(lessTheExit(column), after.sizes)));
}

export const carsOnTheRoad = ({ groups }) => groups.map((group) => group[0] - group.at(-1));

export function carsStillToCome(before, after) {
  const { sizes } = after;
  const gains = minus(carsOnTheRoad(after), carsOnTheRoad(before));
  const change = Math.abs(meanOf(gains, sizes)) + 2 * errorOf(gains, sizes);
  if (change ** 2 < NO_VARIANCE) return 0;
  const memory = memoryOf(carsOnTheRoad(before), carsOnTheRoad(after), sizes);
  return memory < 1 ? (change * memory) / (1 - memory) : Number.POSITIVE_INFINITY;
}

function memoryOf(before, after, sizes) {
  const mean = meanOf(before, sizes);
  const surplus = before.map((cars) => cars - mean);
  const withSurplus = (values) =>
    meanOf(
      values.map((each, i) => each * surplus[i]),
      sizes,
    );
  const variance = withSurplus(surplus);
  if (variance < NO_VARIANCE) return 1;
  const slope = withSurplus(after) / variance;
  const residuals = after.map((cars, i) => cars - slope * surplus[i]);
  return Math.max(0, slope + (2 * errorOf(residuals, sizes)) / Math.sqrt(variance));
}
