// The dashboard's frame around its parts: the heading, the tabs and the link.
import { box, button, element } from "./dom.js";

/** @param {import("./contract").Config} config */
export function boardAround(nodes, notices, config) {
  const road = ["caption", "profile", "particles", "flux_meter", "flow_density", "space_time"];
  const pages = {
    Road: box("plots", notices, ...road.map((name) => nodes[name])),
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

  /** Inside someone else's page, the landmarks are theirs to set. */
  const landmark = (role, ariaLabel, node) =>
    Object.assign(node, { role: config.ownsPage ? role : "group", ariaLabel });
  const title = element("h1", {}, "A jam behind a traffic light");
  const pageChoice = landmark("navigation", "Pages", box("tabs", ...tabs));
  const side = landmark("region", "Controls", box("side", nodes.controls));
  const node = box(
    "board",
    landmark("banner", null, box("header", title, pageChoice)),
    landmark("navigation", "Scenes", nodes.scenes),
    landmark("main", null, box("body", side, box("main", ...Object.values(pages)))),
  );
  return { node, draw };
}
