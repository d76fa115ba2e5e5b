// A screen: any choice of parts, drawn from one stream of messages.
import { box, element, Plot, setText } from "./dom.js";
import { meterPart } from "./meter.js";
import { particlesPart } from "./particles.js";
import { profilePart } from "./profile.js";
import { spaceTimePart } from "./spacetime.js";
import { phaseDiagramPart, sweepPart } from "./theory.js";
import { Trail } from "./trail.js";

const LIVE_PARTS = {
  profile: profilePart,
  particles: particlesPart,
  flux_meter: meterPart,
  space_time: spaceTimePart,
};
const PARTS = { ...LIVE_PARTS, phase_diagram: phaseDiagramPart, sweep: sweepPart };

const SCROLLING = ["flux_meter", "space_time"];
const TURN_MS = 50;

/** Builds the screen inside `host`. `toggle(curve, shown)` reports clicks on the legend. */
export function mountScreen(Bokeh, host, config, toggle) {
  const [plots, trail] = [[], new Trail()];
  const plot = (name, description) => {
    plots.push(new Plot(Bokeh, config.figures[name], description));
    return plots.at(-1);
  };
  const parts = config.parts.map((name) => {
    const part = PARTS[name]({ plot, config, trail, toggle });
    part.node.className = `part ${name}`;
    return { ...part, live: name in LIVE_PARTS, scrolls: SCROLLING.includes(name), drawnAt: 0 };
  });
  const notice = box("notice");
  notice.setAttribute("role", "status");
  const root = box("screen", notice, ...parts.map((part) => part.node));
  const shell = box("");
  shell.attachShadow({ mode: "open" }).append(element("style", {}, config.css), root);
  host.append(shell);

  /** The plots that only scroll take turns, which leaves the profile its full frame rate. */
  function due({ frame, playing }) {
    const now = performance.now();
    const [next] = parts.filter((part) => part.scrolls).sort((a, b) => a.drawnAt - b.drawnAt);
    const rests = (part) =>
      part.scrolls && playing && now - part.drawnAt < (part === next ? TURN_MS : 4 * TURN_MS);
    const chosen = parts.filter((part) => (frame || !part.live) && !rests(part));
    for (const part of chosen) part.drawnAt = now;
    return chosen;
  }

  const screen = {
    root,
    parts,
    plots,
    ready: Promise.all(plots.map((each) => each.mount())),
    /** Every message is remembered, though only the newest need be drawn. */
    remember(message) {
      if (message.frame) trail.add(message.frame);
    },
    draw(message) {
      const percent = Math.max(1, Math.round(message.pace * 20) * 5);
      const slowed =
        message.pace < 0.8
          ? `Short of computing time: running at about ${percent}% of the set speed.`
          : "";
      setText(notice, message.notice || slowed);
      for (const part of due(message)) part.draw(message);
      if (message.frame) root.dataset.time = message.frame.time;
      screen.message = message;
    },
    /** Says on the page why it has stopped. */
    fail(error) {
      setText(notice, `The picture has stopped (${error}). Reload the page to try again.`);
    },
    remove() {
      for (const each of plots) each.remove();
      shell.remove();
    },
  };
  root.screen = screen; // for tests and for the browser's console
  return screen;
}
