// The two pages of text: the model, and the downloads.
/** @import { PartMaker, State } from "../contract" */
import { box, button, element, setText } from "../dom.js";

const FILES = [
  { label: "Profiles as CSV", name: "profiles.csv", words: "Every curve, at every site, now." },
  {
    label: "Flux as CSV",
    name: "flux.csv",
    words: "The recent counts of particles through each end, and their flux.",
  },
  {
    label: "Embeddable page",
    name: "traffic-light.html",
    words:
      "One live file for lecture notes. It needs no Python and no network, and runs with as many histories as a browser can manage.",
  },
  { label: "Python", name: "road.py", words: "The lines below." },
];

/** @type {PartMaker} */
export const aboutPart = ({ config }) => ({
  node: element("div", { innerHTML: config.about }), // the package's own text
  draw() {},
});

/** @type {PartMaker} */
export function downloadsPart({ act }) {
  const code = element("pre");
  const problem = element("b", { role: "alert" });
  const rows = FILES.map(({ label, name, words }) => {
    const fetchIt = button(label, () => act({ type: "download", name }));
    return box("buttons", fetchIt, words);
  });
  /** @param {State} state */
  function draw({ python = "", refused }) {
    setText(code, python);
    setText(problem, refused && !refused.name ? `That failed: ${refused.words}` : "");
    problem.hidden = !problem.textContent;
  }
  return { node: box("stack", ...rows, problem, code), draw };
}
