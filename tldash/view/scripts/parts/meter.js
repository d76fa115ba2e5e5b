// The flux meter: inflow and outflow over time, beside their means.
/** @import { LivePartMaker, LiveState } from "../contract" */
import { mean } from "../../../playback/scripts/numbers.js";
import { box, button, element, swatch } from "../dom.js";
import { fluxesBetween, lightAt, redStripes, slicesFor } from "../plotting/fluxes.js";
import { readingsOf } from "./readings.js";

/** @type {(least: number, wanted: number) => number} */
const doubledUpTo = (least, wanted) =>
  least * 2 ** Math.max(0, Math.ceil(Math.log2(wanted / least)));

/**
 * An axis that holds all these fluxes. It grows by doubling, so that it seldom moves.
 * @param {number[]} fluxes
 * @param {number} footprint Long particles pass more rarely.
 */
function axisFor(fluxes, footprint) {
  const leastStep = footprint > 2 ? 0.025 : 0.125;
  const top = doubledUpTo(4.16 * leastStep, Math.max(0, ...fluxes));
  const bottom = -doubledUpTo(top / 8, -Math.min(0, ...fluxes));
  const step = doubledUpTo(leastStep, (top - bottom) / 5.5);
  const ticks = [];
  for (let n = Math.ceil(bottom / step); n * step <= top; n++) ticks.push(n * step);
  return { bottom, top, ticks };
}

/** @type {LivePartMaker} */
export function meterPart({ plot, config, trail, focus, glossary }) {
  const figure = plot("flux_meter", "The flux into and out of the road, over time");
  const redMark = element("span", { className: "swatch red-phase" });
  const redKey = element("span", { className: "red-key" }, redMark, "red light");
  const heading = box(
    "heading",
    box("title", glossary.term("flux", "Flux")),
    element("span", {}, swatch(config.curves[0].colour), "out"),
    element("span", {}, swatch("currentColor", "dashed"), "in"),
    redKey,
  );
  const readings = readingsOf(config, glossary);
  const experiment = button(
    "Experiment",
    () => focus.set({ hasExperiment: !focus.hasExperiment }),
    "fold small",
  );
  readings.node.append(experiment);

  /** @param {LiveState} state */
  function draw(state) {
    const { frame, longRun } = state;
    const pinned = focus.pinned?.frame.reading;
    const edges = trail.edges(slicesFor(frame, trail.duration));
    const entering = fluxesBetween(edges, "inflow");
    const leaving = fluxesBetween(edges, "outflow");
    const pinnedLevel = pinned ? [pinned.flux] : [];
    const longRunLevel = longRun?.holds?.includes("flux") ? [Number(longRun.flux)] : [];
    const fluxes = [...entering.y, ...leaving.y, ...pinnedLevel, ...longRunLevel];
    const axis = axisFor(fluxes, frame.footprint);
    figure.setRange("x", -trail.duration, 0);
    figure.setRange("y", axis.bottom, axis.top, axis.ticks);
    figure.fill("inflow", entering);
    figure.fill("outflow", leaving);
    figure.fill("pinned", { y: pinnedLevel });
    figure.fill("predicted", { y: longRunLevel });
    const { starts, stops } = redStripes(trail);
    figure.fill("red", {
      left: figure.clip("x", starts),
      right: figure.clip("x", stops),
      bottom: starts.map(() => axis.bottom),
      top: starts.map(() => axis.top),
    });
    figure.describe = (ago) => {
      const i = leaving.x.findIndex((each) => each >= ago);
      if (i < 0 || ago < edges[0].ago) return "";
      const time = (frame.time + leaving.x[i]).toFixed(0);
      return `time ${time}\nout: ${leaving.y[i].toFixed(3)}\nin: ${entering.y[i].toFixed(3)}`;
    };
    figure.summarise = () => {
      if (!leaving.y.length) return "No time has passed yet.";
      const means = `${mean(entering.y).toFixed(3)} in and ${mean(leaving.y).toFixed(3)} out`;
      return `In the last ${(-edges[0].ago).toFixed(0)} units of time, it averaged ${means}.`;
    };
    redKey.hidden = !lightAt(frame, "outflow");
    experiment.ariaExpanded = String(focus.hasExperiment);
    experiment.hidden = frame.ring;
    readings.draw(state, pinned);
  }

  return { node: box("", box("graph", heading, figure.node), readings.node), draw };
}
