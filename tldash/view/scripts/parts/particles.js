// The light, the clock, and one history's particles queueing.
import { box, element, setText } from "../dom.js";

// A lamp that flashed faster than this would be unreadable, and could harm some viewers.
const FASTEST_CYCLES_PER_SECOND = 2.5;

function lamp(name) {
  const words = box("lamp-words");
  const node = box("light", box("housing", box("bulb red"), box("bulb green")), words);
  function set(green, flickers) {
    node.hidden = green === null;
    node.dataset.colour = flickers ? "flickering" : green ? "green" : "red";
    setText(words, name + (flickers ? "flickers" : node.dataset.colour));
  }
  return { node, set };
}

/** @type {import("../contract").PartMaker} */
export function particlesPart({ config, colour }) {
  // A bare canvas, because each Bokeh figure costs several milliseconds a frame.
  const strip = element("canvas", { className: "plot", width: 1200, height: 24, role: "img" });
  strip.ariaLabel = "The particles of one history, next to the light";
  const pen = strip.getContext("2d");
  const [caption, clock] = [box("title"), box("clock")];
  const [left, right] = [lamp("left: "), lamp("")];

  function draw({ frame, settings: { playing } }) {
    const count = frame.particles.length;
    const width = strip.width / count;
    pen.clearRect(0, 0, strip.width, strip.height);
    pen.fillStyle = colour(config.curves[0].colour);
    frame.particles.forEach((occupied, site) => {
      if (occupied) pen.fillRect((site + 0.125) * width, 5, 0.75 * width, strip.height - 10);
    });
    const flickers = (nu, f) =>
      playing && f > 0 && f < 1 && nu * frame.speed > FASTEST_CYCLES_PER_SECOND;
    right.set(frame.cycles % 1 < frame.f, flickers(frame.nu, frame.f));
    left.set(frame.left?.green ?? null, frame.left && flickers(frame.left.nu, frame.left.f));
    setText(caption, `One history, last ${count} sites →`);
    setText(
      clock,
      `time ${frame.time.toFixed(frame.time < 100 ? 1 : 0)}, cycle ${Math.floor(frame.cycles) + 1}`,
    );
  }

  const lane = box("lane", box("heading", caption, clock), strip);
  return { node: box("", left.node, lane, right.node), draw };
}
