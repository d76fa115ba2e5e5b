// A ring's flow–density diagram. It gains a point for each number of cars that is tried.
import { lightsOf } from "../../../playback/scripts/settings.js";
import { box, element, swatch } from "../dom.js";

const collections = new WeakMap(); // by view, so that a copy for a picture has the points too

/** @type {import("../contract").PartMaker} */
export function flowDensityPart({ plot, config, focus, colour }) {
  const figure = plot("flow_density", "The flux round the ring against its density of cars");
  const blue = config.curves[0].colour;

  function draw({ frame, settings }) {
    const { sites, p, lam, reading } = frame;
    // The frame's lights are there too, because a frame lags behind the settings.
    const lights = frame.lights.map((each) => each.slice(0, 3));
    const street = JSON.stringify([sites, p, lights, lightsOf(settings), settings.rates]);
    if (collections.get(focus)?.street !== street)
      collections.set(focus, { street, points: new Map() });
    const [{ points }, density] = [collections.get(focus), Math.round(lam * sites) / sites];
    const isSettled = (point) => point && !point.flux_is_settling;
    if (isSettled(reading) || (reading && !isSettled(points.get(density)))) {
      points.set(density, reading);
    }
    const x = [...points.keys()];
    const y = x.map((each) => points.get(each).flux);
    const fill_color = x.map((each) => colour(isSettled(points.get(each)) ? blue : "white"));
    const inWords = (at) =>
      `flux ${points.get(at).flux.toFixed(4)}${isSettled(points.get(at)) ? "" : " (settling)"}`;
    const grid = Array.from({ length: 41 }, (_, i) => i / 40);
    const free = grid.map((rho) => ((2 * p - 1) * rho * (1 - rho) * sites) / (sites - 1));
    figure.range("y", Math.min(0, ...y), Math.max(0.27, ...free, ...y));
    figure.fill("free", { x: grid, y: free });
    figure.fill("points", {
      x,
      y,
      fill_color,
      size: x.map((each) => (each === density ? 1.1 : 0.7) * figure.em),
    });
    figure.describe = (at) => {
      const [nearest] = x.toSorted((a, b) => Math.abs(a - at) - Math.abs(b - at));
      return x.length ? `density ${nearest.toFixed(3)}\n${inWords(nearest)}` : "";
    };
    figure.summarise = () =>
      x.map((at) => `At density ${at.toFixed(3)}, ${inWords(at)}.`).join(" ") ||
      "It has no point yet.";
  }

  const key = element("span", {}, swatch(config.curves[2].colour, "dotted"), "open");
  const hollow = element("span", {}, "○ settling");
  const heading = box("heading", box("title", "Flow–density"), key, hollow);
  return { node: box("", heading, figure.node), draw };
}
