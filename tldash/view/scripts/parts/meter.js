// The flux meter: inflow and outflow over time, and their running means.
import { box, element, setText, swatch } from "../dom.js";
import { PINNED } from "./profile.js";
import { phaseInWords } from "./theory.js";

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
  const [title, verdict] = [box("title"), box("verdict")];
  const cells = {};
  const row = (name, ...label) => {
    cells[name] = element("dd", { className: name });
    return box("", element("dt", {}, ...label), cells[name]);
  };
  const rows = [
    row("flux", "Particles"),
    row("field", "Mean field"),
    row("slow", "Slow limit f(p−q)/4"),
    row("travel", "Travel time"),
    row("pinned", "Pinned ", swatch(PINNED)),
    row("pinnedTravel", "Its travel time"),
  ];
  const predictedRow = row("predicted", "Predicted ", swatch(config.curves[2].colour, "dotted"));
  const readings = box("readings", title, element("dl", {}, ...rows, predictedRow), verdict);

  function draw({ frame, prediction }) {
    const edges = trail.edges(slicesFor(frame, trail.span));
    figure.range("x", -trail.span, 0);
    const { left, right } = redStripes(trail);
    figure.fill("red", { left: figure.clip("x", left), right: figure.clip("x", right) });
    const [entering, leaving] = ["inflow", "outflow"].map((end) => {
      const { x, y } = rates(edges, end);
      figure.fill(end, { x, y: figure.clip("y", y) });
      return { x, y };
    });
    figure.describe = (ago) => {
      const i = leaving.x.findIndex((each) => each >= ago);
      if (i < 0 || ago < edges[0].ago) return "";
      return `time ${(frame.time + leaving.x[i]).toFixed(0)}\nout: ${leaving.y[i].toFixed(3)}\nin: ${entering.y[i].toFixed(3)}`;
    };
    redKey.hidden = !lightAt(frame, "outflow");
    const pinned = focus.pinned?.reading;
    figure.fill("pinned", { y: pinned ? figure.clip("y", [pinned.flux]) : [] });
    figure.fill("predicted", { y: prediction?.phase ? [prediction.flux] : [] });

    const { cycles, flux, flux_error, mean_field_flux, travel_time, is_settling } =
      frame.reading ?? {};
    const digits = (number) => number?.toFixed(4) ?? "…";
    const error = flux_error == null ? "" : ` ± ${digits(Math.ceil(flux_error * 1e4) / 1e4)}`;
    const counted = `Mean of ${cycles?.toLocaleString("en")} cycle${cycles > 1 ? "s" : ""}`;
    const lit = cycles ? counted : "Waiting for a whole cycle";
    setText(title, frame.lights.length ? lit : "Running mean");
    setText(cells.flux, digits(flux) + error);
    setText(cells.field, digits(mean_field_flux));
    const briefest = Math.min(...frame.lights.map(([, , f]) => f));
    setText(cells.slow, digits((briefest * (2 * frame.p - 1)) / 4));
    const rough = (time) => time?.toLocaleString("en", { maximumSignificantDigits: 3 }) ?? "…";
    setText(cells.travel, rough(travel_time));
    setText(cells.travel.previousSibling, is_settling ? "Travel time (settling)" : "Travel time");
    setText(cells.pinned, digits(pinned?.flux));
    setText(cells.pinnedTravel, rough(pinned?.travel_time));
    cells.slow.parentNode.hidden = !frame.lights.length || !!pinned;
    cells.pinned.parentNode.hidden = cells.pinnedTravel.parentNode.hidden = !pinned;
    predictedRow.hidden = !prediction || prediction.is_moot;
    verdict.hidden = (predictedRow.hidden && !is_settling) || !!pinned;
    setText(cells.predicted, prediction?.words ? "none" : digits(prediction?.flux));
    const phase = prediction?.phase && phaseInWords(prediction);
    const foreseen = phase ? `In the long run: ${phase}` : (prediction?.words ?? "");
    setText(verdict, predictedRow.hidden ? "The flux still differs along the road." : foreseen);
  }

  return { node: box("", box("graph", heading, figure.node), readings), draw };
}
