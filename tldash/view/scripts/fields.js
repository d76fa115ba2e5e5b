// One setting's inputs, from the description that `playback/settings/_settings.py` gives.
import { differingLights, idleSettings } from "../../playback/scripts/settings.js";
import { box, element, typeset } from "./dom.js";
import { extremes } from "./facts.js";

// A comma that could be a decimal mark, or could group thousands.
const TWO_READINGS = /(?<![\d.,])([1-9]\d{0,2}),(\d{3})(?![\d.,])/;

/** Reads "0,5", " 0.5 ", "1e-2" and "1/100", like `_checks.read_number`. Anything else is NaN. */
export function readNumber(text, whole = false) {
  if (whole && /^\s*[1-9]\d{0,2}([,.'\s]\d{3})+\s*$/.test(text)) return +text.replace(/\D/g, "");
  const parts = text.replaceAll("−", "-").split("/");
  if (parts.length === 2) parts[1] = parts[1].replace(/(\d),(?=000\b)/g, "$1");
  if (TWO_READINGS.test(parts.join("/"))) return Number.NaN;
  const numbers = parts.map((part) =>
    /^[\s\d.,e+-]*\d[\s.,]*$/i.test(part) ? Number(part.replace(",", ".")) : Number.NaN,
  );
  return numbers.length > 2 ? Number.NaN : numbers[0] / (numbers[1] ?? 1);
}

/** @param {import("./contract").Field} field */
function refusal(name, field, text) {
  const { kind, bounds } = field;
  const [found, whole, rest] = text.match(TWO_READINGS) ?? [];
  const [low, high] = bounds.map((bound) => bound.toLocaleString("en"));
  return found && kind !== "whole"
    ? `${name} is ambiguous: '${found}' could be ${Number(`${whole}.${rest}`)} or ${whole}${rest}; write one of those`
    : `${name} must be a ${kind === "whole" ? "whole " : ""}number from ${low} to ${high}, not '${text.slice(0, 30)}'`;
}

/**
 * @param {import("./contract").Field} field
 * @param {(action: import("./contract").Action) => void} act
 */
export function inputsFor(name, field, act, hasSlider) {
  const { kind, label, help, bounds: [low, high] = [], range: [min, max, step] = [], log } = field;
  const change = (value) => act({ type: "set", changes: { [name]: value } });
  const input =
    kind === "choice"
      ? element("select", {}, ...field.objects.map((choice) => element("option", {}, choice)))
      : element("input", kind === "flag" ? { type: "checkbox" } : { type: "text" });
  const track = element("input", { type: "range", min, max, step, name, ariaLabel: label });
  const title = element("span", {}, ...typeset(label.replace(/ (?=\S+$)/, "\u00a0")));
  const note = element("small", {}, help);
  let [shown, refusedBefore] = [undefined, undefined];
  /** The lights' own values in words, while the setting's is not that of them all. */
  let mixed = "";
  let hint = help;
  // Until the settings arrive, for they would wipe out whatever had been typed.
  input.disabled = track.disabled = true;

  function display(value, problem = "") {
    shown = value;
    input.disabled = track.disabled = false;
    input[kind === "flag" ? "checked" : "value"] = mixed ? "" : value;
    input.placeholder = mixed && "mixed";
    track.value = log ? Math.log10(value) : value;
    track.ariaValueText = mixed || String(value);
    note.replaceChildren(problem ? element("b", { role: "alert" }, problem) : hint);
    note.classList.toggle("needed", !!(problem || mixed));
  }

  track.oninput = () => {
    const value = log ? 10 ** track.valueAsNumber : track.valueAsNumber;
    change(Math.min(high, Math.max(low, Number(value.toPrecision(3)))));
  };
  input.onchange = () => {
    if (!field.bounds) return change(kind === "flag" ? input.checked : input.value);
    const value = readNumber(input.value, kind === "whole");
    const fits = value >= low && value <= high && (kind !== "whole" || Number.isInteger(value));
    display(fits ? value : shown, fits ? "" : refusal(name, field, input.value));
    if (fits) change(value);
  };

  /** @param {import("./contract").Message} state */
  function draw({ settings, refused }) {
    const problem = refused !== refusedBefore && refused?.name === name ? refused.words : "";
    const isForgiven = refused !== refusedBefore && refusedBefore?.name === name;
    const hintBefore = hint;
    const differing = differingLights(settings, name);
    mixed = differing.length ? extremes(differing) : "";
    hint = mixed ? `Now ${mixed}. A new value replaces that.` : help;
    if (name === "lam" && settings.ring) {
      hint = `${Math.round(settings.lam * settings.sites)} cars on the ring.`;
    }
    const isNew = settings[name] !== shown || hint !== hintBefore;
    if (isNew || problem || isForgiven) display(settings[name], problem);
    refusedBefore = refused;
    node.hidden = idleSettings(settings).includes(name);
  }

  const heading = element("label", {}, ...(kind === "flag" ? [input, title] : [title, input]));
  const node = box(`field ${kind}`, heading, hasSlider ? track : "", note);
  return { node, draw };
}
