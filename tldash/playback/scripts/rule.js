// The exclusion rule, as in `streets/_rule.py`: a car hops onto an empty site, forward at rate p
// and back at rate 1 − p.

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

/** @param {number} p */
export const maximalFlux = (p) => bulkFlux(0.5, p);

/**
 * The standard error of a site's density, which is the mean of so many zeros and ones.
 * @type {(density: number, histories: number) => number}
 */
export const densityError = (density, histories) =>
  Math.sqrt((density * (1 - density)) / Math.max(histories - 1, 1));
