// The flux meter: inflow and outflow over time, beside their means.
import { box, element, swatch } from "../dom.js";
import { meanOf } from "./profile.js";
import { readingsOf } from "./readings.js";

const METER_SLICES = 160;
const MOST_RED_STRIPES = 50;

const greenUntil = (cycles, f) => f * Math.floor(cycles) + Math.min(f, cycles - Math.floor(cycles));
const lightAt = (frame, end) =>
  frame.lights.find(([bond]) => bond === (end === "inflow" && !frame.ring ? 0 : frame.sites));

/** What passed between two frames did so while the light was green, however far apart they are. */
function countAt({ before, after, weight }, end) {
  const [, nu, f, place] = lightAt(before, end) ?? [];
  const green = (share) =>
    greenUntil(place + nu * share * (after.time - before.time), f) - greenUntil(place, f);
  const share = green(1) > 1e-9 ? green(weight) / green(1) : weight;
  return before[end] + share * (after[end] - before[end]);
}

export function rates(edges, end) {
  const counts = edges.map((edge) => countAt(edge, end));
  return {
    x: edges.slice(1).map((edge, i) => (edge.ago + edges[i].ago) / 2),
    y: edges.slice(1).map((edge, i) => (counts[i + 1] - counts[i]) / (edge.ago - edges[i].ago)),
  };
}

/** A light too quick to show gets whole cycles in each slice, or the two would beat. */
export function slicesFor(frame, span) {
  const cycles = (lightAt(frame, "outflow")?.[1] ?? 0) * span;
  return cycles > MOST_RED_STRIPES ? cycles / Math.ceil(cycles / METER_SLICES) : METER_SLICES;
}

function redStripes({ frames, span }) {
  const [left, right] = [[], []];
  const now = frames.at(-1).time;
  frames.slice(1).forEach((after, i) => {
    const [, nu, f, place] = lightAt(frames[i], "outflow") ?? [];
    if (!(nu > 0 && nu * span <= MOST_RED_STRIPES)) return;
    const ago = (cycles) => frames[i].time - now + (cycles - place) / nu;
    const last = place + nu * (after.time - frames[i].time);
    const first = Math.max(place, last - nu * span);
    for (let cycle = Math.floor(first); cycle + f < last; cycle++) {
      const start = ago(Math.max(first, cycle + f));
      if (Math.abs(right.at(-1) - start) < 1e-4) right.pop();
      else left.push(start);
      right.push(ago(Math.min(last, cycle + 1)));
    }
  });
  return { left, right };
}

/** An axis that holds all these fluxes. It grows by doubling, so that it seldom moves. */
function axisFor(fluxes) {
  const doubledUpTo = (least, wanted) =>
    least * 2 ** Math.max(0, Math.ceil(Math.log2(wanted / least)));
  const top = doubledUpTo(0.52, Math.max(0, ...fluxes));
  const bottom = -doubledUpTo(top / 8, -Math.min(0, ...fluxes));
  const step = doubledUpTo(0.125, (top - bottom) / 5.5);
  const ticks = [];
  for (let n = Math.ceil(bottom / step); n * step <= top; n++) ticks.push(n * step);
  return { bottom, top, ticks };
}

/** @type {import("../contract").PartMaker} */
export function meterPart({ plot, config, trail, focus }) {
  const figure = plot("flux_meter", "The flux into and out of the road, over time");
  const key = (mark, words) => element("span", {}, mark, words);
  const [blue, grey] = [config.curves[0].colour, "currentColor"];
  const redKey = key(element("span", { className: "swatch red-phase" }), "red light");
  redKey.className = "red-key";
  const heading = box(
    "heading",
    box("title", "Flux"),
    key(swatch(blue), "out"),
    key(swatch(grey, "dashed"), "in"),
    redKey,
  );
  const readings = readingsOf(config);

  function draw(state) {
    const { frame, longRun } = state;
    const pinned = focus.pinned?.frame.reading;
    const edges = trail.edges(slicesFor(frame, trail.span));
    const entering = rates(edges, "inflow");
    const leaving = rates(edges, "outflow");
    const levels = {
      pinned: pinned ? [pinned.flux] : [],
      predicted: longRun?.holds?.includes("flux") ? [longRun.flux] : [],
    };
    const { bottom, top, ticks } = axisFor([
      ...entering.y,
      ...leaving.y,
      ...levels.pinned,
      ...levels.predicted,
    ]);
    figure.range("x", -trail.span, 0);
    figure.range("y", bottom, top, ticks);
    figure.fill("inflow", entering);
    figure.fill("outflow", leaving);
    for (const [name, y] of Object.entries(levels)) figure.fill(name, { y });
    const { left, right } = redStripes(trail);
    figure.fill("red", {
      left: figure.clip("x", left),
      right: figure.clip("x", right),
      bottom: left.map(() => bottom),
      top: left.map(() => top),
    });
    figure.describe = (ago) => {
      const i = leaving.x.findIndex((each) => each >= ago);
      if (i < 0 || ago < edges[0].ago) return "";
      return `time ${(frame.time + leaving.x[i]).toFixed(0)}\nout: ${leaving.y[i].toFixed(3)}\nin: ${entering.y[i].toFixed(3)}`;
    };
    figure.summarise = () => {
      if (!leaving.y.length) return "No time has passed yet.";
      const [into, outOf] = [entering, leaving].map(({ y }) => meanOf(y).toFixed(3));
      return `In the last ${(-edges[0].ago).toFixed(0)} units of time, it averaged ${into} in and ${outOf} out.`;
    };
    redKey.hidden = !lightAt(frame, "outflow");
    readings.draw(state, pinned);
  }

  return { node: box("", box("graph", heading, figure.node), readings.node), draw };
}
