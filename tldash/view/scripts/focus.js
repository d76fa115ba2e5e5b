// What one viewer is looking at. It never reaches the simulation.

const FEWEST_SITES = 12;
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

export class Focus {
  large = "profile";
  sites = 0;
  /** @type {number[] | undefined} The first site and the one after the last, when zoomed in. */
  window;
  /** @type {import("./contract").Frame | undefined} */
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
    if (sites !== this.sites) [this.sites, this.window] = [sites, undefined];
    if (run !== this.followed?.run) this.followed = undefined;
  }

  show(start, width) {
    const count = Math.round(Math.min(this.sites, Math.max(FEWEST_SITES, width)));
    const first = Math.round(Math.min(this.sites - count, Math.max(0, start)));
    this.set({ window: count < this.sites ? [first, first + count] : undefined });
  }

  /** `share` is the place across the picture that stays where it is. */
  zoom(factor, share) {
    const [start, stop] = this.span;
    const width = Math.max(FEWEST_SITES, (stop - start) / factor);
    this.show(start + share * (stop - start - width), width);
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
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, shareAt(event));
    };
    node.addEventListener("wheel", onWheel, { passive: false });
    node.tabIndex = 0;
    node.addEventListener("keydown", (event) => {
      const [start, stop] = this.span;
      const factor = { "+": 2, "=": 2, "-": 0.5, 0: 1e-9, Escape: 1e-9 }[event.key];
      const shift = { ArrowLeft: -0.2, ArrowRight: 0.2 }[event.key];
      if (event.ctrlKey || event.metaKey || !(factor || shift)) return;
      event.preventDefault();
      if (factor) this.zoom(factor, 0.5);
      else this.show(start + shift * (stop - start), stop - start);
    });
  }
}
