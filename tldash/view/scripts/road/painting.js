// What a street looks like: its asphalt, one history's cars, and its lights and slow spots.
/** @import { LiveState, Span } from "../contract" */
/** @import { Shape } from "../plotting/shapes.js" */
/** @import { Layout } from "./lane.js" */
import { range } from "../../../playback/scripts/numbers.js";
import { disc, rounded } from "../plotting/shapes.js";
import { lampColour, MOST_MARKERS } from "./markers.js";

// A particle that is at least this long is drawn as itself, and a shorter one as a stroke.
export const LEAST_CAR_PIXELS = 8;
// Below this length, strokes get no gaps between them.
const LEAST_SEPARATE_PIXELS = 3;

const BULBS = { red: "#ff5a36", amber: "#ffc233", green: "#19e3b1" };
/** @type {Record<string, string>} */
const GATES = { green: "#009E73", amber: "#E69F00", red: "#D55E00", flickers: "#59636e" };
const ASPHALT = "#e9edf1";
const LINES = "#d1d9e0";
const CARS = "#0072B2";
const GREY = "#59636e";
const INK = "#1b1f24";
const PAPER = "white";
const FOLLOWED = "#19e3b1";

/** @typedef {(light: string) => string} Colour It gives a light theme's colour in the present one. */

/**
 * All of a lane, from the bottom up.
 * @param {Layout} layout
 * @param {LiveState} state
 * @param {number[]} fronts The site of each car's front, perhaps between two sites.
 * @param {Colour} colour
 * @returns {Shape[]}
 */
export function streetShapes(layout, state, fronts, colour) {
  const { footprint } = state.frame;
  const [start, stop] = layout.span;
  const inSight = layout.isRing
    ? fronts
    : fronts.filter((site) => site + 1 > start && site + 1 - footprint < stop);
  const hasRoom = layout.pixelsPerSite * footprint >= LEAST_CAR_PIXELS;
  const shapes = [layout.band([layout.span], colour(ASPHALT))];
  if (layout.pixelsPerSite >= LEAST_CAR_PIXELS) {
    shapes.push(
      layout.band(
        range(stop - start + 1).map((i) => [start + i, start + i]),
        colour(LINES),
        1,
        1,
      ),
    );
  }
  shapes.push(...slowSpots(layout, state));
  shapes.push(...(hasRoom ? cars : strokes)(layout, inSight, footprint, colour));
  shapes.push(...gates(layout, state, colour));
  return layout.isRing ? [...shapes, ...direction(layout, colour(GREY))] : shapes;
}

/** @typedef {(layout: Layout, fronts: number[], footprint: number, colour: Colour) => Shape[]} Painter */

/** @type {Painter} */
function strokes(layout, fronts, footprint, colour) {
  const gap = layout.pixelsPerSite * footprint < LEAST_SEPARATE_PIXELS ? 0 : footprint / 8;
  /** @type {Span[]} */
  const stretches = [];
  for (const site of fronts) {
    const ahead = stretches.at(-1);
    if (gap === 0 && ahead?.[0] === site + 1) ahead[0] -= footprint;
    else stretches.push([site + 1 - footprint + gap, site + 1 - gap]);
  }
  return [layout.band(stretches, colour(CARS), 0.6)];
}

/** @type {Painter} */
function cars(layout, fronts, footprint, colour) {
  const length = layout.pixelsPerSite * (footprint - 0.1) - 0.5;
  const parts = (footprint > 1 ? longParticle : car)(length, layout.breadth, colour);
  return fronts.flatMap((site) => {
    const place = layout.placeAt(site + 1 - footprint / 2);
    return parts.map((part) => ({ ...part, ...place }));
  });
}

/**
 * From the side, facing right, about its own middle.
 * @type {(room: number, breadth: number, colour: Colour) => Shape[]}
 */
function car(room, breadth, colour) {
  const length = Math.min(room, 1.7 * breadth);
  const height = Math.min(0.9 * breadth, 0.75 * length);
  /** @type {(...corners: number[][]) => string} */
  const outline = (...corners) =>
    `M${corners.map(([x, y]) => `${x * length} ${y * height}`).join("L")}z`;
  const cabin = outline([-0.42, -0.05], [-0.28, -0.48], [0.12, -0.48], [0.32, -0.05]);
  const body = rounded(-length / 2, -0.1 * height, length, 0.42 * height, 0.15 * height);
  const wheels = [-0.27, 0.27].map((x) => disc(x * length, 0.32 * height, 0.17 * height));
  return [
    { path: cabin + body, colour: colour(CARS) },
    {
      path: outline([-0.28, -0.1], [-0.2, -0.38], [0.07, -0.38], [0.19, -0.1]),
      colour: colour(PAPER),
    },
    { path: wheels.join(""), colour: colour(INK) },
  ];
}

