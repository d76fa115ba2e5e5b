// The flux meter's numbers: the last few cycles, a pinned reading, and the long run.
import { FEWEST_HISTORIES } from "../../../playback/scripts/meter.js";
import { box, element, setText, swatch } from "../dom.js";
import { PINNED } from "./profile.js";
import { phaseInWords } from "./theory.js";

const WAITING = "…";

const isUnsure = (longRun, name) => longRun?.holds?.includes(name) === false;

/** With enough decimals for two digits, so that thin traffic does not read as none. */
function fluxInWords(flux, error) {
  const isSmall = flux && Math.abs(flux) < 1e-3 && error;
  const decimals = isSmall ? Math.min(7, 1 - Math.floor(Math.log10(Math.abs(flux)))) : 4;
  const number = flux
    .toFixed(decimals)
    .replace(/^-(?=[0.]*$)/, "")
    .replace("-", "−");
  if (error == null) return number;
  return `${number} ± ${(Math.ceil(error * 10 ** decimals - 1e-6) / 10 ** decimals).toFixed(decimals)}`;
}

/** To three digits. The error is rounded up, and is at least one in the last of them. */
function timeInWords(time, error) {
  if (time == null) return "none";
  const unit = 10 ** (Math.floor(Math.log10(time || 1)) - 2);
  const shown = (number) => number.toLocaleString("en", { maximumSignificantDigits: 3 });
  return error == null ? shown(time) : `${shown(time)} ± ${shown(Math.ceil(error / unit) * unit)}`;
}

/** A row of the list. `show` takes its number, and a caveat for one that has no error to show. */
function rowOf(name, label, mark = "") {
  const caveat = element("span", { className: "caveat" });
  const cell = element("dd", { className: name });
  const node = box("", element("dt", {}, label, caveat, mark && " ", mark), cell);
  function show(inWords, value, error, warning) {
    setText(caveat, warning ? ` (${warning})` : "");
    setText(cell, value === undefined ? WAITING : inWords(value, warning ? null : error));
  }
  return { node, show };
}

/** @param {import("../contract").Frame} frame */
function titleOf({ lights, reading }) {
  if (!reading) return lights.length ? "Flux, after a whole cycle" : "Flux, in a moment";
  const { cycles, duration } = reading;
  if (!lights.length) return `Flux over the last ${duration.toFixed(0)} units of time`;
  return `Flux over the last ${cycles > 1 ? `${cycles.toLocaleString("en")} cycles` : "cycle"}`;
}

/** @param {import("../contract").Message} state */
function caveatOf({ frame, longRun }) {
  if (frame.histories < FEWEST_HISTORIES) return "With so few histories, it never settles.";
  if (frame.reading?.lights_repeat === false) {
    return "The lights share no short cycle, so it never settles.";
  }
  if (longRun?.words) return longRun.words;
  return isUnsure(longRun, "travel_time") ? "The long run's measurement has not settled." : "";
}

/** @param {import("../contract").Message} state */
function outlookOf({ frame, prediction }) {
  if (prediction?.phase) return `In the long run: ${phaseInWords(prediction)}`;
  return frame.reading?.is_settling ? "The road is still changing." : "";
}

/** @param {import("../contract").Config} config */
export function readingsOf(config) {
  const title = box("title");
  const verdict = box("verdict");
  const rows = {
    flux: rowOf("flux", "Particles"),
    field: rowOf("field", "Mean field"),
    slow: rowOf("slow", "Slow limit f(p−q)/4"),
    travel: rowOf("travel", "Travel time"),
    pinned: rowOf("pinned", "Pinned", swatch(PINNED)),
    pinnedTravel: rowOf("pinnedTravel", "Its travel time"),
    longRun: rowOf("predicted", "Long run", swatch(config.curves[2].colour, "dotted")),
    longRunTravel: rowOf("predictedTravel", "Its travel time"),
  };
  const settling = (is) => (is ? "settling" : "");

  /** @param {Partial<import("../contract").Reading>} reading */
  function showReading(fluxRow, travelRow, reading) {
    fluxRow.show(fluxInWords, reading.flux, reading.flux_error, settling(reading.flux_is_settling));
    const { travel_time, travel_time_error, is_settling } = reading;
    travelRow.show(timeInWords, travel_time, travel_time_error, settling(is_settling));
  }

  function showLongRun(longRun) {
    const { flux, flux_error, travel_time, travel_time_error, words } = longRun ?? {};
    const unsure = (name) => (isUnsure(longRun, name) ? "unsure" : "");
    rows.longRun.show(fluxInWords, flux, flux_error, unsure("flux"));
    rows.longRunTravel.show(timeInWords, travel_time, travel_time_error, unsure("travel_time"));
    rows.longRun.node.hidden = rows.longRunTravel.node.hidden = !longRun || !!words;
  }

  /** @param {import("../contract").Message} state */
  function draw(state, pinned) {
    const { frame } = state;
    const { mean_field_flux, mean_field_is_settling } = frame.reading ?? {};
    setText(title, titleOf(frame));
    showReading(rows.flux, rows.travel, frame.reading ?? {});
    rows.field.show(fluxInWords, mean_field_flux, null, settling(mean_field_is_settling));
    const briefest = Math.min(1, ...frame.lights.map(([, , f]) => f));
    rows.slow.show(fluxInWords, (briefest * (2 * frame.p - 1)) / 4, null, "");
    rows.slow.node.hidden = !frame.lights.length || !!pinned;
    if (pinned) showReading(rows.pinned, rows.pinnedTravel, pinned);
    rows.pinned.node.hidden = rows.pinnedTravel.node.hidden = !pinned;
    showLongRun(state.longRun);
    setText(verdict, caveatOf(state) || (pinned ? "" : outlookOf(state))); // a pin needs the room
  }

  const list = element("dl", {}, ...Object.values(rows).map(({ node }) => node));
  return { node: box("readings", title, list, verdict), draw };
}
