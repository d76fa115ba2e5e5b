// A ring's flow–density diagram. It gains a point for each number of cars that is tried.
/** @import { LivePartMaker, LiveState, Reading } from "../contract" */
/** @import { Focus } from "../focus.js" */
import { leastBy, range } from "../../../playback/scripts/numbers.js";
import { bulkFlux } from "../../../playback/scripts/rule.js";
import { carsOnRing, lightsOf } from "../../../playback/scripts/street.js";
import { box, element, swatch } from "../dom.js";

const DENSITIES = range(41).map((i) => i / 40);

/**
 * The readings by density, and the street that they are for. They are kept for each view, and not
 * in the part, so that the part's copy for a picture has them too.
 * @type {WeakMap<Focus, { street: string, readings: Map<number, Reading> }>}
 */
const collections = new WeakMap();

/** @param {Reading | null | undefined} reading */
const hasSettled = (reading) => Boolean(reading && !reading.flux_is_settling);

/**
 * Adds the frame's reading to those of its street, and returns them all.
 * @param {Focus} focus
 * @param {LiveState} state
 */
function collect(focus, { frame, settings }) {
  const { sites, p, reading } = frame;
  // The frame's lights count too, because a frame lags behind the settings.
  const lights = frame.lights.map(({ bond, nu, f }) => [bond, nu, f]);
  const street = JSON.stringify([sites, p, lights, lightsOf(settings), settings.rates]);
  const kept = collections.get(focus);
  const readings = kept?.street === street ? kept.readings : new Map();
  collections.set(focus, { street, readings });
  const density = carsOnRing(frame) / sites;
  if (reading && (hasSettled(reading) || !hasSettled(readings.get(density)))) {
    readings.set(density, reading);
  }
  return Array.from(readings, ([at, each]) => ({
    density: at,
    flux: each.flux,
    isSettled: hasSettled(each),
    isPresent: at === density,
  }));
}

/** @param {{ flux: number, isSettled: boolean }} point */
const fluxInWords = ({ flux, isSettled }) =>
  `flux ${flux.toFixed(4)}${isSettled ? "" : " (settling)"}`;

/** @type {LivePartMaker} */
export function flowDensityPart({ plot, config, focus, colour }) {
  const figure = plot("flow_density", "The flux round the ring against its density of cars");
  const [{ colour: blue }, , { colour: grey }] = config.curves;

  /** @param {LiveState} state */
  function draw(state) {
    const { sites, p } = state.frame;
    const points = collect(focus, state);
    const fluxes = points.map(({ flux }) => flux);
    // The exact flux of a ring with no light.
    const free = DENSITIES.map((density) => (bulkFlux(density, p) * sites) / (sites - 1));
    figure.setRange("y", Math.min(0, ...fluxes), Math.max(0.27, ...free, ...fluxes));
    figure.fill("free", { x: DENSITIES, y: free });
    figure.fill("points", {
      x: points.map(({ density }) => density),
      y: fluxes,
      fill_color: points.map(({ isSettled }) => colour(isSettled ? blue : "white")),
      size: points.map(({ isPresent }) => (isPresent ? 1.1 : 0.7) * figure.em),
    });
    figure.describe = (x) => {
      const nearest = leastBy(points, ({ density }) => Math.abs(density - x));
      return nearest ? `density ${nearest.density.toFixed(3)}\n${fluxInWords(nearest)}` : "";
    };
    figure.summarise = () => {
      const lines = points.map((p) => `At density ${p.density.toFixed(3)}, ${fluxInWords(p)}.`);
      return lines.join(" ") || "It has no point yet.";
    };
  }

  const key = element("span", {}, swatch(grey, "dotted"), "open");
  const hollow = element("span", {}, "○ settling");
  const heading = box("heading", box("title", "Flow–density"), key, hollow);
  return { node: box("", heading, figure.node), draw };
}
