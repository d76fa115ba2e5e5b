// The full-screen view of the road and one plot, and the keys that a lecturer uses.
/** @import { Act, Config, LivePartMaker, LiveState, Message } from "../contract" */
/** @import { Undo } from "./undo.js" */
import { modulo } from "../../../playback/scripts/numbers.js";
import { box, button, setText } from "../dom.js";
import { Controls } from "../parts/controls.js";
import { readingInWords } from "../parts/readings.js";
import { sceneGroups } from "./scenes.js";

/** @type {Record<string, number>} A clicker sends one of these pairs. */
const TURNS = { PageDown: 1, PageUp: -1, ArrowRight: 1, ArrowLeft: -1 };

export class Presenter {
  isOn = false;
  /** @type {Element | null} */
  opener = null;
  /** @type {string | undefined} */
  askedFor;

  /**
   * @param {object} view
   * @param {HTMLElement} view.shell
   * @param {Config} view.config
   * @param {Act} view.act
   * @param {Undo} view.undo
   * @param {() => Message} view.state
   * @param {() => void} view.changed
   */
  constructor(view) {
    this.view = view;
    /** Whether some part shows its button outside the tools. */
    this.hasOwnButton = view.config.parts.some(({ name }) => name === "scenes");
    view.shell.addEventListener("fullscreenchange", () => {
      if (!view.shell.matches(":fullscreen")) this.set(false);
    });
  }

  button(className = "") {
    return button("Present", () => this.set(true), className);
  }

  /** @param {boolean} isOn */
  set(isOn) {
    if (isOn === this.isOn) return;
    const { shell } = this.view;
    this.isOn = isOn;
    // Where there is no full screen, as on an iPhone, it still fills the window.
    shell.style.cssText = isOn ? "position: fixed; inset: 0; z-index: 1000; overflow: auto" : "";
    if (isOn) {
      this.opener = shell.shadowRoot?.activeElement ?? null;
      if (document.fullscreenEnabled) shell.requestFullscreen().catch(reportError);
      shell.tabIndex = -1;
      shell.focus();
    } else {
      if (shell.matches(":fullscreen")) document.exitFullscreen().catch(reportError);
      shell.removeAttribute("tabindex");
    }
    this.view.changed();
    const { opener } = this;
    if (!isOn && opener instanceof HTMLElement) setTimeout(() => opener.focus(), 100);
  }

  /** @param {number} turn 1 for the next scene, and −1 for the one before. */
  turnScene(turn) {
    const { config, act, state } = this.view;
    const names = [...sceneGroups(config).values()].flat();
    const { scene, isPending } = state();
    // A quick second press must not start from the scene that is still on show.
    const now = names.indexOf((isPending ? this.askedFor : scene) ?? "");
    this.askedFor = names[now < 0 ? 0 : modulo(now + turn, names.length)];
    act({ type: "scene", name: this.askedFor });
  }

  /** @param {KeyboardEvent} event */
  handleKey(event) {
    const { config, act, undo, state } = this.view;
    const [target] = event.composedPath();
    /** @param {string} selector */
    const isOn = (selector) => target instanceof Element && target.matches(selector);
    const { key, ctrlKey, metaKey } = event;
    if (event.defaultPrevented || isOn("input[type=text], select")) return;
    if (key === "z" && (ctrlKey || metaKey)) {
      undo.takeBack();
    } else if (key === " " && !isOn("button, input[type=checkbox]")) {
      act({ type: "set", changes: { playing: !state().settings?.playing } });
    } else if (this.isOn && key === "Escape") {
      this.set(false);
    } else if (this.isOn && config.playsScenes && key in TURNS) {
      if (key.startsWith("Arrow") && isOn("input")) return;
      this.turnScene(TURNS[key]);
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }
}

/**
 * The row under a presented road: the scene's sliders and title, and the meter's reading.
 * @type {LivePartMaker}
 */
export function lecternPart(context) {
  const { config, presenter } = context;
  const controls = new Controls(context);
  const title = box("title");
  const turning = [
    button("◂", () => presenter.turnScene(-1)),
    title,
    button("▸", () => presenter.turnScene(1)),
  ];
  Object.assign(turning[0], { ariaLabel: "Previous scene", title: "← or Page Up" });
  Object.assign(turning[2], { ariaLabel: "Next scene", title: "→ or Page Down" });
  const leave = button("Leave", () => presenter.set(false));
  const reading = box("reading");
  controls.play.title = "Space";
  const buttons = box("buttons", ...(config.playsScenes ? turning : []), controls.play, leave);
  const contents = [controls.featured, controls.spares([]), box("", buttons, reading)];
  const node = box("");
  /** @param {LiveState} state */
  function draw(state) {
    // Only now, so that the page has no second control of the same name before.
    if (!node.hasChildNodes()) node.append(...contents);
    setText(reading, readingInWords(state.frame.reading));
    setText(title, config.scenes[state.scene ?? ""]?.title ?? "Your road");
    controls.draw(state);
  }
  return { node, draw };
}
