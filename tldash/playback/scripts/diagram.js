// A rule's flux against its coverage, and the Γ that follows from it, as `fundamental_diagram`
// gives them in Python.
/** @import { Settings } from "../../view/scripts/contract" */

import { RandomBits } from "./engines/random_bits.js";
import { clip, modulo, range } from "./numbers.js";
import { footprintOf } from "./rule.js";

// The flux is taken as a polygon with this many sides.
const SIDES = 2048;
// Cars with no formula are measured on rings of this many, for this many steps after half as many.
const RING_CARS = 250;
const RING_STEPS = 1000;
const SMOOTHINGS = 4;

/** @typedef {Pick<Settings, "rule" | "footprint" | "v_max" | "slowdown">} RuleSettings */
/** @typedef {[density: number, flux: number]} Point */

export class Diagram {
  /** @type {Diagram | undefined} */
  mirrored;

  /** @param {number[]} fluxes At the polygon's corners, from an empty road to a full one. */
  constructor(fluxes) {
    this.fluxes = fluxes;
    this.maxFlux = Math.max(...fluxes);
    this.peak = fluxes.indexOf(this.maxFlux);
  }

  /** @param {number} coverage */
  flux(coverage) {
    return this.fluxes[Math.round(coverage * SIDES)];
  }

  /**
   * The first corner of the jammed branch at which `test` holds, if it holds at all later ones.
   * @param {(corner: number) => boolean} test
   */
  firstCorner(test) {
    let low = this.peak;
    let high = SIDES;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (test(middle)) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /**
   * That at which a wave runs back from a corner of the jammed branch.
   * @param {number} corner
   */
  speedAt(corner) {
    const side = Math.min(corner, SIDES - 1);
    return (this.fluxes[side] - this.fluxes[side + 1]) * SIDES;
  }

  /**
   * As `ConcaveFlux.gamma` in `theory/_concave.py`: the coverage of the fan with the least count.
   * @param {number} x In sites, divided by the period.
   * @param {number} phase
   * @param {number} f
   * @returns {number}
   */
  gamma(x, phase, f) {
    if (x > 0) {
      this.mirrored ??= new Diagram(this.fluxes.toReversed());
      return 1 - this.mirrored.gamma(-x, phase, f);
    }
    const far = this.firstCorner((corner) => this.fluxes[corner] <= f * this.maxFlux);
    if (f === 0 || f === 1) return far / SIDES;
    const tau = modulo(phase, 1);
    const nearest = Math.floor(-x / this.speedAt(far) - tau);
    let least = { count: Math.min(tau, f) * this.maxFlux - x, coverage: 1 }; // the present queue
    for (let cycles = Math.max(nearest - 1, 0); cycles <= Math.max(nearest + 2, 0); cycles++) {
      const age = cycles + tau;
      const corner = this.firstCorner((each) => age * this.speedAt(each) >= -x);
      const coverage = corner / SIDES;
      const count = age * this.fluxes[corner] - x * coverage - cycles * f * this.maxFlux;
      if (count <= least.count) least = { count, coverage };
    }
    return least.coverage;
  }
}

/** @type {Map<string, Diagram>} */
const known = new Map();

/** @param {RuleSettings} settings */
export function diagramOf(settings) {
  const { rule, v_max, slowdown } = settings;
  const key = rule === "cars" ? `${v_max} ${slowdown}` : `${footprintOf(settings)}`;
  let diagram = known.get(key);
  if (!diagram) {
    const flux = fluxOf(settings);
    diagram = new Diagram(range(SIDES + 1).map((corner) => flux(corner / SIDES)));
    known.set(key, diagram);
  }
  return diagram;
}

/** @type {(settings: RuleSettings) => (coverage: number) => number} */
function fluxOf({ rule, footprint, v_max, slowdown }) {
  if (rule !== "cars") return (c) => (c * (1 - c)) / (1 - c + c / footprint);
  if (slowdown === 0) return (c) => Math.min(v_max * c, 1 - c);
  if (v_max === 1) return (c) => (1 - Math.sqrt(1 - 4 * (1 - slowdown) * c * (1 - c))) / 2;
  const crowded = 1 / (v_max + 1);
  const nearThePeak = range(20).map((i) => 1.3 * crowded * (0.1 * (1 - slowdown)) ** (1 - i / 19));
  const inJams = range(8).map((i) => 1.3 * crowded + ((1 - 1.3 * crowded) * (i + 1)) / 9);
  const measured = [...nearThePeak, ...inJams].map((density) => onARing(density, v_max, slowdown));
  let points = upperHull([[0, 0], ...measured, [1, 0]]);
  for (let pass = 0; pass < SMOOTHINGS; pass++) points = withCornersCut(points);
  return (c) => {
    const next = clip(
      points.findIndex(([density]) => density >= c),
      1,
      points.length - 1,
    );
    const [[x0, y0], [x1, y1]] = points.slice(next - 1, next + 1);
    return y0 + ((y1 - y0) * (c - x0)) / (x1 - x0);
  };
}

/**
 * Each car needs only its gap and its speed here, which is quicker than a street's sites.
 * @type {(density: number, topSpeed: number, slowdown: number) => Point}
 */
function onARing(density, topSpeed, slowdown) {
  const sites = Math.round(RING_CARS / density);
  const random = new RandomBits(1);
  const gaps = new Int32Array(RING_CARS);
  for (let hole = RING_CARS; hole < sites; hole++) gaps[Math.floor(random.uniform() * RING_CARS)]++;
  const speeds = new Int32Array(RING_CARS + 1); // the last entry repeats the first
  let distance = 0;
  for (let step = -RING_STEPS / 2; step < RING_STEPS; step++) {
    for (let car = 0; car < RING_CARS; car++) {
      const wanted = Math.min(speeds[car] + 1, topSpeed, gaps[car]);
      speeds[car] = Math.max(wanted - Number(random.uniform() < slowdown), 0);
      if (step >= 0) distance += speeds[car];
    }
    speeds[RING_CARS] = speeds[0];
    for (let car = 0; car < RING_CARS; car++) gaps[car] += speeds[car + 1] - speeds[car];
  }
  return [RING_CARS / sites, distance / RING_STEPS / sites];
}

/** @param {Point[]} points In the order of their densities. */
function upperHull(points) {
  /** @type {(a: Point, b: Point) => number} */
  const slope = ([x0, y0], [x1, y1]) => (y1 - y0) / (x1 - x0);
  /** @type {Point[]} */
  const hull = [];
  for (const point of points) {
    for (
      let n = hull.length;
      n > 1 && slope(hull[n - 2], hull[n - 1]) <= slope(hull[n - 1], point);
      n--
    ) {
      hull.pop();
    }
    hull.push(point);
  }
  return hull;
}

/**
 * Chaikin's method. A corner would be a stair in Γ, and cutting it keeps the curve concave.
 * @type {(points: Point[]) => Point[]}
 */
function withCornersCut(points) {
  /** @type {(a: Point, b: Point) => Point} */
  const quarterWay = ([x0, y0], [x1, y1]) => [(3 * x0 + x1) / 4, (3 * y0 + y1) / 4];
  const cut = points
    .slice(1)
    .flatMap((b, i) => [quarterWay(points[i], b), quarterWay(b, points[i])]);
  return [[0, 0], ...cut.slice(1, -1), [1, 0]];
}
