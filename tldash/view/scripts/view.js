// The view: any choice of parts, drawn from one stream of messages. See contract.d.ts.
import { boardAround } from "./board.js";
import { Connection } from "./connection.js";
import { box, button, download, element, keepingFocus, setText } from "./dom.js";
import { Focus } from "./focus.js";
import { controlsPart, slidersPart } from "./parts/controls.js";
import { flowDensityPart } from "./parts/flow.js";
import { meterPart } from "./parts/meter.js";
import { profilePart } from "./parts/profile.js";
import { aboutPart, downloadsPart } from "./parts/prose.js";
import { captionPart, scenesPart } from "./parts/scenes.js";
import { spaceTimePart } from "./parts/spacetime.js";
import { streetPart } from "./parts/street.js";
import { phaseDiagramPart, sweepPart } from "./parts/theory.js";
import { Plot } from "./plot.js";
import { Preview } from "./preview.js";
import { Studio } from "./studio.js";
import { isDark } from "./theme.js";
import { Trail } from "./trail.js";

const LIVE_PARTS = {
  profile: profilePart,
  particles: streetPart,
  flow_density: flowDensityPart,
  flux_meter: meterPart,
  space_time: spaceTimePart,
};
/** @type {Record<string, import("./contract").PartMaker>} */
const PARTS = {
  ...LIVE_PARTS,
  ...{ controls: controlsPart, sliders: slidersPart, about: aboutPart, downloads: downloadsPart },
  ...{
    phase_diagram: phaseDiagramPart,
    sweep: sweepPart,
    scenes: scenesPart,
    caption: captionPart,
  },
};
// The plots that only scroll take turns, which leaves the profile its full frame rate.
const SCROLLING = ["flux_meter", "flow_density", "space_time"];
const TURN_MS = 50;
const SILENT = "Python does not answer. Its server or kernel has stopped, or is busy.";
const DEVELOPING = "Running the road ahead, to show it paused…";
// While the road plays, a plot's text for screen readers changes only this often.
const SUMMARY_MS = 2000;

/**
 * @param {HTMLElement} host
 * @param {import("./contract").Config} config
 * @param {import("./contract").Channel} channel
 * @param {any} Bokeh BokehJS, or a promise of it.
 */
export function mount(host, config, channel, Bokeh) {
  const view = new View(config, channel, Bokeh);
  host.append(view.shell);
  return () => view.remove();
}

class View {
  trail = new Trail();
  focus = new Focus(() => this.receive({}));
  /** @type {Plot[]} */
  plots = [];
  notice = element("div", { className: "notice", role: "status" });
  shell = box("");

  /** What each colour of the light theme is now. */
  colours = {};
  /** The count of the last action that asked for a developed road. */
  developAsked = 0;

  /** @param {import("./contract").Channel} channel */
  constructor(config, channel, Bokeh) {
    this.config = config;
    this.channel = channel;
    this.library = Bokeh;
    this.studio = new Studio(
      (stage) => this.borrow(stage),
      () => this.message,
      config.defaults,
    );
    this.parts = config.parts.map((name) => this.build(name));
    this.plots = this.parts.flatMap((part) => part.plots);
    this.preview = new Preview(config.rules, (frame) => this.receive({ frame }));
    const movable = this.parts.filter((part) => part.isLive && part.plots.length);
    this.focus.large = movable[0]?.name;
    for (const { name, node } of movable.length > 1 ? movable : []) {
      const enlarge = button("⤢", () => this.focus.set({ large: name }), "enlarge");
      enlarge.title = enlarge.ariaLabel = `Enlarge ${name.replace("_", " ")}`;
      node.querySelector(".heading").append(enlarge);
    }
    const nodes = Object.fromEntries(this.parts.map(({ name, node }) => [name, node]));
    const notices = box("notices", this.notice);
    this.board = nodes.about && boardAround(nodes, notices, config);
    const layout = this.board?.node ?? box("plots", notices, ...Object.values(nodes));
    this.still = box("still", config.still ? element("img", config.still) : "");
    this.root = box(
      "screen",
      this.studio.node,
      this.still,
      config.alert ? element("div", { className: "alert", role: "alert" }, config.alert) : "",
      layout,
    );
    this.root.classList.toggle("page", !!config.ownsPage);
    this.root.classList.toggle("document", !!config.fillsDocument);
    this.root.screen = this; // for tests and for the browser's console
    this.shell.attachShadow({ mode: "open" }).append(element("style", {}, config.css), this.root);
    // JupyterLab cannot see a field inside a shadow root, and would take its keys for commands.
    this.shell.dataset.lmSuppressShortcuts = "true";
    this.shell.onkeydown = (event) => void (event.key === "Enter" && event.stopPropagation());

    const note = (property, value) => (entries) => {
      for (const entry of entries) {
        this.parts.find((part) => part.node === entry.target)[property] = value(entry);
      }
      this.schedule();
    };
    this.observers = [
      new ResizeObserver(note("isLaidOut", (entry) => entry.contentRect.width > 0)),
      new IntersectionObserver(note("isInSight", (entry) => entry.isIntersecting)),
    ];
    for (const each of this.observers) for (const part of this.parts) each.observe(part.node);
    this.schedule();
    this.connection = new Connection(channel, (message) => this.receive(message));
    this.themeTimer = setInterval(() => this.followTheme(), 400); // no event tells of the host's
  }

