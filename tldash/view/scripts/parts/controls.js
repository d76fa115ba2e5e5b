// The sliders and buttons: all of them for the dashboard, or an author's choice for a static page.
/** @import { PartContext, PartMaker, SettingName, State } from "../contract" */
import { box, button, foldButton, setText } from "../dom.js";
import { SettingInputs } from "../fields.js";

class Controls {
  /** @type {SettingInputs[]} */
  inputs = [];
  isPlaying = true;

  /** @param {PartContext} context */
  constructor(context) {
    const { act } = context;
    this.context = context;
    const toggle = () => act({ type: "set", changes: { playing: !this.isPlaying } });
    this.play = button("Pause", toggle, "primary");
    this.step = button("Step", () => act({ type: "step" }));
    this.reset = button("Reset", () => act({ type: "reset" }));
  }

  /** @param {SettingName[]} names */
  sliders(...names) {
    return names.map((name) => this.add(name, true));
  }

  /** @param {SettingName[]} names */
  fields(...names) {
    return names.map((name) => this.add(name, false));
  }

  /**
   * @param {SettingName} name
   * @param {boolean} hasSlider
   */
  add(name, hasSlider) {
    const { config, act } = this.context;
    const inputs = new SettingInputs(name, config.fields[name], act, hasSlider);
    this.inputs.push(inputs);
    return inputs.node;
  }

  /** @param {State} state */
  draw = (state) => {
    this.isPlaying = state.settings.playing;
    setText(this.play, this.isPlaying ? "Pause" : "Play");
    for (const inputs of this.inputs) inputs.draw(state);
  };
}

/** @type {PartMaker} */
export function controlsPart(context) {
  const controls = new Controls(context);
  const folded = box(
    "stack",
    ...controls.fields("sites", "histories", "p", "D", "accuracy", "seed"),
    ...controls.fields("ring", "tied", "left_light"),
    ...controls.sliders("left_nu", "left_f"),
    ...controls.fields("right_light"),
    ...controls.sliders("rho_R"),
    ...controls.fields("theme"),
  );
  const node = box(
    "stack",
    box("buttons", controls.play, controls.step, controls.reset),
    ...controls.sliders("nu", "f", "lam", "rho_L", "speed"),
    ...controls.fields("strobe"),
    foldButton("More settings", folded, "fold"),
    folded,
  );
  return { node, draw: controls.draw };
}

/** @type {PartMaker} */
export function slidersPart(context) {
  const controls = new Controls(context);
  const buttons = box("buttons", controls.play, controls.reset);
  const grid = box("grid", ...controls.sliders(...(context.config.sliders ?? [])));
  return { node: box("", buttons, grid), draw: controls.draw };
}