/**
 * A dot marks its front, where it is counted.
 * @type {(length: number, breadth: number, colour: Colour) => Shape[]}
 */
function longParticle(length, breadth, colour) {
  const height = 0.7 * breadth;
  const radius = Math.min(height, length) / 6;
  return [
    { path: rounded(-length / 2, -height / 2, length, height, height / 2.5), colour: colour(CARS) },
    { path: disc(length / 2 - 2.2 * radius, 0, radius), colour: colour(PAPER) },
  ];
}

/** @type {(layout: Layout, state: LiveState) => Shape[]} */
function slowSpots(layout, { settings: { rates } }) {
  const [start, stop] = layout.span;
  return rates
    .filter(([bond]) => bond >= start && bond <= stop)
    .map(([bond, rate]) => {
      // Spots that are too many for markers show their rates by their shades.
      const isCrowded = rates.length > MOST_MARKERS / 4;
      const orange = `rgba(230, 159, 0, ${isCrowded ? Math.max(0, 1 - rate) * 0.8 : 1})`;
      const half = isCrowded ? 0.5 : 0;
      return layout.band([[bond - half, bond + half]], orange, 1, 2);
    });
}

/** @type {(layout: Layout, state: LiveState, colour: Colour) => Shape[]} */
function gates(layout, state, colour) {
  const [start, stop] = layout.span;
  const { lights } = state.frame;
  return lights
    .filter(({ bond }) => bond >= start && bond <= stop)
    .flatMap(({ bond, kind }) => {
      const lamp = lampColour(state, bond);
      const shapes = [layout.band([[bond, bond]], colour(GATES[lamp]), 1, 4)];
      // A green light is a gate with a gap in it, so that it needs no colour to be read.
      if (lamp === "green") shapes.push(layout.band([[bond, bond]], colour(ASPHALT), 0.6, 4));
      if (kind !== "actuated") return shapes;
      const first = Math.max(
        bond - state.settings.detector,
        layout.isRing ? Number.NEGATIVE_INFINITY : start,
      );
      return [layout.band([[first, bond]], "rgba(0, 158, 115, 0.22)"), ...shapes];
    });
}

/**
 * An arrow inside a ring.
 * @type {(layout: Layout, colour: string) => Shape[]}
 */
function direction(layout, colour) {
  const radius = 0.15;
  const [, sites] = layout.span;
  const head = 0.035 * layout.size.width;
  return [
    { path: layout.arc(-0.55 * sites, 0.15 * sites, radius), colour, lineWidth: head / 2.5 },
    {
      path: `M0 ${-head}L${1.6 * head} 0L0 ${head}z`,
      colour,
      ...layout.placeAt(0.15 * sites, radius),
    },
  ];
}

/** @type {(layout: Layout, site: number, footprint: number, colour: Colour) => Shape[]} */
export function followedCar(layout, site, footprint, colour) {
  /** @type {Span[]} */
  const stretch = [[site + 1 - footprint, site + 1]];
  if (layout.pixelsPerSite * footprint < LEAST_CAR_PIXELS) {
    return [layout.band(stretch, colour(INK), 1, 11), layout.band(stretch, FOLLOWED, 0.8, 7)];
  }
  return cars(layout, [site], footprint, (light) => (light === CARS ? FOLLOWED : colour(light)));
}

/**
 * Traffic lights that stand on a straight lane, for a picture that has no buttons.
 * @type {(layout: Layout, state: LiveState, height: number) => Shape[]}
 */
export function paintedLamps(layout, state, height) {
  const [start, stop] = layout.span;
  const bulb = height / 3.4;
  const inSight = state.frame.lights.filter(({ bond }) => bond >= start && bond <= stop);
  if (inSight.length > MOST_MARKERS) return [];
  return inSight.flatMap(({ bond }) => {
    const { x } = layout.placeAt(bond);
    const lit = lampColour(state, bond);
    const bulbs = Object.entries(BULBS).map(([name, bright], i) => ({
      path: disc(0, (i + 0.7) * bulb - height, 0.42 * bulb),
      colour: name === lit || (lit === "flickers" && name !== "amber") ? bright : "#444",
      x,
    }));
    const housing = rounded(-0.7 * bulb, -height, 1.4 * bulb, height, 0.4 * bulb);
    return [{ path: housing, colour: "#000", x }, ...bulbs];
  });
}
