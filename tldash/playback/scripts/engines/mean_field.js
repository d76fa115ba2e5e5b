// The mean field of `models/_mean_field.py`, for a page with no Python.
/** @import { Street } from "./timetable.js" */
import { bondFlux, driftOf } from "../rule.js";
import { slicesOf } from "./timetable.js";

// Shu and Osher's third-order Runge–Kutta method. Each stage goes the fraction `blend` of the way
// from the old density to an Euler step, and its flux counts with `weight`.
const STAGES = [
  { blend: 1, weight: 1 / 6 },
  { blend: 1 / 4, weight: 1 / 6 },
  { blend: 2 / 3, weight: 2 / 3 },
];

export class MeanField {
  outflow = 0;

  /**
   * @param {number} sites
   * @param {number} initial
   * @param {number} D
   */
  constructor(sites, initial, D, footprint = 1) {
    this.density = new Float64Array(sites).fill(initial);
    /** The density within a step, on sites 0 to N + 1. The first and the last are the reservoirs. */
    this.stage = new Float64Array(sites + 2).fill(initial);
    this.flux = new Float64Array(sites + 1);
    this.D = D;
    this.footprint = footprint;
  }

  /**
   * No step straddles a switch of a light.
   * @param {Street} street
   * @param {number} duration
   */
  advance(street, duration) {
    for (const { start, stop, left, right, rates, topRate } of slicesOf(street, duration)) {
      const longestStep = 0.2 / Math.max(2 * this.D + driftOf(street.p), 1) / topRate;
      this.stage[0] = left;
      this.stage[this.stage.length - 1] = right;
      const steps = Math.ceil((stop - start) / longestStep);
      for (let step = 0; step < steps; step++) this.step((stop - start) / steps, street, rates);
    }
  }

  /**
   * MacDonald and Gibbs's flux of long particles across a bond of rate 1.
   * @param {number} bond
   * @param {boolean} ring
   */
  longFlux(bond, ring) {
    const { stage, footprint } = this;
    const sites = this.density.length;
    let free = 1; // the probability that none of the next ℓ sites has a front
    let blocker = 0;
    for (let site = bond + 1; site <= bond + footprint; site++) {
      blocker = site <= sites ? stage[site] : ring ? stage[site - sites] : 0;
      free -= blocker;
    }
    const room = Math.max(free, 0);
    if (!ring && bond === 0) return stage[0] * room;
    if (!ring && bond === sites) return stage[sites] * (1 - stage[sites + 1]);
    return blocker > 0 ? (stage[bond] * room) / (room + blocker) : stage[bond];
  }

  /**
   * @param {number} dt
   * @param {Street} street
   * @param {Float64Array} rates Each bond's rate times its openness.
   */
  step(dt, { p, ring }, rates) {
    const { density, stage, flux } = this;
    const sites = density.length;
    const extraViscosity = this.D - 0.5;
    /** @param {number} bond */
    const fluxAcross = (bond) => {
      if (this.footprint > 1) return rates[bond] * this.longFlux(bond, ring);
      const behind = stage[bond];
      const ahead = stage[bond + 1];
      return rates[bond] * (bondFlux(behind, ahead, p) - extraViscosity * (ahead - behind));
    };
    for (const { blend, weight } of STAGES) {
      if (ring) {
        stage[0] = stage[sites];
        stage[sites + 1] = stage[1];
      }
      for (let bond = 0; bond <= sites; bond++) flux[bond] = fluxAcross(bond);
      for (let site = 1; site <= sites; site++) {
        const euler = stage[site] + dt * (flux[site - 1] - flux[site]);
        const old = density[site - 1];
        stage[site] = old + blend * (euler - old);
      }
      this.outflow += weight * dt * flux[sites];
    }
    density.set(stage.subarray(1, -1));
  }
}
