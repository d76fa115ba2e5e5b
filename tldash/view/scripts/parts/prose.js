// The two pages of text: the model, and the downloads.
import { box, button, element, setText } from "../dom.js";

const FILES = [
  ["Profiles as CSV", "profiles.csv", "Every curve, at every site, now."],
  ["Flux as CSV", "flux.csv", "The recent counts of particles through each end, and their flux."],
  [
    "Embeddable page",
    "traffic-light.html",
    "One live file for lecture notes. It needs no Python and no network, and runs with as many histories as a browser can manage.",
  ],
  ["Python", "road.py", "The lines below."],
];

/** @type {import("../contract").PartMaker} */
export const aboutPart = ({ config }) => ({
  node: element("div", { innerHTML: config.about }), // the package's own text
  draw() {},
});

/** @type {import("../contract").PartMaker} */
export function downloadsPart({ act }) {
  const [code, problem] = [element("pre"), element("b", { role: "alert" })];
  const rows = FILES.map(([label, name, words]) =>
    box(
      "buttons",
      button(label, () => act({ type: "download", name })),
      words,
    ),
  );
  function draw({ python, refused }) {
    setText(code, python);
    setText(problem, refused && !refused.name ? `That failed: ${refused.words}` : "");
    problem.hidden = !problem.textContent;
  }
  return { node: box("stack", ...rows, problem, code), draw };
}
