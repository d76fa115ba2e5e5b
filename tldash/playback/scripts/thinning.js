// Which sites of a long road are drawn, counted from 0. It mirrors `_thinning.py`.

const CROWD = 50;
const MOST_DRAWN_WHOLE = 2500;

/** `points` sites at even steps, out of those from `start` up to `stop`. */
export function evenSites(points, stop, start = 0) {
  const site = (_, i) => start + Math.floor((i * (stop - start - 1)) / (points - 1 || 1));
  return Float64Array.from({ length: points }, site);
}

/** The even sites, and those on both sides of the tightest bond between each two of them. */
export function drawnSites({ lights, rates }, points, start, stop) {
  const even = evenSites(Math.min(stop - start, points), stop, start);
  // A light is tighter than any rate.
  const obstacles = [...rates, ...lights.map(([bond]) => [bond, -1])]
    .filter(([bond]) => start < bond && bond < stop)
    .sort((a, b) => a[0] - b[0]);
  if (obstacles.length >= CROWD && stop - start <= MOST_DRAWN_WHOLE) {
    return evenSites(stop - start, stop, start);
  }
  const tightest = new Map();
  let gap = 0;
  for (const [bond, rate] of obstacles) {
    while (even[gap] < bond) gap++;
    if (!(tightest.get(gap)?.rate <= rate)) tightest.set(gap, { bond, rate });
  }
  const beside = [...tightest.values()].flatMap(({ bond }) => [bond - 1, bond]);
  return Float64Array.from(new Set([...even, ...beside])).sort();
}
