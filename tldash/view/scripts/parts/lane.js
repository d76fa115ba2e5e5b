// The asphalt and one history's cars, in a line or in a circle.
/** @import { Span } from "../contract" */
import { clip, modulo } from "../../../playback/scripts/numbers.js";
import { element, penOf } from "../dom.js";

// Of a ring, as fractions of its box: the lane's radius and breadth, and the lamps' radius.
const RADIUS = 0.36;
const BREADTH = 0.09;
const LAMP_RADIUS = 0.47;
const TURN = 2 * Math.PI;

/**
 * A patch of paint between two positions.
 * @typedef {object} Patch
 * @property {number} from
 * @property {number} to
 * @property {string} colour
 * @property {number} breadth As a fraction of the lane's.
 * @property {number} [leastPixels] A shorter patch is stretched to this length.
 */

/** A bare canvas, because each Bokeh figure costs several milliseconds a frame. */
export class Lane {
  canvas = element("canvas", { role: "img", ariaLabel: "The cars of one history" });
  /** @type {Span} */
  span = [0, 1];
  isRing = false;
  size = { width: 0, height: 0 };

  /** @param {() => void} resized */
  constructor(resized) {
    new ResizeObserver(([{ contentRect }]) => {
      this.size = contentRect;
      resized();
    }).observe(this.canvas);
  }

  /**
   * How far along the lane a position is, from 0 to 1.
   * @param {number} position
   */
  fractionAt(position) {
    const [start, stop] = this.span;
    return (position - start) / (stop - start);
  }

  /**
   * Where a bond's marker stands, in per cent of the box. A ring runs clockwise from the top.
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

  /** @param {Patch[]} patches */
  paint(patches) {
    const width = Math.round(this.size.width * devicePixelRatio);
    const height = Math.round(this.size.height * devicePixelRatio);
    if (this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, { width, height });
    }
    const pen = penOf(this.canvas);
    const length = this.isRing ? TURN * RADIUS * width : width;
    pen.clearRect(0, 0, width, height);
    for (const { from, to, colour, breadth, leastPixels = 0 } of patches) {
      const leastExtent = (leastPixels * devicePixelRatio) / length;
      const extent = Math.max(leastExtent, this.fractionAt(to) - this.fractionAt(from));
      const start = this.fractionAt((from + to) / 2) - extent / 2;
      if (this.isRing) {
        const angle = TURN * (start - 0.25); // a canvas counts angles from the right
        pen.strokeStyle = colour;
        pen.lineWidth = breadth * BREADTH * width;
        pen.beginPath();
        pen.arc(width / 2, height / 2, RADIUS * width, angle, angle + TURN * extent);
        pen.stroke();
      } else {
        pen.fillStyle = colour;
        pen.fillRect(start * width, ((1 - breadth) * height) / 2, extent * width, breadth * height);
      }
    }
  }
}
