// The mean field of `models/_mean_field.py`, for a page with no Python.
/** @import { Street } from "./timetable.js" */
import { lastOf } from "./numbers.js";
import { bondFlux, driftOf } from "./rule.js";
import { timetable, topRate } from "./timetable.js";

const FASTEST_RESOLVED = 100;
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
  constructor(sites, initial, D) {
    this.density = new Float64Array(sites).fill(initial);
    /** The density within a step, on sites 0 to N + 1. The first and the last are the reservoirs. */
    this.stage = new Float64Array(sites + 2).fill(initial);
    this.D = D;
  }

  /**
   * No step straddles a switch of a light.
   * @param {Street} street
   * @param {number} duration
   */
  advance(street, duration) {
    const { left, right, gates } = timetable(street, duration, FASTEST_RESOLVED);
    const longestStep = 0.2 / Math.max(2 * this.D + driftOf(street.p), 1) / topRate(street.rates);
    // Reversed, each list has its present piece at the end, from where it is cheap to drop.
    const stacks = [left, right, ...gates.map((gate) => gate.pieces)];
    for (const stack of stacks) stack.reverse();
    const rates = street.rates.slice();
    let time = 0;
    while (time < duration) {
      for (const stack of stacks) {
        while (lastOf(stack).stop <= time) stack.pop();
      }
      const stop = Math.min(...stacks.map((stack) => lastOf(stack).stop));
      this.stage[0] = lastOf(left).value;
      this.stage[this.stage.length - 1] = lastOf(right).value;
      for (const { bond, pieces } of gates) rates[bond] = street.rates[bond] * lastOf(pieces).value;
      if (street.ring) rates[0] = lastOf(rates);
      const steps = Math.ceil((stop - time) / longestStep);
      for (let step = 0; step < steps; step++) this.step((stop - time) / steps, street, rates);
      time = stop;
    }
  }

  /**
   * @param {number} dt
   * @param {Street} street
   * @param {Float64Array} rates Each bond's rate times its openness.
   */
  step(dt, { p, ring }, rates) {
    const { density, stage } = this;
    const sites = density.length;
    const extraViscosity = this.D - 0.5;
    /** @param {number} bond */
    const fluxAcross = (bond) => {
      const behind = stage[bond];
      const ahead = stage[bond + 1];
      return rates[bond] * (bondFlux(behind, ahead, p) - extraViscosity * (ahead - behind));
    };
    for (const { blend, weight } of STAGES) {
      if (ring) {
        stage[0] = stage[sites];
        stage[sites + 1] = stage[1];
      }
      let arriving = fluxAcross(0);
      for (let site = 1; site <= sites; site++) {
        const leaving = fluxAcross(site);
        const euler = stage[site] + dt * (arriving - leaving);
        const old = density[site - 1];
        stage[site] = old + blend * (euler - old);
        arriving = leaving;
      }
      this.outflow += weight * dt * arriving;
    }
    density.set(stage.subarray(1, -1));
  }
}
