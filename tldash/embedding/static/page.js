// Wires the embedded page together, and plays it while it is in view.
import { element } from "../../dashboard/static/dom.js";
import { mountScreen } from "../../dashboard/static/screen.js";
import { slider } from "./controls.js";
import { Player } from "./player.js";

// Just under two refreshes of a 60 Hz display.
const FRAME_MS = 30;
const LONGEST_FRAME_MS = 200;

const byId = (id) => document.getElementById(id);
const page = JSON.parse(byId("config").textContent);
const values = page.values;
const player = new Player(values, page);
const state = { frame: player.frame(), pace: 1, inView: false, running: false };

const display = mountScreen(Bokeh, byId("screen"), page.screen, (curve, shown) => {
  values[`show_${curve}`] = shown;
  redraw();
});
const sliders = page.sliders.map((description) => slider(description, change));
const playButton = element("button", { onclick: () => setPlaying(!values.playing) });
const resetButton = element("button", { onclick: () => change("lam", values.lam) }, "Reset");

function redraw() {
  const message = {
    frame: state.frame,
    playing: values.playing,
    shown: page.screen.curves.map((curve) => curve.name).filter((name) => values[`show_${name}`]),
    pace: values.playing ? state.pace : 1,
  };
  display.remember(message);
  display.draw(message);
}

function change(name, value) {
  values[name] = value;
  if (name === "rho_L") values.tied = false;
  if (values.tied) values.rho_L = values.lam;
  player.changed(name);
  state.frame = player.frame();
  for (const each of sliders) each.show(values[each.name]);
  redraw();
}

function setPlaying(playing) {
  values.playing = playing;
  playButton.textContent = playing ? "Pause" : "Play";
  redraw();
  animate();
}

async function animate() {
  if (state.running) return;
  state.running = true;
  let last = await new Promise(requestAnimationFrame);
  for (
    let now = last;
    values.playing && state.inView;
    now = await new Promise(requestAnimationFrame)
  ) {
    if (now - last < FRAME_MS) continue;
    const { pace, frame } = player.play(Math.min(now - last, LONGEST_FRAME_MS) / 1000);
    state.pace += 0.1 * (pace - state.pace);
    last = now;
    state.frame = frame ?? state.frame;
    if (frame) redraw();
  }
  state.running = false;
}

/** Sizes the plots to fill the frame, whose height the author had to guess. */
function fit() {
  const [least, most] = [290, 620];
  const heightWith = (room) => {
    document.body.style.setProperty("--tldash-room", `${room}px`);
    return document.body.offsetHeight;
  };
  const [short, tall] = [heightWith(least), heightWith(most)];
  const share = Math.min(1, Math.max(0, (innerHeight - 2 - short) / (tall - short || 1)));
  heightWith(Math.floor(least + share * (most - least)));
}

// The page holds nothing else, so every error is the simulation's.
for (const kind of ["error", "unhandledrejection"]) {
  addEventListener(kind, (event) => display.fail(event.error ?? event.reason ?? event.message));
}

display.ready.then(() => {
  for (const each of sliders) {
    each.show(values[each.name]);
    each.track.disabled = each.typed.disabled = each.name === "rho_L" && values.left_light;
    byId("sliders").append(each.node);
  }
  byId("buttons").append(playButton, resetButton);
  setPlaying(values.playing);
  fit();
  addEventListener("resize", fit);
  new IntersectionObserver((entries) => {
    state.inView = entries.at(-1).isIntersecting;
    animate();
  }).observe(document.body);
});
