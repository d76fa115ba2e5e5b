// A ring's flow–density diagram. It gains a point for each number of cars that is tried.
import { box, element, swatch } from "../dom.js";

const collections = new WeakMap(); // by view, so that a copy for a picture has the points too

/** @type {import("../contract").PartMaker} */
export function flowDensityPart({ plot, config, focus }) {
  const figure = plot("flow_density", "The flux round the ring against its density of cars");

  function draw({ frame, settings }) {
    const { sites, p, lam, reading } = frame;
    const street = JSON.stringify([
      sites,
      p,
      frame.lights.map((each) => each.slice(0, 3)),
      settings.rates,
      settings.offset,
    ]);
    if (collections.get(focus)?.street !== street)
      collections.set(focus, { street, points: new Map() });
    const [{ points }, density] = [collections.get(focus), Math.round(lam * sites) / sites];
    // The first cycles still remember the even start.
    if (reading?.cycles > 1) points.set(density, reading.flux);
    const [x, y] = [[...points.keys()], [...points.values()]];
    const grid = Array.from({ length: 41 }, (_, i) => i / 40);
    const free = grid.map((rho) => ((2 * p - 1) * rho * (1 - rho) * sites) / (sites - 1));
    figure.range("y", 0, Math.max(0.27, ...free, ...y));
    figure.fill("free", { x: grid, y: free });
    figure.fill("points", {
      x,
      y,
      size: x.map((each) => (each === density ? 1.1 : 0.7) * figure.em),
    });
    figure.describe = (at) => {
      const [nearest] = x.toSorted((a, b) => Math.abs(a - at) - Math.abs(b - at));
      return x.length
        ? `density ${nearest.toFixed(3)}\nflux ${points.get(nearest).toFixed(4)}`
        : "";
    };
  }

  const key = element("span", {}, swatch(config.curves[2].colour, "dotted"), "open");
  return { node: box("", box("heading", box("title", "Flow–density"), key), figure.node), draw };
}
