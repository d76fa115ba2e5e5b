// The mean field of tldash/models, for a page with no Python.
import { timetable, topRate } from "./timetable.js";

// Shu and Osher's third-order Runge–Kutta method: how far each stage moves, and its weight.
const STAGES = [
  [1, 1 / 6],
  [1 / 4, 1 / 6],
  [2 / 3, 2 / 3],
];

export class MeanField {
  outflow = 0;

  constructor(sites, initial, D) {
    this.density = new Float64Array(sites).fill(initial);
    this.stage = new Float64Array(sites + 2).fill(initial);
    this.D = D;
  }

  advance(street, duration) {
    const { left, right, gates } = timetable(street, duration, 100);
    const longest = 0.2 / Math.max(2 * this.D + 2 * street.p - 1, 1) / topRate(street.rates);
    const queues = [left, right, ...gates.map((gate) => gate.pieces)].map((all) => all.reverse());
    const rates = street.rates.slice();
    for (let time = 0; time < duration; ) {
      for (const queue of queues) while (queue.at(-1)[0] <= time) queue.pop();
      const stop = Math.min(...queues.map((queue) => queue.at(-1)[0]));
      const steps = Math.ceil((stop - time) / longest);
      [this.stage[0], this.stage[rates.length]] = [left.at(-1)[1], right.at(-1)[1]];
      for (const { bond, pieces } of gates) rates[bond] = street.rates[bond] * pieces.at(-1)[1];
      if (street.ring) rates[0] = rates.at(-1);
      for (let step = 0; step < steps; step++) this.step((stop - time) / steps, street, rates);
      time = stop;
    }
  }

  step(dt, { p, ring }, rates) {
    const { density, stage, D } = this;
    const current = (here, ahead) =>
      p * here * (1 - ahead) - (1 - p) * ahead * (1 - here) - (D - 0.5) * (ahead - here);
    for (const [moved, weight] of STAGES) {
      if (ring) [stage[0], stage[density.length + 1]] = [stage[density.length], stage[1]];
      let arriving = rates[0] * current(stage[0], stage[1]);
      for (let site = 0; site < density.length; site++) {
        const leaving = rates[site + 1] * current(stage[site + 1], stage[site + 2]);
        const euler = stage[site + 1] + dt * (arriving - leaving);
        stage[site + 1] = density[site] + moved * (euler - density[site]);
        arriving = leaving;
      }
      this.outflow += weight * dt * arriving;
    }
    density.set(stage.subarray(1, -1));
  }
}
