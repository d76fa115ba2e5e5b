// The particles' density over space and time, with the present at the top.
import { box, element } from "../dom.js";
import { carsIn, carsPast, onTheAxis, originOf, siteOfCar } from "../focus.js";
import { curvesWithin, meanOf, zoomable } from "./profile.js";

const PICTURE_ROWS = 200;
const MOST_PATHS = 40;

/** Each pixel's mean, where a value holds up to halfway to the next. Samples would beat. */
function pixelMeans(x, values, start, stop, width) {
  const means = new Float64Array(width);
  const pixel = (stop - start) / width;
  let from = 0; // in pixels, like `to`
  for (let j = 0; j < x.length; j++) {
    const to = j + 1 < x.length ? ((x[j] + x[j + 1]) / 2 - start) / pixel : width;
    for (let i = Math.floor(from); i < to; i++) {
      means[i] += values[j] * (Math.min(to, i + 1) - Math.max(from, i));
    }
    from = to;
  }
  return means;
}

/** @type {import("../contract").PartMaker} */
export function spaceTimePart(context) {
  const { plot, config, trail, focus } = context;
  const figure = plot("space_time", "The density over space and time");
  const channels = config.palette.flatMap((hex) =>
    [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)).concat(255),
  );
  const colours = new Uint32Array(Uint8Array.from(channels).buffer);
  const [rows, back] = [new WeakMap(), zoomable(figure, context)];
  const scale = element("span", { className: "scale" });
  scale.style.background = `linear-gradient(to right, ${config.palette.filter((_, i) => i % 8 === 0)})`;

  function row(frame, width) {
    const [start, stop] = focus.span;
    const key = `${focus.span} ${width}`;
    if (rows.get(frame)?.key !== key) {
      const { x, curves } = curvesWithin(frame, focus.span);
      const densities = pixelMeans(x, curves.monte_carlo, start, stop, width);
      const pixels = Uint32Array.from(
        densities,
        (rho) => colours[Math.round(rho * (colours.length - 1))],
      );
      rows.set(frame, { key, pixels });
    }
    return rows.get(frame).pixels;
  }

  /** One line for all these cars, broken where one leaves the picture or goes round a ring. */
  function paths(numbers, origin) {
    const [[start, stop], now] = [focus.span, trail.frames.at(-1).time];
    const frames = trail.frames.filter(({ time }) => time >= now - trail.span);
    const [x, y] = [[], []];
    for (const number of numbers) {
      let before = Number.NaN;
      for (const frame of frames) {
        const site = siteOfCar(frame, number);
        const joins = site >= start && site < stop && Math.abs(site - before) < frame.sites / 2;
        x.push(joins ? site + 0.5 - origin : Number.NaN);
        y.push(frame.time - now);
        before = site;
      }
    }
    return { x, y };
  }

  function drawCars(frame, origin) {
    const { followed } = focus;
    const [start, stop] = focus.span;
    const first = frame.ring ? 0 : carsPast(trail.frames[0], stop);
    const last = followed ? (frame.ring ? carsIn(frame) : carsPast(frame, start)) : first;
    // A power of two, so that the same cars stay in the picture as others come and go.
    const every = 2 ** Math.ceil(Math.log2(Math.max(1, (last - first) / MOST_PATHS)));
    const numbers = Array.from({ length: last - first }, (_, i) => first + i);
    figure.fill(
      "paths",
      paths(
        numbers.filter((number) => number % every === 0),
        origin,
      ),
    );
    figure.fill("followed", paths(followed ? [followed.number] : [], origin));
  }

  function draw({ frame, settings }) {
    const edges = trail.edges(PICTURE_ROWS);
    const [[start, stop], origin] = [focus.span, originOf(frame, settings.rates)];
    const width = Math.min(stop - start, config.rules.points);
    figure.range("x", start - origin, stop - origin);
    figure.range("y", -trail.span, 0);
    figure.show("picture", edges.length > 0);
    back.hidden = !focus.window || focus.large !== "space_time";
    drawCars(frame, origin);
    if (!edges.length) return;
    const Pixels = figure.named.get("picture").data_source.data.image[0].constructor;
    const pixels = new Pixels(width * edges.length, [edges.length, width]);
    edges.forEach((edge, i) => {
      pixels.set(row(edge.weight < 0.5 ? edge.before : edge.after, width), i * width);
    });
    const place = {
      x: [start - origin],
      y: [edges[0].ago],
      dw: [stop - start],
      dh: [-edges[0].ago],
    };
    figure.fill("picture", { image: [pixels], ...place });
    figure.summarise = () => {
      const [then, now] = [edges[0].after, frame].map((each) => {
        const density = meanOf(curvesWithin(each, focus.span).curves.monte_carlo);
        return `${density.toFixed(2)} at time ${each.time.toFixed(0)}`;
      });
      return `Its mean has gone from ${then} to ${now}.`;
    };
    figure.describe = (at, ago) => {
      const then = trail.frames.findLast(({ time }) => time <= frame.time + ago);
      if (!then) return "";
      const { x, curves } = curvesWithin(then, focus.span);
      const i = x.findIndex((site) => site >= at + origin - 0.5);
      return x.length
        ? `position ${onTheAxis(x.at(i) + 0.5, origin)}, time ${then.time.toFixed(0)}\nρ = ${curves.monte_carlo.at(i).toFixed(3)}`
        : "";
    };
  }

  const key = element("span", {}, "ρ = 0", scale, "1");
  key.dataset.words = "darker is denser";
  return {
    node: box("", box("heading", box("title", "Space–time"), key, back), figure.node),
    draw,
  };
}
