// The cars of the one history that a frame shows.
//
// Cars keep their order, so each has a number: the count of those that leave before it.
/** @import { Frame } from "./contract" */
import { leastBy, modulo } from "../../playback/scripts/numbers.js";

/** @type {WeakMap<Frame, number[]>} */
const queues = new WeakMap();

/**
 * The cars' sites, from the front.
 * @param {Frame} frame
 */
function queueOf(frame) {
  const { occupied } = frame;
  const queue = queues.get(frame) ?? [...occupied.keys()].filter((i) => occupied[i]).reverse();
  queues.set(frame, queue);
  return queue;
}

/**
 * NaN for a car that is not on the road.
 * @type {(frame: Frame, number: number) => number}
 */
export function siteOfCar(frame, number) {
  const queue = queueOf(frame);
  const rank = number - frame.passed;
  return queue[frame.ring ? modulo(rank, queue.length) : rank] ?? Number.NaN;
}

/** @param {Frame} frame */
export const carsIn = (frame) => queueOf(frame).length;

/** @type {(frame: Frame, bond: number) => number} */
export const carsPast = (frame, bond) =>
  frame.passed + queueOf(frame).filter((site) => site >= bond).length;

/**
 * Its number, or undefined on an empty road.
 * @type {(frame: Frame, site: number) => number | undefined}
 */
export function nearestCar(frame, site) {
  const queue = queueOf(frame);
  const rank = leastBy([...queue.keys()], (each) => Math.abs(queue[each] - site));
  return rank === undefined ? undefined : frame.passed + rank;
}
