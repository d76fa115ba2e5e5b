// The flux meter's means over the last few cycles, and whether they have settled.
// It mirrors `meter/_laps.py` and `meter/_meter.py`, which give the reasons.
/** @import { Light, Reading } from "../../view/scripts/contract" */
/** @import { Counts } from "./settling.js" */
import { switches } from "./light.js";
import { lastOf, range } from "./numbers.js";
import {
  carsOnTheRoad,
  carsStillToCome,
  errorOf,
  meanOf,
  noiseOfUnevenness,
  unevenness,
} from "./settling.js";

const SHORTEST_LAP = 50;
const CYCLES_READ = 4;
const SHORTEST_READING = 400;
const TRIES = 5;

export const FEWEST_HISTORIES = 16;
const JUDGED_PART = 0.25;
const MILESTONE_FACTOR = 1.1;
const NOISES = 4;
const CARS_FRACTION = 0.01;
const FIELD_UNEVENNESS = 5e-5;
const HYSTERESIS = 1.75;

/** @typedef {{ cycles: number, per_reading: number, lights_repeat: boolean }} Laps */
/**
 * What the meter knew at the end of a lap. Milestones are kept for longer than the rest.
 * @typedef {{ lap: number, counts: Counts, carTime: number, carTimeError: number, isMilestone: boolean }} Tally
 */

/**
 * Rounds up, but not for a mere rounding error.
 * @param {number} number
 */
const whole = (number) => Math.ceil(number - 1e-6);

/** @param {number} turns */
const isWhole = (turns) => turns > 0.5 && Math.abs(turns - Math.round(turns)) < 1e-6;

/** @param {number} number */
const orNull = (number) => (Number.isFinite(number) ? number : null);

/**
 * `counted` is the frequency of the light whose cycles count, and `slowest` the slider's limit.
 * @type {(counted: number, lights: Light[], slowest: number) => Laps}
 */
export function lapsFor(counted, lights, slowest) {
  const switching = lights.filter(switches).map(({ nu }) => nu);
  const period = 1 / Math.min(counted, ...switching.filter((nu) => nu >= slowest));
  const fewest = whole(SHORTEST_LAP / period);
  const durations = range(TRIES).map((i) => (fewest + i) * period);
  const shared = durations.find((time) =>
    [counted, ...switching].every((nu) => isWhole(nu * time)),
  );
  const cycles = whole((shared ?? durations[0]) * counted);
  const reading = Math.max(CYCLES_READ * period, SHORTEST_READING);
  return { cycles, per_reading: whole((reading * counted) / cycles), lights_repeat: !!shared };
}

/**
 * With the standard error of its scatter between histories.
 * @param {Counts} start
 * @param {Counts} now
 */
function exitFlux(start, now) {
  const duration = now.time - start.time;
  const fluxes = now.groups.map((group, i) => (lastOf(group) - lastOf(start.groups[i])) / duration);
  return { flux: meanOf(fluxes, now.sizes), scatter: errorOf(fluxes, now.sizes) };
}

export class Meter {
  /** @type {Reading | null} */
  reading = null;
  /** @type {Tally[]} */
  tallies = [];
  nextMilestone = 0;
  cars = 0;
  /** The integral over time of the cars on the road. */
  carTime = 0;
  carTimeError = 0;

  /**
   * @param {number} cycles Those of the counted light so far.
   * @param {number} period
   * @param {Laps} laps
   * @param {number} bias
   */
  constructor(cycles, period, laps, bias) {
    /** The count of cycles at which it wants to be read next. */
    this.due = Math.max(1, Math.ceil(cycles));
    this.period = period;
    this.laps = laps;
    this.bias = bias;
  }

  /**
   * @param {number} cars Those on the road now.
   * @param {number} duration The time since the last call.
   */
  count(cars, duration) {
    this.carTime += (duration * (this.cars + cars)) / 2;
    this.carTimeError += duration * (this.period / 8) * Math.min(1, duration / this.period) ** 2;
    this.cars = cars;
  }

