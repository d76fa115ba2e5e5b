// The density profiles, their legend, and where Γ applies.
import { box, button, element, setText, swatch, typeset } from "../dom.js";
import { roadInWords } from "../facts.js";
import { onTheAxis, originOf } from "../focus.js";
import { gamma, gammaWhereItHolds, SLOW_LIGHT } from "../gamma.js";

export const PINNED = "#CC79A7";
const LABEL_HEIGHTS = [0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.93];
// Traffic is jammed above the density ½. This leaves room for noise.
const JAMMED = 0.55;

export const densityError = (rho, histories) => Math.sqrt((rho * (1 - rho)) / (histories - 1 || 1));

/** The middles of the sites between `start` and `stop` that a frame tells of, and its curves there. */
export function curvesWithin(frame, span) {
  const [start, stop] = span;
  const isClose = frame.close && frame.close.window[0] <= start && stop <= frame.close.window[1];
  const { drawn: sites, curves } = isClose ? frame.close : frame;
  const [first, last] = [
    sites.findIndex((site) => site >= start),
    sites.findLastIndex((site) => site < stop),
  ];
  const cut = (curve) => curve.subarray(first, last + 1);
  const named = Object.entries(curves).map(([name, curve]) => [name, cut(curve)]);
  return { x: cut(sites).map((site) => site + 0.5), curves: Object.fromEntries(named) };
}

export const meanOf = (curve) => curve.reduce((sum, rho) => sum + rho, 0) / curve.length;

/** One point would make no line, so a single site is drawn from its one edge to its other. */
function line(x, columns) {
  if (x.length !== 1) return { x, ...columns };
  const doubled = Object.entries(columns).map(([name, [value]]) => [name, [value, value]]);
  return { x: [x[0] - 0.5, x[0] + 0.5], ...Object.fromEntries(doubled) };
}

/** The particles' curve in words, and where Γ holds. `sites` are the middles of sites. */
function summary(time, sites, density, held, origin) {
  const place = (i) => onTheAxis(sites[i] + 0.5, origin);
  const size = Math.ceil(sites.length / 3);
  const stretches = [];
  for (let first = 0; first < sites.length; first += size) {
    const part = density.subarray(first, first + size);
    stretches.push(
      `${meanOf(part).toFixed(2)} from ${place(first)} to ${place(first + part.length - 1)}`,
    );
  }
  const peak = density.indexOf(Math.max(...density));
  const holds = runsOf([...held].map((rho) => rho >= 0)).map(
    ([a, b]) => `${place(a)} to ${place(b)}`,
  );
  return (
    `At time ${time.toFixed(0)} it averages ${stretches.join(", ")}. ` +
    `It peaks at ${density[peak].toFixed(2)}, at position ${place(peak)}.` +
    (holds.length ? ` Γ applies from ${holds.slice(0, 4).join(", ")}.` : "")
  );
}

/** Lets a plot of the road be zoomed, and returns the button that leads back. */
export function zoomable(figure, { focus, config }) {
  const fills = () => config.ownsPage && document.documentElement.scrollHeight <= innerHeight;
  focus.steerWith(figure.node, (event) => figure.sharesAt(event)[0], fills);
  return button("Whole road", () => focus.showAll(), "small");
}

/** The runs of neighbouring indices for which a list is true, as [first, last]. */
function runsOf(flags) {
  const runs = [];
  flags.forEach((flag, i) => {
    if (flag && flags[i - 1]) runs.at(-1)[1] = i;
    else if (flag) runs.push([i, i]);
  });
  return runs;
}

/** Whether no tenth of a stretch is jammed. The last may be, for there the front of a jam begins. */
function hasNoJam({ monte_carlo, mean_field }, first, last) {
  const size = Math.ceil((last + 1 - first) / 10);
  for (let start = first; start === first || start + size <= last; start += size) {
    const densities = [monte_carlo, mean_field].map((curve) =>
      meanOf(curve.subarray(start, start + size)),
    );
    if (Math.max(...densities) > JAMMED) return false;
  }
  return true;
}

