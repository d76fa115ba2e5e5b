// The asphalt and one history's cars, in a line or in a circle.
import { element } from "../dom.js";

const [RADIUS, BREADTH, ORBIT] = [0.36, 0.09, 0.47]; // of a ring, as shares of its box
const TURN = 2 * Math.PI;

// A bare canvas, because each Bokeh figure costs several milliseconds a frame.
export class Lane {
  canvas = element("canvas", { role: "img", ariaLabel: "The cars of one history" });
  span = [0, 1];
  isRing = false;
  size = [0, 0];

  constructor(resized) {
    new ResizeObserver(([{ contentRect }]) => {
      this.size = [contentRect.width, contentRect.height];
      resized();
    }).observe(this.canvas);
  }

  share(position) {
    return (position - this.span[0]) / (this.span[1] - this.span[0]);
  }

  /** Where a bond's marker stands, in per cent of the box. A ring runs clockwise from the top. */
  place(bond, isInside) {
    const [share, orbit] = [this.share(bond), 100 * (isInside ? 2 * RADIUS - ORBIT : ORBIT)];
    if (!this.isRing) return { left: `${100 * share}%`, top: "" };
    return {
      left: `${50 + orbit * Math.sin(TURN * share)}%`,
      top: `${50 - orbit * Math.cos(TURN * share)}%`,
    };
  }

  /** The position along the road that is nearest to a pointer. */
  positionAt({ clientX, clientY }) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const [x, y] = [(clientX - left) / width, (clientY - top) / height];
    const share = this.isRing
      ? (Math.atan2(x - 0.5, 0.5 - y) / TURN + 1) % 1
      : Math.min(1, Math.max(0, x));
    return this.span[0] + share * (this.span[1] - this.span[0]);
  }

  /** `stretches` are [from, to, colour, the share of the lane's breadth, the least pixels]. */
  paint(stretches) {
    const [width, height] = this.size.map((each) => Math.round(each * devicePixelRatio));
    if (this.canvas.width !== width || this.canvas.height !== height)
      Object.assign(this.canvas, { width, height });
    const pen = this.canvas.getContext("2d");
    const length = this.isRing ? TURN * RADIUS * width : width;
    pen.clearRect(0, 0, width, height);
    for (const [from, to, colour, breadth, least = 0] of stretches) {
      const extra =
        Math.max(0, (least * devicePixelRatio) / length - this.share(to) + this.share(from)) / 2;
      const [a, b] = [this.share(from) - extra, this.share(to) + extra];
      pen.fillStyle = pen.strokeStyle = colour;
      if (!this.isRing)
        pen.fillRect(a * width, ((1 - breadth) * height) / 2, (b - a) * width, breadth * height);
      else {
        pen.lineWidth = breadth * BREADTH * width;
        pen.beginPath();
        pen.arc(width / 2, height / 2, RADIUS * width, TURN * (a - 0.25), TURN * (b - 0.25));
        pen.stroke();
      }
    }
  }
}