  /** @param {Counts} counts */
  read(counts) {
    const lap = (this.tallies.at(-1)?.lap ?? -1) + 1;
    const isMilestone = lap >= this.nextMilestone;
    if (isMilestone) this.nextMilestone = MILESTONE_FACTOR * lap;
    const { carTime, carTimeError } = this;
    const now = { lap, counts, carTime, carTimeError, isMilestone };
    this.tallies.push(now);
    this.due += this.laps.cycles;
    if (lap === 0) return;
    const start = this.lastTallyBy(lap - this.laps.per_reading);
    const judgedFrom = this.lastTallyBy(Math.min(start.lap, (1 - JUDGED_PART) * lap));
    this.tallies = this.tallies.filter(
      (tally) =>
        tally.lap >= start.lap ||
        (tally.isMilestone && tally.lap >= judgedFrom.lap) ||
        tally === judgedFrom,
    );
    this.reading = this.readingOf(judgedFrom.counts, start, now);
  }

  /** @param {number} lap */
  lastTallyBy(lap) {
    return this.tallies.findLast((tally) => tally.lap <= lap) ?? this.tallies[0];
  }

  /**
   * @param {Counts} judgedFrom
   * @param {Tally} start
   * @param {Tally} now
   * @returns {Reading}
   */
  readingOf(judgedFrom, start, now) {
    const { counts } = now;
    const duration = counts.time - start.counts.time;
    const laps = now.lap - start.lap;
    const canSettle = this.laps.lights_repeat && laps === this.laps.per_reading;
    const { flux, scatter } = exitFlux(start.counts, counts);
    const { fluxError, isEven } = this.judgeFlux(flux, scatter, judgedFrom, counts);
    const fluxHasSettled = canSettle && isEven;

    let travel = { time: Number.NaN, error: Number.NaN, hasSettled: true };
    if (flux > 3 * (scatter || 0)) {
      const cars = (now.carTime - start.carTime) / duration;
      const { carsError, hasSettled } = this.judgeCars(cars, judgedFrom, counts);
      const ripple = (flux * (now.carTimeError - start.carTimeError)) / duration;
      const time = cars / flux;
      travel = { time, error: Math.hypot(time * fluxError, carsError, ripple) / flux, hasSettled };
    }

    const fieldBefore = start.counts.mean_field;
    const fieldIsEven = unevenness(fieldBefore, counts.mean_field) <= FIELD_UNEVENNESS * duration;
    return {
      cycles: laps * this.laps.cycles,
      duration,
      flux,
      flux_error: orNull(fluxError),
      mean_field_flux: (lastOf(counts.mean_field) - lastOf(fieldBefore)) / duration,
      travel_time: orNull(travel.time),
      travel_time_error: orNull(travel.error),
      flux_is_settling: !fluxHasSettled,
      mean_field_is_settling: !(canSettle && fieldIsEven),
      is_settling: !(fluxHasSettled && travel.hasSettled),
      lights_repeat: this.laps.lights_repeat,
    };
  }

  /**
   * @param {number} flux
   * @param {number} scatter
   * @param {Counts} judgedFrom
   * @param {Counts} now
   */
  judgeFlux(flux, scatter, judgedFrom, now) {
    const uneven = unevenness(judgedFrom.monte_carlo, now.monte_carlo);
    const hidden = uneven / 2 / (now.time - judgedFrom.time);
    let allowed = NOISES * noiseOfUnevenness(judgedFrom, now) + 1e-9;
    if (this.reading && !this.reading.flux_is_settling) allowed *= HYSTERESIS;
    return {
      fluxError: Math.hypot(scatter, hidden, this.bias * flux),
      isEven: now.sizes.length >= FEWEST_HISTORIES && uneven <= allowed,
    };
  }

  /**
   * @param {number} cars
   * @param {Counts} judgedFrom
   * @param {Counts} now
   */
  judgeCars(cars, judgedFrom, now) {
    const noise = errorOf(carsOnTheRoad(now), now.sizes);
    const toCome = carsStillToCome(judgedFrom, now);
    let allowed = CARS_FRACTION * cars + 2 * noise;
    if (this.reading && !this.reading.is_settling) allowed *= HYSTERESIS;
    return {
      carsError: Math.hypot(noise, Math.min(toCome / 2, cars)),
      hasSettled: toCome <= allowed,
    };
  }
}
