// The dashboard's frame around its parts: the heading, the tabs, the scenes and the link.
import { box, button, element, setText, typeset } from "./dom.js";

/** @param {import("./contract").Config} config */
export function boardAround(nodes, notice, config) {
  const caption = nodes.scenes.querySelector(".caption");
  const live = ["profile", "particles", "flux_meter", "flow_density", "space_time"].map(
    (name) => nodes[name],
  );
  const pages = {
    Road: box("", caption, box("plots", notice, ...live)),
    "Phase diagram": nodes.phase_diagram,
    Sweep: nodes.sweep,
    "The model": nodes.about,
    Download: nodes.downloads,
  };
  const tabs = Object.keys(pages).map((name) => button(name, () => open(name), "tab"));
  function open(chosen) {
    for (const tab of tabs) {
      tab.ariaPressed = tab.textContent === chosen;
      pages[tab.textContent].hidden = tab.textContent !== chosen;
    }
  }
  open("Road");

  nodes.scenes.addEventListener("click", (event) => event.target.name && open("Road"));

  let [linked, timer] = [undefined, 0];
  /** @param {import("./contract").Message} state */
  function draw({ query }) {
    if (config.ownsPage && linked !== undefined && query !== linked) {
      // It waits for a slider to rest, as browsers ration these calls.
      clearTimeout(timer);
      timer = setTimeout(() => history.replaceState(null, "", `?${query ?? ""}`), 250);
    }
    linked = query;
  }

  const node = box(
    "board",
    config.alert ? element("div", { className: "alert", role: "alert" }, config.alert) : "",
    box("header", element("h1", {}, "A jam behind a traffic light"), box("tabs", ...tabs)),
    nodes.scenes,
    box("body", box("side", nodes.controls), box("main", ...Object.values(pages))),
  );
  return { node, draw };
}

/** @type {import("./contract").PartMaker} */
export function scenesPart({ config, act }) {
  const caption = box("caption");
  const buttons = Object.entries(config.scenes).map(([name, { title }]) =>
    Object.assign(
      button(title, () => act({ type: "scene", name }), "scene"),
      { name },
    ),
  );
  const streets = buttons.filter(({ name }) => config.scenes[name].isStreet);
  const roads = buttons.filter((each) => !streets.includes(each));
  // One kind at a time, so that the row stays a single line.
  const other = button("", () => offer(!roads[0].hidden), "scene other");
  function offer(ofStreets) {
    for (const each of buttons) each.hidden = streets.includes(each) !== ofStreets;
    setText(other, ofStreets ? "◂ The paper's road" : "Streets ▸");
  }
  const row = box("row", ...roads, other, ...streets);
  let shown;
  function draw({ scene = null }) {
    if (scene === shown) return;
    shown = scene;
    offer(!!config.scenes[scene]?.isStreet);
    caption.replaceChildren(...typeset(config.scenes[scene]?.watch ?? config.introduction));
    for (const each of buttons) each.ariaPressed = each.name === scene;
    // On a phone the row scrolls. scrollIntoView would move the whole page too.
    const chosen = buttons.find(({ name }) => name === scene)?.getBoundingClientRect();
    if (chosen) row.scrollLeft += chosen.right - row.getBoundingClientRect().right + 40;
  }
  return { node: box("", row, caption), draw };
}
