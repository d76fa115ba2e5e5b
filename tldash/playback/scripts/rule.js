// What moves, as in `streets/rules/`. By the usual rule a car hops onto an empty site, forward at
// rate p and back at rate 1 − p.

/** @typedef {{ rule: string, footprint: number }} Rule */

/** @param {Rule} settings */
export const footprintOf = ({ rule, footprint = 1 }) => (rule === "cars" ? 1 : footprint);

/** @param {Rule} settings */
export const hasUsualRule = (settings) => settings.rule !== "cars" && footprintOf(settings) === 1;

/**
 * The coverage of each site, from the density of fronts on it and on the next ℓ − 1.
 * @type {(density: ArrayLike<number>, footprint: number, ring: boolean) => Float64Array}
 */
export function covered(density, footprint, ring) {
  const sites = density.length;
  const coverage = Float64Array.from(density);
  for (let shift = 1; shift < Math.min(footprint, sites); shift++) {
    for (let site = 0; site < (ring ? sites : sites - shift); site++) {
      coverage[site] += density[(site + shift) % sites];
    }
  }
  return coverage;
}

/** @param {number} p */
export const driftOf = (p) => 2 * p - 1;

/**
 * The mean flux across a bond, if its two sites are filled independently with these densities.
 * @type {(behind: number, ahead: number, p: number) => number}
 */
export const bondFlux = (behind, ahead, p) =>
  p * behind * (1 - ahead) - (1 - p) * ahead * (1 - behind);

/** @type {(density: number, p: number) => number} */
export const bulkFlux = (density, p) => bondFlux(density, density, p);

/**
 * The standard error of a site's density, which is the mean of so many zeros and ones.
 * @type {(density: number, histories: number) => number}
 */
export const densityError = (density, histories) =>
  Math.sqrt((density * (1 - density)) / Math.max(histories - 1, 1));
