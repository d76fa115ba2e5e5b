// The points of an experiment: the flux and the travel time at each value of one setting.
/** @import { Config, LiveState, PartContext, SettingName } from "../contract" */
/** @import { Undo } from "./undo.js" */
import { range } from "../../../playback/scripts/numbers.js";
import { footprintOf } from "../../../playback/scripts/rule.js";
import { carsOnRing, differingLights } from "../../../playback/scripts/street.js";
import { roadApartFrom } from "../facts.js";

const VALUES_IN_A_RUN = 9;
// A run leaves a value that has not settled after this much of the road's time, for each site.
const PATIENCE_PER_SITE = 60;
const LEAST_PATIENCE = 12_000;

/** @typedef {"flux" | "travel_time"} Quantity */
/** @typedef {{ value: number | null, error: number | null, isSettled: boolean }} Measured */
/** @typedef {Record<Quantity, Measured>} Point */
/** @type {Quantity[]} */
export const QUANTITIES = ["flux", "travel_time"];

/**
 * What is known of a quantity now: the long run if that holds, and else the meter's reading.
 * @type {(state: LiveState, name: Quantity) => Measured | undefined}
 */
function measured({ frame: { reading }, longRun }, name) {
  if (longRun?.holds?.includes(name)) {
    return {
      value: longRun[name] ?? null,
      error: longRun[`${name}_error`] ?? null,
      isSettled: true,
    };
  }
  if (!reading) return undefined;
  const isSettling = name === "flux" ? reading.flux_is_settling : reading.is_settling;
  return { value: reading[name], error: reading[`${name}_error`], isSettled: !isSettling };
}

/** One for each view, so that the copy of its plot in a saved picture has the points too. */
export class Collection {
  /** @type {SettingName | undefined} The setting that the viewer chose, if any. */
  chosen;
  /** @type {Quantity} */
  quantity = "flux";
  /** @type {Map<number, Point>} */
  points = new Map();
  /** The setting that the points are for, and the rest of their road. */
  key = "";
  /** @type {{ values: number[], since?: number, before: Undo["present"] } | undefined} */
  run;

  /**
   * Adds what a state tells, and returns the value at which it stands.
   * @param {SettingName} name
   * @param {LiveState} state
   */
  add(name, state) {
    const { frame, settings, isPending } = state;
    const isDensity = name === "lam" && settings.ring;
    const at = isDensity
      ? (carsOnRing(settings) * footprintOf(settings)) / settings.sites
      : Number(settings[name]);
    if (isPending || !frame.isCurrent) return at;
    const key = `${name} ${roadApartFrom(settings, name)}`;
    if (key !== this.key) this.points = new Map();
    this.key = key;
    const [flux, travel_time] = QUANTITIES.map((quantity) => {
      const old = this.points.get(at)?.[quantity];
      const now = measured(state, quantity);
      return old?.isSettled && !now?.isSettled ? old : (now ?? old);
    });
    const isMixed = differingLights(settings, name).length > 0;
    if (flux && travel_time && !isMixed) this.points.set(at, { flux, travel_time });
    return at;
  }

  /**
   * @param {SettingName} name
   * @param {PartContext} context
   */
  startRun(name, context) {
    const { config, undo } = context;
    this.run = { values: valuesFor(name, config), before: undo.present };
    undo.isHeld = true;
    this.visit(name, context);
  }

  /**
   * @param {SettingName} name
   * @param {PartContext} context
   */
  visit(name, { act, config }) {
    const [, speed] = config.fields.speed.bounds ?? [];
    act({
      type: "set",
      changes: { [name]: this.run?.values[0], speed, playing: true, strobe: false },
    });
  }

  /**
   * Goes on to the next value once this one has settled, or has had its time.
   * @param {SettingName} name
   * @param {number} at
   * @param {LiveState} state
   * @param {PartContext} context
   */
  continueRun(name, at, { frame, settings, isPending, refused }, context) {
    const { run } = this;
    if (!run || isPending || !frame.isCurrent) return;
    if (refused || settings[name] !== run.values[0]) {
      // The viewer has taken over, so the road stays as they have it.
      context.act({ type: "set", changes: { speed: run.before?.settings.speed } });
      this.run = undefined;
      context.undo.isHeld = false;
      return;
    }
    run.since = Math.min(run.since ?? frame.time, frame.time);
    const hasHadItsTime =
      frame.time - run.since > Math.max(LEAST_PATIENCE, PATIENCE_PER_SITE * frame.sites);
    if (!hasHadItsTime && !this.points.get(at)?.[this.quantity].isSettled) return;
    this.run = { values: run.values.slice(1), before: run.before };
    if (this.run.values.length) this.visit(name, context);
    else this.endRun(context);
  }

  /** @param {PartContext} context */
  endRun({ act, undo }) {
    if (this.run?.before) undo.restore(this.run.before);
    act({ type: "reset" }); // or the last value's traffic would stay on the road
    this.run = undefined;
    undo.isHeld = false;
  }

  /** @param {SettingName} name */
  table(name) {
    const header = [
      name,
      ...QUANTITIES.flatMap((each) => [each, `${each}_error`, `${each}_settled`]),
    ];
    const rows = [...this.points]
      .sort(([a], [b]) => a - b)
      .map(([at, point]) => [
        at,
        ...QUANTITIES.map((each) => point[each]).flatMap(({ value, error, isSettled }) => [
          value,
          isSettled ? error : null,
          isSettled,
        ]),
      ]);
    return [header, ...rows];
  }
}

/**
 * Evenly along its slider. The very ends often stop all traffic, so they are left out.
 * @type {(name: SettingName, config: Config) => number[]}
 */
function valuesFor(name, config) {
  const { range: [low, high, step] = [0, 1, 0.01], log } = config.fields[name];
  const isWhole = step === 1;
  const values = range(VALUES_IN_A_RUN).map((i) => {
    const fraction = isWhole || log ? i / (VALUES_IN_A_RUN - 1) : (i + 1) / (VALUES_IN_A_RUN + 1);
    const position = low + fraction * (high - low);
    return isWhole
      ? Math.round(position)
      : Number((log ? 10 ** position : position).toPrecision(3));
  });
  return [...new Set(values)];
}
