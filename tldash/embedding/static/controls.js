// The embedded page's sliders, from the descriptions that `_settings.py` gives.
import { box, element } from "../../dashboard/static/dom.js";

// A comma that could be a decimal mark, or could group thousands.
const TWO_READINGS = /(?<![\d.,])([1-9]\d{0,2}),(\d{3})(?![\d.,])/;

function refusal(name, low, high, text) {
  const [found, whole, rest] = text.match(TWO_READINGS) ?? [];
  return found
    ? `${name} is ambiguous: '${found}' could be ${Number(`${whole}.${rest}`)} or ${whole}${rest}; write one of those`
    : `${name} must be a number from ${low} to ${high}, not '${text.slice(0, 30)}'`;
}

/** Reads "0,5", " 0.5 ", "1e-2" and "1/100", like `_checks.read_number`. Anything else is NaN. */
export function readNumber(text) {
  const parts = text.replaceAll("−", "-").split("/");
  if (parts.length === 2) parts[1] = parts[1].replace(/(\d),(?=000\b)/g, "$1");
  if (TWO_READINGS.test(parts.join("/"))) return Number.NaN;
  const numbers = parts.map((part) =>
    /^[\s\d.,e+-]*\d[\s.,]*$/i.test(part) ? Number(part.replace(",", ".")) : Number.NaN,
  );
  return numbers.length > 2 ? Number.NaN : numbers[0] / (numbers[1] ?? 1);
}

/** `change(name, value)` is called with each good value. `show(value)` moves the slider. */
export function slider({ name, label, help, bounds, range, logarithmic }, change) {
  const [low, high] = bounds;
  const [min, max, step] = range;
  const track = element("input", { type: "range", min, max, step, name, ariaLabel: label });
  const typed = element("input", { type: "text", inputMode: "decimal" });
  const note = element("small", { ariaLive: "polite" });
  const [words, subscript] = label.replace(/ (?=\S+$)/, "\u00a0").split("_");
  const title = element("span", {}, words, element("sub", {}, subscript ?? ""));
  let shown;

  function show(value, problem = "") {
    shown = value;
    track.value = logarithmic ? Math.log10(value) : value;
    track.ariaValueText = typed.value = String(value);
    Object.assign(note, { textContent: problem || help, className: problem ? "error" : "" });
  }

  track.oninput = () => {
    const value = logarithmic ? 10 ** track.valueAsNumber : track.valueAsNumber;
    change(name, Math.min(high, Math.max(low, Number(value.toPrecision(3)))));
  };
  typed.onchange = () => {
    const value = readNumber(typed.value);
    if (value >= low && value <= high) change(name, value);
    else show(shown, refusal(name, low, high, typed.value));
  };
  return {
    name,
    show,
    track,
    typed,
    node: box("", element("label", {}, title, typed), track, note),
  };
}
