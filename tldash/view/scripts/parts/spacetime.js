// The particles' density over space and time, with the present at the top.
import { box, element } from "../dom.js";

const PICTURE_ROWS = 200;

/** @type {import("../contract").PartMaker} */
export function spaceTimePart({ plot, config, trail }) {
  const figure = plot("space_time", "The density over space and time");
  const channels = config.palette.flatMap((hex) =>
    [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)).concat(255),
  );
  const colours = new Uint32Array(Uint8Array.from(channels).buffer);
  const rows = new WeakMap();
  const scale = element("span", { className: "scale" });
  scale.style.background = `linear-gradient(to right, ${config.palette.filter((_, i) => i % 8 === 0)})`;

  function row(frame) {
    if (!rows.has(frame)) {
      const colour = (rho) => colours[Math.round(rho * (colours.length - 1))];
      rows.set(frame, Uint32Array.from(frame.curves.monte_carlo, colour));
    }
    return rows.get(frame);
  }

  function draw({ frame }) {
    const edges = trail.edges(PICTURE_ROWS);
    const width = frame.curves.monte_carlo.length;
    figure.range("x", -frame.sites, 0);
    figure.range("y", -trail.span, 0);
    figure.show("picture", edges.length > 0);
    if (!edges.length) return;
    const Pixels = figure.named.get("picture").data_source.data.image[0].constructor;
    const pixels = new Pixels(width * edges.length, [edges.length, width]);
    edges.forEach((edge, i) => {
      pixels.set(row(edge.weight < 0.5 ? edge.before : edge.after), i * width);
    });
    figure.fill("picture", {
      image: [pixels],
      x: [-frame.sites],
      y: [edges[0].ago],
      dw: [frame.sites],
      dh: [-edges[0].ago],
    });
  }

  const heading = box(
    "heading",
    box("title", "Space–time"),
    element("span", {}, "ρ = 0", scale, "1"),
  );
  return { node: box("", heading, figure.node), draw };
}
