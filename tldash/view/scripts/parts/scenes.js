// The scenes' buttons, and the text of the one that is on show.
/** @import { PartMaker, State } from "../contract" */
import { box, button, setText, typeset } from "../dom.js";
import { sceneOnShow } from "../facts.js";

/** @type {PartMaker} */
export function scenesPart({ config, act }) {
  const buttons = Object.entries(config.scenes).map(([name, { title }]) => {
    const sceneButton = button(title, () => act({ type: "scene", name }), "scene");
    sceneButton.name = name;
    return sceneButton;
  });
  const streets = buttons.filter(({ name }) => config.scenes[name].isStreet);
  const roads = buttons.filter((each) => !streets.includes(each));
  // One kind at a time, so that the row stays a single line.
  const other = button("", () => offer(!roads[0].hidden), "scene other");
  /** @param {boolean} ofStreets */
  function offer(ofStreets) {
    for (const each of buttons) each.hidden = streets.includes(each) !== ofStreets;
    setText(other, ofStreets ? "◂ The paper's road" : "Streets ▸");
  }
  const row = box("row", ...roads, other, ...streets);
  /**
   * On a phone the row scrolls. scrollIntoView would move the whole page too.
   * @param {unknown} each
   */
  function reveal(each) {
    if (!(each instanceof Element)) return;
    row.scrollLeft += each.getBoundingClientRect().right - row.getBoundingClientRect().right + 40;
  }
  row.addEventListener("keyup", (event) => {
    if (event.key === "Tab") reveal(event.target);
  });
  /** @type {string | undefined} */
  let shown;
  /** @param {State} state */
  function draw(state) {
    const scene = sceneOnShow(config, state);
    if (scene === shown) return;
    shown = scene;
    offer(Boolean(config.scenes[state.scene ?? ""]?.isStreet));
    for (const each of buttons) each.ariaPressed = String(each.name === scene);
    reveal(buttons.find(({ name }) => name === scene));
  }
  return { node: box("", row), draw };
}

/** @type {PartMaker} */
export function captionPart({ config }) {
  const node = box("");
  const introduction = config.parts.some(({ name }) => name === "scenes")
    ? `${config.introduction} Drag a slider, or pick a scene.`
    : config.introduction;
  let shown = "";
  /** @param {State} state */
  function draw(state) {
    const words = config.scenes[sceneOnShow(config, state)]?.watch ?? introduction;
    if (words === shown) return;
    // It never shrinks, or the page would jump under the finger that is dragging a slider.
    if (shown) node.style.minHeight = `${node.offsetHeight}px`;
    node.replaceChildren(...typeset(words));
    shown = words;
  }
  return { node, draw };
}
