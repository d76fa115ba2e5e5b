// The density profiles, their legend, and where Γ applies.
import { sampledSites } from "../../../playback/scripts/player.js";
import { box, button, element, setText, swatch } from "../dom.js";
import { originOf } from "../focus.js";
import { gamma, gammaWhereItHolds, SLOW_LIGHT } from "../gamma.js";

export const PINNED = "#CC79A7";
const LABEL_HEIGHTS = [0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.93];

export const densityError = (rho, histories) => Math.sqrt((rho * (1 - rho)) / (histories - 1 || 1));

/** The middles of the sites between `start` and `stop` that a frame tells of, and its curves there. */
export function curvesWithin(frame, span) {
  const [start, stop] = span;
  const isClose = frame.close && frame.close.window[0] <= start && stop <= frame.close.window[1];
  const { window, curves } = isClose ? frame.close : { window: [0, frame.sites], ...frame };
  const sites = sampledSites(curves.monte_carlo.length, window[1], window[0]);
  const [first, last] = [
    sites.findIndex((site) => site >= start),
    sites.findLastIndex((site) => site < stop),
  ];
  const cut = (curve) => curve.subarray(first, last + 1);
  const named = Object.entries(curves).map(([name, curve]) => [name, cut(curve)]);
  return { x: cut(sites).map((site) => site + 0.5), curves: Object.fromEntries(named) };
}

/** Lets a plot of the road be zoomed, and returns the button that leads back. */
export function zoomable(figure, { focus, config }) {
  const fills = () => config.ownsPage && document.documentElement.scrollHeight <= innerHeight;
  focus.steerWith(figure.node, (event) => figure.sharesAt(event)[0], fills);
  return button("Whole road", () => focus.set({ window: undefined }), "small");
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

/** @type {import("../contract").PartMaker} */
export function profilePart(context) {
  const { plot, config, act, focus, colour } = context;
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
  const pinnedKey = element("span", {}, swatch(PINNED), pinnedWords);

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

  /** In the widest stretch without Γ, at a height that no curve crosses. */
  function drawLabel(words, runs, x, curves) {
    const [first, last] = runs.sort((a, b) => b[1] - b[0] - a[1] + a[0])[0] ?? [0, 0];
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

  function drawGamma(frame, rates, sites, x, others) {
    const held = gammaWhereItHolds(frame, rates, sites);
    const [bond, nu, f, place] = frame.lights[0] ?? [];
    const isAlone = frame.lights.length === 1 && !frame.ring;
    const elsewhere = (at, i) =>
      isAlone && Number.isNaN(held[i]) ? gamma((at - bond) * nu, place, f, frame.p) : Number.NaN;
    const outside = sites.map(elsewhere);
    figure.fill("gamma", { x, y: held });
    figure.fill("gamma_outside", { x, y: outside });
    const runs = runsOf([...held].map(Number.isNaN));
    figure.fill("unjammed", { left: runs.map(([i]) => x[i]), right: runs.map(([, i]) => x[i]) });
    const isSlow = frame.lights.some(([, each]) => each <= SLOW_LIGHT);
    const words =
      isAlone && bond === frame.sites
        ? "no jam here, so Γ does not apply"
        : "Γ does not apply here";
    drawLabel(isSlow ? words : "this light is too fast for Γ", runs, x, [...others, outside]);
    setText(
      note,
      isSlow
        ? "Γ is exact only inside the jam of a very slow light. A real light passes more, so its jam is thinner."
        : `Γ is the theory for very slow lights. Set ν below ${SLOW_LIGHT} to compare the jam with it.`,
    );
    return held;
  }

  function drawPinned(frame, origin) {
    const { pinned } = focus;
    const fits = pinned?.sites === frame.sites;
    const { x, curves } = fits
      ? curvesWithin(pinned, focus.span)
      : { x: [], curves: { monte_carlo: [] } };
    figure.fill("pinned", { x: x.map((at) => at - origin), y: curves.monte_carlo });
    pinnedKey.hidden = !fits;
    if (fits)
      setText(
        pinnedWords,
        `Pinned: ν = ${pinned.nu}, f = ${pinned.f}, time ${pinned.time.toFixed(0)}`,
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
    figure.fill("band", { x, y1: figure.clip("y", band(-1)), y2: figure.clip("y", band(1)) });
    for (const [name, y] of Object.entries(curves)) figure.fill(name, { x, y });
    const inner = frame.lights.filter(([bond]) => bond > start && bond < stop);
    const stops = inner.map(([bond]) => bond - origin);
    const line_color = inner.map(([, , f, place]) => colour(place < f ? "#009E73" : "#D55E00"));
    figure.fill("stops", { x0: stops, x1: stops, line_color });
    drawPinned(frame, origin);
    const shown = {
      ...curves,
      gamma: drawGamma(frame, settings.rates, sites, x, Object.values(curves)),
    };
    figure.describe = (at) => {
      const i = x.reduce(
        (best, each, j) => (Math.abs(each - at) < Math.abs(x[best] - at) ? j : best),
        0,
      );
      const known = legend.filter(({ name, tick }) => tick.checked && shown[name]?.[i] >= 0);
      const lines = known.map(({ name, label }) => `${label}: ${shown[name][i].toFixed(3)}`);
      return [`site ${sites[i] + 0.5}`, ...lines].join("\n");
    };
  }

  const heading = box("heading", ...legend.map((entry) => entry.node), pinnedKey, back);
  return { node: box("", heading, figure.node, note), draw };
}
