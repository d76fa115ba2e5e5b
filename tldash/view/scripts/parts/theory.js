// The phase diagram and the sweep, which change only when a measurement comes in.
import { box, button, setText } from "../dom.js";

const PHASE_NAMES = {
  LD: "low density",
  HD: "high density",
  MC: "maximal current",
  coexistence: "coexistence",
};

const PHASE_REASONS = {
  LD: "The exit passes all that arrives, so the entrance sets the flux.",
  HD: "More arrives than the exit can pass, so the jam fills the road.",
  MC: "Neither end holds the traffic back, so the road carries all it can.",
  coexistence: "The two ends pass the same flux, so the jam's front wanders over the road.",
};

/** @param {Record<string, any>} prediction */
export const phaseInWords = ({ phase, converged }) =>
  PHASE_NAMES[phase] + (converged ? "" : " (unsure: the measurement has not settled)");

/** @type {import("../contract").PartMaker} */
export function phaseDiagramPart({ plot }) {
  const figure = plot("phase_diagram", "The phase diagram");
  figure.describe = (x, y) => `right ${x.toFixed(2)}, left ${y.toFixed(2)}`;
  const [verdict, reason] = [box("title verdict"), box("")];
  let hasDot = false;
  figure.summarise = () => `${verdict.textContent} ${reason.textContent}`;

  function draw({ prediction }) {
    const { phase, left, right, flux, bulk_density, words } = prediction;
    // While the light is being measured, the last dot stays, pale, so that it does not blink.
    hasDot = !words && (hasDot || !!phase);
    figure.named.get("marker").glyph.fill_alpha = { value: phase ? 1 : 0.3 };
    if (phase) figure.fill("marker", { x: [right], y: [left] });
    figure.show("marker", hasDot);
    hint.hidden = !hasDot;
    setText(
      verdict,
      phase ? `Predicted phase: ${phaseInWords(prediction)}` : (words ?? "Measuring the light…"),
    );
    setText(
      reason,
      phase
        ? `${PHASE_REASONS[phase]} The ends act as densities ${left.toFixed(3)} on the left and ${right.toFixed(3)} on the right, which gives a flux of ${flux.toFixed(4)} and a bulk density of ${bulk_density.toFixed(3)}.`
        : "",
    );
  }

  const hint = box(
    "note",
    "The dot is your road. Drag ν or the inflow density to take it across the thick line, where the density jumps.",
  );
  return { node: box("", figure.node, box("words", verdict, reason, hint)), draw };
}

/** @type {import("../contract").PartMaker} */
export function sweepPart({ plot, config, act, colour }) {
  const density = plot("sweep_density", "The effective density against the light's frequency");
  const flux = plot("sweep_flux", "The saturated flux against the light's frequency");
  const progress = Object.assign(document.createElement("progress"), { ariaLabel: "Sweep" });
  const status = box("status");

  function drawPoints(figure, points, value, error, limit) {
    const [x, y] = [points.map((point) => point.nu), points.map((point) => point[value])];
    const end = (sign) => points.map((point) => point[value] + sign * point[error]);
    const fill_color = points.map((point) =>
      colour(point.converged ? config.curves[0].colour : "white"),
    );
    figure.fill("curve", { x, y });
    figure.fill("points", { x, y, fill_color });
    figure.fill("errors", {
      x0: x,
      x1: x,
      y0: figure.clip("y", end(-1)),
      y1: figure.clip("y", end(1)),
    });
    figure.describe = (nu) => {
      const far = (point) => Math.abs(Math.log(point.nu / nu));
      const [point] = points.toSorted((a, b) => far(a) - far(b));
      return point
        ? `ν = ${point.nu.toPrecision(3)}\n${point[value].toFixed(4)} ± ${point[error].toFixed(4)}`
        : "";
    };
    const ends = [...new Set([points[0], points.at(-1)])].filter(Boolean);
    figure.summarise = () =>
      ends
        .map((point) => `It is ${point[value].toFixed(3)} at ν = ${point.nu.toPrecision(3)}.`)
        .join(" ") || "It has no point yet.";
    figure.fill("limit", { y: limit === undefined ? [] : [limit] });
  }

  function draw({ sweep }) {
    const points = sweep.points ?? [];
    drawPoints(density, points, "value", "error", sweep.slow_density);
    drawPoints(flux, points, "flux", "flux_error", sweep.slow_flux);
    Object.assign(progress, { max: sweep.total ?? 1, value: points.length });
    setText(
      status,
      sweep.words ?? "Press “Run the sweep” to measure the light at the present f and p.",
    );
  }

  const note = box(
    "note",
    "Each point is a full road draining through the light. Dashed lines are the slow-light limits.",
  );
  const heading = box("heading", progress, status);
  const run = button("Run the sweep", () => act({ type: "sweep" }), "primary");
  const buttons = box(
    "buttons",
    run,
    button("Cancel", () => act({ type: "cancel" })),
  );
  return { node: box("stack", buttons, heading, box("pair", density.node, flux.node), note), draw };
}
