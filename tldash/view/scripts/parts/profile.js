// The density profiles, their legend, and where Γ applies.
import { positions } from "../../../playback/scripts/player.js";
import { box, element, setText, swatch } from "../dom.js";

const SLOW_LIGHT = 0.02;

export const densityError = (rho, histories) => Math.sqrt((rho * (1 - rho)) / (histories - 1 || 1));

/** The first point of the jam: right of it the road is most like Γ, left of it like free traffic. */
export function jamFront(density, gamma, unjammed) {
  let front = density.length;
  let gain = 0;
  let best = 0;
  for (let i = density.length - 1; i >= 0; i--) {
    const fromFree = Math.min(...unjammed.map((rho) => Math.abs(density[i] - rho)));
    gain += fromFree - Math.abs(density[i] - gamma[i]) + 1e-9;
    if (gain > best) [best, front] = [gain, i];
  }
  return front;
}

/** @type {import("../contract").PartMaker} */
export function profilePart({ plot, config, act }) {
  const figure = plot("profile", "The density along the road");
  const legend = config.curves.map(({ name, colour, dashes }) => {
    const { label } = config.fields[`show_${name}`];
    const tick = element("input", { type: "checkbox" });
    tick.onchange = () => act({ type: "set", changes: { [`show_${name}`]: tick.checked } });
    const words = element("span", {}, label);
    const node = element("label", {}, tick, swatch(colour, dashes), words);
    return { name, label, tick, words, node };
  });
  const note = box("note");

  function drawLegend(frame, settings) {
    for (const entry of legend) {
      entry.tick.checked = settings[`show_${entry.name}`];
      figure.show(entry.name, entry.tick.checked);
      let words = entry.label;
      if (entry.name === "monte_carlo")
        words += ` (mean of ${frame.histories.toLocaleString("en")})`;
      if (entry.name === "mean_field" && frame.D !== 0.5) words = `Viscous Burgers, D = ${frame.D}`;
      setText(entry.words, words);
    }
    const visible = (name) => figure.named.get(name).visible;
    figure.show("band", visible("monte_carlo") && frame.histories > 1);
    for (const name of ["gamma_outside", "unjammed", "unjammed_label"]) {
      figure.show(name, visible("gamma"));
    }
    note.style.visibility = visible("gamma") ? "" : "hidden";
  }

  function drawGamma(frame, x) {
    const { gamma, mean_field } = frame.curves;
    const slow = frame.nu <= SLOW_LIGHT;
    const front = slow ? jamFront(mean_field, gamma, frame.unjammed) : x.length;
    figure.fill("gamma", { x: x.subarray(front), y: gamma.subarray(front) });
    figure.fill("gamma_outside", { x: x.subarray(0, front + 1), y: gamma.subarray(0, front + 1) });
    const edge = x[front] ?? 0;
    figure.fill("unjammed", { left: [-frame.sites], right: [front ? edge : -frame.sites] });
    const words = slow ? "no jam here, so Γ does not apply" : "this light is too fast for Γ";
    const fits = (front / x.length) * figure.view.frame.bbox.width > 17 * figure.em;
    const y = mean_field[front >> 1] < 0.25 ? 0.5 : 0.05;
    figure.fill("unjammed_label", {
      x: [(edge - frame.sites) / 2],
      y: [y],
      text: [fits ? words : ""],
    });
    setText(
      note,
      slow
        ? "Γ is exact only inside the jam of a very slow light. A real light passes more, so its jam is thinner."
        : `Γ is the theory for very slow lights. Set ν below ${SLOW_LIGHT} to compare the jam with it.`,
    );
  }

  function draw({ frame, settings }) {
    const density = frame.curves.monte_carlo;
    const x = positions(frame.sites, density.length);
    const band = (sign) =>
      density.map((rho) => rho + sign * 2 * densityError(rho, frame.histories));
    figure.range("x", -frame.sites, 0);
    drawLegend(frame, settings);
    figure.fill("band", { x, y1: figure.clip("y", band(-1)), y2: figure.clip("y", band(1)) });
    for (const [name, y] of Object.entries(frame.curves)) {
      if (name !== "gamma") figure.fill(name, { x, y });
    }
    drawGamma(frame, x);
  }

  const heading = box("heading", ...legend.map((entry) => entry.node));
  return { node: box("", heading, figure.node, note), draw };
}
