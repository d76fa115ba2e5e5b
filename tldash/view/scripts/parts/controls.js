// The sliders and buttons: all of them for the dashboard, or an author's choice for a static page.
import { box, button, setText } from "../dom.js";
import { inputsFor } from "../fields.js";

const FOLDED = ["sites", "histories", "p", "D", "accuracy", "seed", "ring", "tied", "left_light"];

function kit({ config, act }) {
  const fields = [];
  const inputs = (names, hasSlider) =>
    names.map((name) => {
      fields.push(inputsFor(name, config.fields[name], act, hasSlider));
      return fields.at(-1).node;
    });
  const toggle = () => act({ type: "set", changes: { playing: play.textContent === "Play" } });
  const play = button("Pause", toggle, "primary");
  const order = (label) => button(label, () => act({ type: label.toLowerCase() }));
  function draw(state) {
    setText(play, state.settings.playing ? "Pause" : "Play");
    for (const field of fields) field.draw(state);
  }
  return { inputs, play, order, draw };
}

/** @type {import("../contract").PartMaker} */
export function controlsPart(context) {
  const { inputs, play, order, draw } = kit(context);
  const folded = box(
    "stack",
    ...inputs(FOLDED, false),
    ...inputs(["left_nu", "left_f"], true),
    ...inputs(["right_light"], false),
    ...inputs(["rho_R"], true),
    ...inputs(["theme"], false),
  );
  const fold = button("More settings", () => unfold(folded.hidden), "fold");
  const unfold = (open) => ([folded.hidden, fold.ariaExpanded] = [!open, open]);
  unfold(false);
  const node = box(
    "stack",
    box("buttons", play, order("Step"), order("Reset")),
    ...inputs(["nu", "f", "lam", "rho_L"], true),
    ...[...inputs(["speed"], true), ...inputs(["strobe"], false), fold, folded],
  );
  return { node, draw };
}

/** @type {import("../contract").PartMaker} */
export function slidersPart(context) {
  const { inputs, play, order, draw } = kit(context);
  const grid = box("grid", ...inputs(context.config.sliders, true));
  return { node: box("", box("buttons", play, order("Reset")), grid), draw };
}
