// The flux meter: inflow and outflow over time, and their running means.
import { box, element, setText, swatch } from "../dom.js";
import { phaseInWords } from "./theory.js";

const METER_SLICES = 160;
const MOST_RED_STRIPES = 50;

function rates(edges, end) {
  const counts = edges.map(
    ({ before, after, weight }) => before[end] + weight * (after[end] - before[end]),
  );
  return {
    x: edges.slice(1).map((edge, i) => (edge.ago + edges[i].ago) / 2),
    y: edges.slice(1).map((edge, i) => (counts[i + 1] - counts[i]) / (edge.ago - edges[i].ago)),
  };
}

function redStripes(trail) {
  const [left, right] = [[], []];
  const now = trail.frames.at(-1).time;
  trail.frames.slice(1).forEach((frame, i) => {
    if (frame.nu * trail.span > MOST_RED_STRIPES) return;
    const from = Math.max(trail.frames[i].cycles, frame.cycles - frame.nu * trail.span);
    const ago = (cycles) => frame.time - now - (frame.cycles - cycles) / frame.nu;
    for (let cycle = Math.floor(from); cycle + frame.f < frame.cycles; cycle++) {
      const start = ago(Math.max(from, cycle + frame.f));
      if (Math.abs(right.at(-1) - start) < 1e-6) right.pop();
      else left.push(start);
      right.push(ago(Math.min(frame.cycles, cycle + 1)));
    }
  });
  return { left, right };
}

/** @type {import("../contract").PartMaker} */
export function meterPart({ plot, config, trail }) {
  const figure = plot("flux_meter", "The flux into and out of the road, over time");
  const key = (mark, words) => element("span", {}, mark, words);
  const [blue, grey] = [config.curves[0].colour, "currentColor"];
  const heading = box(
    "heading",
    box("title", "Flux"),
    key(swatch(blue), "out"),
    key(swatch(grey, "dashed"), "in"),
    key(element("span", { className: "swatch red-phase" }), "red light"),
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
  ];
  const predictedRow = row("predicted", "Predicted ", swatch(config.curves[2].colour, "dotted"));
  const readings = box("readings", title, element("dl", {}, ...rows, predictedRow), verdict);

  function draw({ frame, prediction }) {
    const edges = trail.edges(METER_SLICES);
    figure.range("x", -trail.span, 0);
    const { left, right } = redStripes(trail);
    figure.fill("red", { left: figure.clip("x", left), right: figure.clip("x", right) });
    for (const end of ["inflow", "outflow"]) {
      const { x, y } = rates(edges, end);
      figure.fill(end, { x, y: figure.clip("y", y) });
    }
    figure.fill("predicted", { y: prediction?.phase ? [prediction.flux] : [] });

    const { cycles, flux, flux_error, mean_field_flux } = frame.reading ?? {};
    const digits = (number) => number?.toFixed(4) ?? "…";
    const error = flux_error == null ? "" : ` ± ${digits(Math.ceil(flux_error * 1e4) / 1e4)}`;
    setText(
      title,
      cycles
        ? `Mean of ${cycles.toLocaleString("en")} cycle${cycles > 1 ? "s" : ""}`
        : "Waiting for a whole cycle",
    );
    setText(cells.flux, digits(flux) + error);
    setText(cells.field, digits(mean_field_flux));
    setText(cells.slow, digits(frame.slow_flux));
    predictedRow.hidden = !prediction;
    setText(cells.predicted, prediction?.words ? "none" : digits(prediction?.flux));
    const phase = prediction?.phase && phaseInWords(prediction);
    setText(verdict, phase ? `In the long run: ${phase}` : (prediction?.words ?? ""));
  }

  return { node: box("", box("graph", heading, figure.node), readings), draw };
}
