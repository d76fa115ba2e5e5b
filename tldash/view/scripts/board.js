// The dashboard's frame around its parts: the heading, the tabs, the scenes and the link.
import { box, button, element, setText } from "./dom.js";

/** @param {import("./contract").Config} config */
export function boardAround(nodes, notice, config, act) {
  const caption = box("caption");
  const live = ["profile", "particles", "flux_meter", "space_time"].map((name) => nodes[name]);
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

  const scenes = Object.entries(config.scenes).map(([name, { title }]) => {
    const pick = () => [act({ type: "scene", name }), open("Road")];
    return Object.assign(button(title, pick, "scene"), { name });
  });

  let [linked, timer] = [undefined, 0];
  /** @param {import("./contract").Message} state */
  function draw({ scene, query }) {
    setText(caption, config.scenes[scene]?.watch ?? config.introduction);
    for (const each of scenes) each.ariaPressed = each.name === scene;
    if (config.ownsPage && linked !== undefined && query !== linked) {
      // It waits for a slider to rest, as browsers ration these calls.
      clearTimeout(timer);
      timer = setTimeout(() => history.replaceState(null, "", `?${query}`), 250);
    }
    linked = query;
  }

  const node = box(
    "board",
    config.alert ? element("div", { className: "alert", role: "alert" }, config.alert) : "",
    box("header", element("h1", {}, "A jam behind a traffic light"), box("tabs", ...tabs)),
    box("scenes", ...scenes),
    box("body", box("side", nodes.controls), box("main", ...Object.values(pages))),
  );
  return { node, draw };
}
