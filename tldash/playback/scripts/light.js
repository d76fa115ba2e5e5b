// A traffic light, as in `streets/_light.py`. Each cycle begins with green. A `phase` counts
// cycles, and says where the light stands now.
/** @import { Light } from "../../view/scripts/contract" */
/** @import { Piece } from "./timetable.js" */
import { modulo } from "./numbers.js";

/** @param {Light} light */
export const isGreen = ({ f, phase }) => modulo(phase, 1) < f;

/** @param {Light} light */
export const switches = ({ nu, f }) => nu > 0 && f > 0 && f < 1;

/**
 * The fraction of a cycle. Rounding keeps a light at the very start of a green from showing red.
 * @param {number} cycles
 */
export const roundedPhase = (cycles) => (Math.round(modulo(cycles, 1) * 1e9) / 1e9) % 1;

/** @type {(light: Light, duration: number) => Light} */
export const after = (light, duration) => ({
  ...light,
  phase: roundedPhase(light.phase + light.nu * duration),
});

/**
 * The cycles from now to the start of the other colour.
 * @param {Light} light
 */
export const cyclesToSwitch = (light) => (isGreen(light) ? light.f : 1) - light.phase;

/**
 * How many cycles' worth of green the next `duration` holds.
 * @type {(light: Light, duration: number) => number}
 */
export function greenCycles({ nu, f, phase }, duration) {
  /** @param {number} cycles */
  const greenUpTo = (cycles) => f * Math.floor(cycles) + Math.min(f, modulo(cycles, 1));
  return greenUpTo(phase + nu * duration) - greenUpTo(phase);
}

/**
 * The light's openness over the next `duration`. For a light that is faster than `fastestResolved`,
 * each run of whole cycles is one piece with their mean, f.
 * @type {(light: Light, duration: number, fastestResolved: number) => Piece[]}
 */
export function opennessOf(light, duration, fastestResolved) {
  const { nu, f } = light;
  const opennessNow = Number(isGreen(light));
  if (nu === 0) return [{ stop: duration, value: opennessNow }];
  const firstPhase = modulo(light.phase, 1);
  const lastPhase = firstPhase + nu * duration;
  /** @type {Piece[]} */
  const pieces = [];
  /** @type {(phase: number, value: number) => void} */
  const addUpTo = (phase, value) => {
    const stop = Math.min(duration, (phase - firstPhase) / nu);
    if (phase > firstPhase) pieces.push({ stop, value });
  };
  for (let cycle = 0; cycle < lastPhase; cycle++) {
    const midGreen = cycle + f / 2;
    const wholeCycles = Math.floor(lastPhase - midGreen);
    if (nu > fastestResolved && midGreen >= firstPhase && wholeCycles > 0) {
      addUpTo(midGreen, 1);
      addUpTo(midGreen + wholeCycles, f);
      cycle += wholeCycles;
    }
    addUpTo(cycle + f, 1);
    addUpTo(cycle + 1, 0);
  }
  // Rounding may have left the last piece a little short.
  pieces.push({ stop: duration, value: pieces.at(-1)?.value ?? opennessNow });
  return pieces;
}