/** @type {import("../contract").PartMaker} */
export function profilePart(context) {
  const { plot, config, act, focus } = context;
  const figure = plot("profile", "The density along the road");
  const legend = config.curves.map(({ name, colour, dashes }) => {
    const { label } = config.fields[`show_${name}`];
    const tick = element("input", { type: "checkbox" });
    tick.onchange = () => act({ type: "set", changes: { [`show_${name}`]: tick.checked } });
    const words = element("span", {}, label);
    const node = element("label", {}, tick, swatch(colour, dashes), words);
    return { name, label, tick, words, node };
  });
  const [note, pinnedWords, back] = [box("note"), element("span"), zoomable(figure, context)];
  const pinnedKey = element("span", { className: "pinned-key" }, swatch(PINNED), pinnedWords);

  function drawLegend(frame, settings) {
    for (const entry of legend) {
      entry.tick.checked = settings[`show_${entry.name}`];
      entry.node.hidden = entry.name === "gamma" && !frame.lights.length;
      figure.show(entry.name, entry.tick.checked);
      let words = entry.label;
      if (entry.name === "monte_carlo")
        words += ` (mean of ${frame.histories.toLocaleString("en")})`;
      if (entry.name === "mean_field" && frame.D !== 0.5) words = `Viscous Burgers, D = ${frame.D}`;
      setText(entry.words, words);
    }
    const withGamma = settings.show_gamma && frame.lights.length > 0;
    figure.show("band", settings.show_monte_carlo && frame.histories > 1);
    for (const name of ["gamma_outside", "unjammed", "unjammed_label"])
      figure.show(name, withGamma);
    note.style.visibility = withGamma ? "" : "hidden";
    back.hidden = !focus.window;
  }

  /** In the middle of a stretch without Γ, at a height that no curve crosses. */
  function drawLabel(words, [first, last], x, curves) {
    const { width, height } = figure.view.frame.bbox;
    const [middle, half] = [(first + last) >> 1, Math.ceil((8.5 * figure.em * x.length) / width)];
    const near = curves.map((curve) => curve.slice(middle - half, middle + half + 1));
    const tall = (1.3 * figure.em) / height;
    const crosses = (curve, y) =>
      curve.some((rho) => rho > y - 0.02) && curve.some((rho) => rho < y + tall);
    const isClear = (y) => y + tall < 1.04 && !near.some((curve) => crosses(curve, y));
    const y = last - first > 2 * half ? LABEL_HEIGHTS.find(isClear) : undefined;
    figure.fill(
      "unjammed_label",
      y ? { x: [x[middle]], y: [y], text: [words] } : { x: [], y: [], text: [] },
    );
  }

  function drawGamma(frame, rates, sites, x, curves) {
    const held = gammaWhereItHolds(frame, rates, sites);
    const [bond, nu, f, place] = frame.lights[0] ?? [];
    const isAlone = frame.lights.length === 1 && !frame.ring;
    const elsewhere = (at, i) =>
      isAlone && Number.isNaN(held[i]) ? gamma((at - bond) * nu, place, f, frame.p) : Number.NaN;
    const outside = sites.map(elsewhere);
    figure.fill("gamma", line(x, { y: held }));
    figure.fill("gamma_outside", line(x, { y: outside }));
    const runs = runsOf([...held].map(Number.isNaN));
    figure.fill("unjammed", { left: runs.map(([i]) => x[i]), right: runs.map(([, i]) => x[i]) });
    const isSlow = frame.lights.some(([, each]) => each <= SLOW_LIGHT);
    const [first, last] = runs.sort((a, b) => b[1] - b[0] - a[1] + a[0])[0] ?? [0, 0];
    const isFree = hasNoJam(curves, first, last) && isAlone && bond === frame.sites;
    let words = isFree ? "no jam here, so Γ does not apply" : "Γ does not apply here";
    if (!isSlow)
      words = `${frame.lights.length > 1 ? "the lights are" : "this light is"} too fast for Γ`;
    drawLabel(words, [first, last], x, [...Object.values(curves), outside]);
    setText(
      note,
      isSlow
        ? "Γ is exact only inside the jam of a very slow light. A real light passes more, so its jam is thinner."
        : `Γ is the theory for very slow lights. Set ν below ${SLOW_LIGHT} to compare the jam with it.`,
    );
    return held;
  }

  function drawPinned(frame, settings, origin) {
    const { pinned } = focus;
    pinnedKey.hidden = !pinned;
    figure.show("pinned", pinned?.frame.sites === frame.sites);
    if (!pinned) return;
    const time = `time ${pinned.frame.time.toFixed(0)}`;
    const words = `Pinned: ${[...roadInWords(pinned.settings, settings), time].join(", ")}`;
    if (pinnedKey.dataset.words !== words) pinnedWords.replaceChildren(...typeset(words));
    pinnedKey.dataset.words = words;
    if (pinned.frame.sites !== frame.sites) return;
    const { x, curves } = curvesWithin(pinned.frame, focus.span);
    figure.fill(
      "pinned",
      line(
        x.map((at) => at - origin),
        { y: curves.monte_carlo },
      ),
    );
  }

  function draw({ frame, settings }) {
    const [[start, stop], origin] = [focus.span, originOf(frame, settings.rates)];
    const { x: sites, curves } = curvesWithin(frame, focus.span);
    const x = sites.map((site) => site - origin);
    const band = (sign) =>
      curves.monte_carlo.map((rho) => rho + sign * 2 * densityError(rho, frame.histories));
    figure.range("x", start - origin, stop - origin);
    const endsLit = frame.lights.at(-1)?.[0] === frame.sites;
    figure.label(
      "below",
      origin
        ? `position in sites (the ${endsLit ? "light" : "exit"} is at 0)`
        : "position in sites",
    );
    drawLegend(frame, settings);
    figure.fill("band", line(x, { y1: figure.clip("y", band(-1)), y2: figure.clip("y", band(1)) }));
    for (const [name, y] of Object.entries(curves)) figure.fill(name, line(x, { y }));
    const inner = frame.lights.filter(([bond]) => bond > start && bond < stop);
    for (const name of ["green_lights", "red_lights"]) {
      const lights = inner.filter(([, , f, place]) => place < f === (name === "green_lights"));
      const places = lights.map(([bond]) => bond - origin);
      figure.fill(name, { x0: places, x1: places });
    }
    drawPinned(frame, settings, origin);
    const shown = {
      ...curves,
      gamma: drawGamma(frame, settings.rates, sites, x, curves),
    };
    figure.summarise = () => summary(frame.time, sites, curves.monte_carlo, shown.gamma, origin);
    figure.describe = (at) => {
      const i = x.reduce(
        (best, each, j) => (Math.abs(each - at) < Math.abs(x[best] - at) ? j : best),
        0,
      );
      const known = legend.filter(({ name, tick }) => tick.checked && shown[name]?.[i] >= 0);
      const lines = known.map(({ name, label }) => `${label}: ${shown[name][i].toFixed(3)}`);
      return [`position ${onTheAxis(sites[i] + 0.5, origin)}`, ...lines].join("\n");
    };
  }

  const heading = box("heading", ...legend.map((entry) => entry.node), pinnedKey, back);
  return { node: box("", heading, figure.node, note), draw };
}
