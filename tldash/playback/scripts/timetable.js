// When each light of a street is green. It mirrors tldash/streets.
//
// A street is { p, ring, left, right, lights, rates }. `left` and `right` are densities, `rates` has
// bonds 0 to N, and each light is [bond, ν, f, its place in its cycle as the stretch begins].

const fraction = (x) => x - Math.floor(x);

/** One light over a duration, as [stop time, share of green] pieces. */
function greens([, nu, f, place], duration, resolvedNu) {
  const phase = fraction(place);
  if (nu === 0) return [[duration, Number(phase < f)]];
  const last = phase + nu * duration;
  const pieces = [];
  const add = (cycles, green) => {
    if (cycles > phase) pieces.push([Math.min(duration, (cycles - phase) / nu), green]);
  };
  for (let cycle = 0; cycle < last; cycle++) {
    const middle = cycle + f / 2;
    const whole = Math.floor(last - middle);
    if (nu > resolvedNu && middle >= phase && whole > 0) {
      add(middle, 1);
      add(middle + whole, f);
      cycle += whole;
    }
    add(cycle + f, 1);
    add(cycle + 1, 0);
  }
  return [...pieces, [duration, pieces.at(-1)?.[1] ?? Number(phase < f)]];
}

/** Pieces for each end's reservoir, and for each gate. Faster lights count as their average. */
export function timetable({ ring, left, right, lights, rates }, duration, resolvedNu) {
  const table = { left: [[duration, left]], right: [[duration, right]], gates: [] };
  for (const light of lights) {
    const [bond, pieces] = [light[0], greens(light, duration, resolvedNu)];
    if (ring || (bond > 0 && bond < rates.length - 1)) table.gates.push({ bond, pieces });
    else if (bond === 0) table.left = pieces;
    else table.right = pieces.map(([stop, green]) => [stop, 1 - green]);
  }
  return table;
}

/** Calls `visit(span, value)` for the part of each piece that lies in [start, stop]. */
export function within(pieces, start, stop, visit) {
  let from = 0;
  for (const [to, value] of pieces) {
    if (from >= stop) return;
    if (to > start && to > from) visit(Math.min(to, stop) - Math.max(from, start), value);
    from = to;
  }
}

export const topRate = (rates) => rates.reduce((most, rate) => Math.max(most, rate), 1);
