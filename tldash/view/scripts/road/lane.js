// Where a street lies on a canvas, in a line or in a circle.
/** @import { Span } from "../contract" */
/** @import { Shape } from "../plotting/shapes.js" */
import { clip, modulo } from "../../../playback/scripts/numbers.js";
import { element, penOf } from "../dom.js";
import { paint, rectangle } from "../plotting/shapes.js";

// Of a ring, as fractions of its box: the lane's radius and breadth, and the lamps' radius.
const RADIUS = 0.36;
const BREADTH = 0.09;
const LAMP_RADIUS = 0.47;
const TURN = 2 * Math.PI;

/** The geometry alone, in pixels. A saved picture has one too. */
export class Layout {
  /** @type {Span} */
  span = [0, 1];
  isRing = false;
  size = { width: 0, height: 0 };

  /**
   * How far along the lane a position is, from 0 to 1.
   * @param {number} position
   */
  fractionAt(position) {
    const [start, stop] = this.span;
    return (position - start) / (stop - start);
  }

  get pixelsPerSite() {
    const [start, stop] = this.span;
    return ((this.isRing ? TURN * RADIUS : 1) * this.size.width) / (stop - start);
  }

  get breadth() {
    return this.isRing ? BREADTH * this.size.width : this.size.height;
  }

  /**
   * The middle of the lane at a position, and the direction of the traffic there.
   * @param {number} position
   */
  placeAt(position, radius = RADIUS) {
    const { width, height } = this.size;
    const fraction = this.fractionAt(position);
    if (!this.isRing) return { x: fraction * width, y: height / 2, angle: 0 };
    const angle = TURN * fraction; // a ring runs clockwise from the top
    const x = width / 2 + radius * width * Math.sin(angle);
    return { x, y: height / 2 - radius * width * Math.cos(angle), angle };
  }

  /**
   * Paint between pairs of positions, across a fraction of the lane's breadth.
   * @param {Span[]} stretches
   * @param {string} colour
   * @returns {Shape}
   */
  band(stretches, colour, breadth = 1, leastPixels = 0) {
    const lineWidth = breadth * this.breadth;
    const paths = stretches.map(([from, to]) => {
      const half = Math.max(to - from, leastPixels / this.pixelsPerSite) / 2;
      const middle = (from + to) / 2;
      if (this.isRing) return this.arc(middle - half, middle + half);
      const { x, y } = this.placeAt(middle - half);
      return rectangle(x, y - lineWidth / 2, 2 * half * this.pixelsPerSite, lineWidth);
    });
    return { path: paths.join(""), colour, lineWidth: this.isRing ? lineWidth : 0 };
  }

  /**
   * In two halves, because one arc cannot go all the way round.
   * @param {number} from
   * @param {number} to
   */
  arc(from, to, radius = RADIUS) {
    const [a, b, c] = [from, (from + to) / 2, to].map((each) => this.placeAt(each, radius));
    const bend = `A${radius * this.size.width} ${radius * this.size.width} 0 0 1`;
    return `M${a.x} ${a.y}${bend} ${b.x} ${b.y}${bend} ${c.x} ${c.y}`;
  }
}

/** A bare canvas, because each Bokeh figure costs several milliseconds a frame. */
export class Lane extends Layout {
  canvas = element("canvas", { role: "img", ariaLabel: "The cars of one history" });

  /** @param {() => void} resized */
  constructor(resized) {
    super();
    new ResizeObserver(([{ contentRect }]) => {
      this.size = contentRect;
      resized();
    }).observe(this.canvas);
  }

  /**
   * Where a bond's marker stands, in per cent of the box.
   * @param {number} bond
   * @param {boolean} isInsideRing
   */
  markerPlace(bond, isInsideRing) {
    const fraction = this.fractionAt(bond);
    if (!this.isRing) return { left: `${100 * fraction}%`, top: "" };
    const radius = 100 * (isInsideRing ? 2 * RADIUS - LAMP_RADIUS : LAMP_RADIUS);
    return {
      left: `${50 + radius * Math.sin(TURN * fraction)}%`,
      top: `${50 - radius * Math.cos(TURN * fraction)}%`,
    };
  }

  /**
   * The position along the road that is nearest to a pointer.
   * @param {MouseEvent} event
   */
  positionAt({ clientX, clientY }) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const x = (clientX - left) / width;
    const y = (clientY - top) / height;
    const fraction = this.isRing ? modulo(Math.atan2(x - 0.5, 0.5 - y) / TURN, 1) : clip(x, 0, 1);
    const [start, stop] = this.span;
    return start + fraction * (stop - start);
  }

  /** @param {Shape[]} shapes */
  paint(shapes) {
    const width = Math.round(this.size.width * devicePixelRatio);
    const height = Math.round(this.size.height * devicePixelRatio);
    if (this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, { width, height });
    }
    const pen = penOf(this.canvas);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    paint(pen, shapes);
  }
}
