// How a street's ends and lights change over a duration, as in `streets/_timetable.py`.
/** @import { Light } from "../../view/scripts/contract" */
import { opennessOf } from "./light.js";

/**
 * @typedef {object} Street
 * @property {number} p
 * @property {boolean} ring
 * @property {number} left The density before the entrance, unless a light stands there.
 * @property {number} right The density beyond the exit, likewise.
 * @property {Light[]} lights
 * @property {Float64Array} rates Those of bonds 0 to N.
 */

/** @typedef {{ stop: number, value: number }} Piece A value that holds up to the time `stop`. */

/**
 * The density of each end's reservoir, and the openness of each gate: a light between two sites.
 * @param {Street} street
 * @param {number} duration
 * @param {number} fastestResolved A light of a higher frequency counts as its average.
 */
export function timetable(street, duration, fastestResolved) {
  const exitBond = street.rates.length - 1;
  let left = [{ stop: duration, value: street.left }];
  let right = [{ stop: duration, value: street.right }];
  const gates = [];
  for (const light of street.lights) {
    const { bond } = light;
    const pieces = opennessOf(light, duration, fastestResolved);
    // During a green, the reservoir is full at the entrance and empty at the exit.
    if (street.ring || (bond > 0 && bond < exitBond)) gates.push({ bond, pieces });
    else if (bond === 0) left = pieces;
    else right = pieces.map(({ stop, value }) => ({ stop, value: 1 - value }));
  }
  return { left, right, gates };
}

/**
 * Calls `visit` for the part of each piece that lies between the times `start` and `stop`.
 * @param {Piece[]} pieces
 * @param {number} start
 * @param {number} stop
 * @param {(duration: number, value: number) => void} visit
 */
export function visitPieces(pieces, start, stop, visit) {
  let pieceStart = 0;
  for (const piece of pieces) {
    if (pieceStart >= stop) return;
    if (piece.stop > start && piece.stop > pieceStart) {
      visit(Math.min(piece.stop, stop) - Math.max(pieceStart, start), piece.value);
    }
    pieceStart = piece.stop;
  }
}

/** @param {Float64Array} rates */
export const topRate = (rates) => rates.reduce((most, rate) => Math.max(most, rate), 1);
