// What one viewer is looking at. It never reaches the simulation.

const FEWEST_SITES = 12;
// By this much scrolling, in pixels, the picture grows e-fold. A trackpad reports a pinch as
// scrolling with Ctrl, at the first of these rates.
const PINCH_PIXELS = 100;
const WHEEL_PIXELS = 450;
const PIXELS_BY_DELTA_MODE = [1, 33, 800]; // for pixels, lines and pages
const queues = new WeakMap();

/** The sites of one history's cars, from the front. */
function queueOf(frame) {
  if (!queues.has(frame)) {
    queues.set(frame, [...frame.particles.keys()].filter((i) => frame.particles[i]).reverse());
  }
  return queues.get(frame);
}

/** Cars keep their order, so each is known by how many leave before it. Undefined off the road. */
export function siteOfCar(frame, number) {
  const [queue, rank] = [queueOf(frame), number - frame.passed];
  return queue[frame.ring ? ((rank % queue.length) + queue.length) % queue.length : rank];
}

export const carsIn = (frame) => queueOf(frame).length;

export const carsPast = (frame, bond) =>
  frame.passed + queueOf(frame).filter((site) => site >= bond).length;

/** A plain road is measured from its exit, as in the paper, and a street by its bonds. */
export function originOf({ ring, lights, sites }, rates) {
  return ring || rates.length || lights.some(([bond]) => bond % sites) ? 0 : sites;
}

/** A site or a bond, numbered as on the axis. Sites count from 1 here. */
export const onTheAxis = (number, origin) => String(number - origin).replace("-", "−");

/** One event at most doubles the picture, since a wheel's notch with Ctrl looks like a huge pinch. */
function wheelFactor({ deltaY, deltaMode, ctrlKey }) {
  const pixels = deltaY * PIXELS_BY_DELTA_MODE[deltaMode];
  return Math.min(2, Math.max(0.5, Math.exp(-pixels / (ctrlKey ? PINCH_PIXELS : WHEEL_PIXELS))));
}

export class Focus {
  large = "profile";
  sites = 0;
  /** @type {number[] | undefined} The first site and the one after the last, when zoomed in. */
  window;
  /** @type {number[]} The same before rounding, so that many small zooms add up. */
  exactWindow;
  /** @type {Pick<import("./contract").Message, "frame" | "settings"> | undefined} */
  pinned;
  /** @type {{ run: number, number: number, time: number, site: number, words?: string }} */
  followed;

  constructor(changed) {
    this.changed = changed;
  }

  get span() {
    return this.window ?? [0, this.sites];
  }

  set(changes) {
    Object.assign(this, changes);
    this.changed();
  }

  /** Forgets what belongs to another road. */
  follow({ sites, run }) {
    if (sites !== this.sites) {
      this.sites = sites;
      this.window = this.exactWindow = undefined;
    }
    if (run !== this.followed?.run) this.followed = undefined;
  }

  show(start, width) {
    const exactWidth = Math.min(this.sites, Math.max(FEWEST_SITES, width));
    const exactStart = Math.min(this.sites - exactWidth, Math.max(0, start));
    const count = Math.round(exactWidth);
    const first = Math.min(this.sites - count, Math.round(exactStart));
    this.set({
      window: count < this.sites ? [first, first + count] : undefined,
      exactWindow: [exactStart, exactStart + exactWidth],
    });
  }

  /** `share` is the place across the picture that stays where it is. */
  zoom(factor, share) {
    const [start, stop] = this.exactWindow ?? this.span;
    const width = Math.max(FEWEST_SITES, (stop - start) / factor);
    this.show(start + share * (stop - start - width), width);
  }

  showAll() {
    this.show(0, this.sites);
  }

  /** By a share of the picture's width. */
  pan(share) {
    const [start, stop] = this.span;
    this.show(start + share * (stop - start), stop - start);
  }

  /** Follows the car that is nearest to a site. */
  pickCar(frame, site) {
    const distances = queueOf(frame).map((each) => Math.abs(each - site));
    if (!distances.length) return;
    const number = frame.passed + distances.indexOf(Math.min(...distances));
    const { run, time } = frame;
    this.set({ followed: { run, number, time, site: siteOfCar(frame, number) } });
  }

  /** Zooms and pans by wheel, drag, pinch and keys. `shareAt` places a pointer across the road. */
  steerWith(node, shareAt, takesTheWheel) {
    const pointers = new Map();
    let grip;
    const measure = () => {
      const [a, b = a] = pointers.values();
      return { middle: (a + b) / 2, spread: Math.abs(a - b), span: this.span };
    };
    node.addEventListener("pointerdown", (event) => {
      node.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, shareAt(event));
      grip = measure();
    });
    node.addEventListener("pointermove", (event) => {
      if (!pointers.has(event.pointerId)) return;
      pointers.set(event.pointerId, shareAt(event));
      const [{ middle, spread }, [start, stop]] = [measure(), grip.span];
      const width = (stop - start) * (spread && grip.spread ? grip.spread / spread : 1);
      this.show(start + grip.middle * (stop - start) - middle * width, width);
    });
    node.addEventListener("lostpointercapture", (event) => {
      pointers.delete(event.pointerId);
      grip = measure();
    });
    node.addEventListener("dblclick", (event) => this.zoom(this.window ? 1e-9 : 4, shareAt(event)));
    const onWheel = (event) => {
      if (!(takesTheWheel() || event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.zoom(wheelFactor(event), shareAt(event));
    };
    node.addEventListener("wheel", onWheel, { passive: false });
    node.tabIndex = 0;
    node.addEventListener("keydown", (event) => {
      const factor = { "+": 2, "=": 2, "-": 0.5, 0: 1e-9, Escape: 1e-9 }[event.key];
      const shift = { ArrowLeft: -0.2, ArrowRight: 0.2 }[event.key];
      if (event.ctrlKey || event.metaKey || !(factor || shift)) return;
      event.preventDefault();
      if (factor) this.zoom(factor, 0.5);
      else this.pan(shift);
    });
  }
}