  followTheme() {
    const { ownsPage, fillsDocument = ownsPage, inTheDark } = this.config;
    const dark = isDark(this.connection.state.settings?.theme, this.shell, fillsDocument);
    if (dark === this.wasDark) return;
    this.wasDark = this.root.classList.toggle("dark", dark);
    this.colours = dark ? inTheDark : {};
    for (const light in inTheDark)
      this.root.style.setProperty(`--${light.replace("#", "")}`, this.colours[light] ?? light);
    if (fillsDocument) {
      const { color, backgroundColor, colorScheme } = getComputedStyle(this.root);
      Object.assign(document.body.style, { color, backgroundColor, colorScheme });
    }
    for (const plot of this.plots.filter((each) => each.mounted)) this.mountPlot(plot);
  }

  mountPlot(plot) {
    plot.mount(this.colours).then(() => this.receive({}), this.fail);
  }

  act = (action) => {
    this.connection.act(action);
    if (action.type === "scene") this.developIfMotionIsUnwanted();
  };

  developIfMotionIsUnwanted() {
    if (!matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    this.connection.act({ type: "develop" });
    this.developAsked = this.connection.count;
  }

  /** Another copy of the large plot, for the studio. */
  async borrow(stage) {
    const part = this.build(this.focus.large);
    stage.append(part.node);
    part.plots[0].isSharp = false; // on a phone it would have nine times the pixels that are saved
    await part.plots[0].mount(this.colours);
    return part;
  }

  build(name) {
    const { config, trail, focus, studio, act } = this;
    const plots = [];
    const plot = (figure, description) => {
      plots.push(new Plot(this.library, config.figures[figure], description));
      return plots.at(-1);
    };
    const colour = (light) => this.colours[light] ?? light;
    const part = PARTS[name]({ plot, config, trail, focus, studio, act, colour });
    part.node.classList.add("part", name);
    return { ...part, name, plots, isLive: name in LIVE_PARTS, drawnAt: 0, isStale: true };
  }

  /** Every frame is remembered, though only the newest need be drawn. */
  receive(message) {
    if (message.settings) {
      this.channel.answered?.(this.act);
      if (!this.hasSettings && this.connection.state.settings.playing) {
        this.developIfMotionIsUnwanted();
      }
      this.hasSettings = true;
    }
    if (message.frame) this.trail.add(message.frame);
    if (message.file) download(message.file.name, message.file.text);
    for (const part of this.parts)
      part.isStale ||= part.isLive || !message.frame || !!message.settings;
    this.schedule();
  }

  // Browsers run no animation frames in a hidden tab, so nothing is acknowledged from one.
  schedule() {
    this.scheduled ||= requestAnimationFrame(() => {
      try {
        this.scheduled = 0;
        keepingFocus(this.shell.shadowRoot, () => this.paint());
      } catch (error) {
        this.fail(error);
      }
    });
  }

  paint() {
    const state = this.preview.standIn(this.connection.state);
    if (state.frame) this.focus.follow(state.frame);
    this.root.classList.toggle("ring", !!state.frame?.ring);
    for (const { name, node } of this.parts)
      node.classList.toggle("large", name === this.focus.large);
    const shown = this.parts.filter((part) => part.isLaidOut);
    const plots = shown.flatMap((part) => part.plots);
    if (this.wasDark === undefined || state.settings?.theme !== this.message?.settings?.theme)
      this.followTheme();
    for (const plot of plots.filter((each) => !each.mounted)) this.mountPlot(plot);
    const isPlaying = state.settings?.playing && !state.notice && !this.connection.isSilent;
    const isDeveloping = state.frame?.isDeveloping || (state.heard ?? 0) < this.developAsked;
    const drawable = shown.filter((part) => !(isDeveloping && part.isLive));
    for (const part of this.due(drawable, state, isPlaying)) this.draw(part, state, isPlaying);
    if (state.settings) this.board?.draw(state);
    const percent = Math.max(1, Math.round(state.pace * 20) * 5);
    const slowed = `Short of computing time: running at about ${percent}% of the set speed.`;
    const words = this.connection.isSilent ? (this.channel.excuse ?? SILENT) : state.notice;
    if (this.connection.isSilent)
      this.channel.recover?.(() => this.connection.isSilent && this.connection.state);
    // Until Python speaks, a view that has a still picture shows only that.
    this.still.hidden = !this.config.still || !!state.settings;
    this.root.lastChild.hidden = !this.still.hidden;
    if (words) setText(this.notice, words);
    else if (isDeveloping) setText(this.notice, DEVELOPING);
    else setText(this.notice, isPlaying && state.pace < 0.8 ? slowed : "");
    const isDrawn = state.frame && !isDeveloping && plots.every((plot) => plot.view);
    if (isDrawn) this.root.dataset.time = state.frame.time;
    this.root.toggleAttribute("data-preview", state.frame?.run < 0);
    this.message = state;
    this.connection.acknowledge(
      shown.some((p) => p.isLive && (p.isInSight || !this.connection.heard.frame)),
      this.focus.window,
    );
  }

  draw(part, state, isPlaying) {
    part.drawnAt = performance.now();
    part.isStale = false;
    part.draw(state);
    for (const plot of part.plots) plot.tip.refresh();
    // A screen reader would read out each change of the plot that has the keyboard.
    const hasFocus = part.plots.some(({ node }) => node === this.shell.shadowRoot.activeElement);
    const isEarly = part.drawnAt - part.summarisedAt < SUMMARY_MS;
    if (isPlaying && part.isLive && (isEarly || hasFocus)) return;
    part.summarisedAt = part.drawnAt;
    for (const plot of part.plots) plot.updateSummary();
  }

  due(shown, state, isPlaying) {
    const canDraw = (part) => (part.isLive ? state.frame : state.settings);
    const stale = shown.filter((p) => p.isStale && canDraw(p) && p.plots.every((q) => q.view));
    if (!isPlaying || !this.connection.live) return stale;
    const scrolling = stale.filter(
      (part) => SCROLLING.includes(part.name) && part.name !== this.focus.large && part.isInSight,
    );
    const [next] = scrolling.sort((a, b) => a.drawnAt - b.drawnAt);
    const pause = (part) =>
      part === next ? 1 : !part.isInSight ? 20 : scrolling.includes(part) ? 4 : 0;
    return stale.filter((p) => !p.isLive || performance.now() - p.drawnAt >= pause(p) * TURN_MS);
  }

  fail = (error) => {
    this.scheduled = -1; // for good
    setText(this.notice, `The picture has stopped (${error}). Reload the page to try again.`);
    this.connection.tell({ type: "failed", error: String(error) });
    this.connection.stop();
    reportError(error);
  };

  remove() {
    this.connection.stop();
    clearInterval(this.themeTimer);
    for (const each of this.observers) each.disconnect();
    for (const each of this.plots) each.remove();
    this.shell.remove();
  }
}
