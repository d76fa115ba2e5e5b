// The dashboard's frame around its parts: the heading, the tabs and the link.
/** @import { Config, Message } from "./contract" */
/** @import { Presenter } from "./teaching/presenter.js" */
import { box, button, element } from "./dom.js";

const FIRST_TAB = "Road";
// The address waits for a slider to rest, as browsers ration changes to it.
const LINK_DELAY_MS = 250;

/**
 * @param {Record<string, HTMLElement>} nodes The parts, by name.
 * @param {HTMLElement} notices
 * @param {Config} config
 * @param {Presenter} presenter
 */
export function boardAround(nodes, notices, config, presenter) {
  /** @type {Map<string, HTMLElement>} The first tab stacks its parts. Each other one has just one. */
  const pages = new Map([[FIRST_TAB, box("plots")]]);
  for (const { name, tab } of config.parts) {
    if (tab === FIRST_TAB) pages.get(tab)?.append(nodes[name]);
    else if (tab) pages.set(tab, nodes[name]);
  }
  const tabs = [...pages.keys()].map((name) => button(name, () => open(name), "tab"));
  /** @param {string} chosen */
  function open(chosen) {
    for (const tab of tabs) tab.ariaPressed = String(tab.textContent === chosen);
    for (const [name, page] of pages) page.hidden = name !== chosen;
  }
  open(FIRST_TAB);
  nodes.scenes.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLButtonElement && target.name) open(FIRST_TAB);
  });

  /** @type {Message["query"]} */
  let linked;
  let timer = 0;
  /** @param {Message} state */
  function draw({ query }) {
    if (presenter.isOn) open(FIRST_TAB);
    if (config.ownsPage && linked !== undefined && query !== linked) {
      clearTimeout(timer);
      timer = setTimeout(() => history.replaceState(null, "", `?${query ?? ""}`), LINK_DELAY_MS);
    }
    linked = query;
  }

  /**
   * Inside someone else's page, the landmarks are theirs to set.
   * @type {(role: string, ariaLabel: string | null, node: HTMLElement) => HTMLElement}
   */
  const landmark = (role, ariaLabel, node) =>
    Object.assign(node, { role: config.ownsPage ? role : "group", ariaLabel });
  const title = element("h1", {}, "A jam behind a traffic light");
  const pageChoice = landmark(
    "navigation",
    "Pages",
    box("tabs", ...tabs, presenter.button("tab present")),
  );
  const side = landmark("region", "Controls", box("side", nodes.controls));
  const node = box(
    "board",
    landmark("banner", null, box("header", notices, title, pageChoice)),
    landmark("navigation", "Scenes", nodes.scenes),
    landmark("main", null, box("body", side, box("main", ...pages.values()))),
  );
  return { node, draw };
}
