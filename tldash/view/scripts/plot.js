// A Bokeh figure that `_plots.py` describes, in a box of its own.
import { box, setText } from "./dom.js";

export class Plot {
  /** `library` is BokehJS, or a promise of it. */
  constructor(library, item, description) {
    this.node = box("plot");
    this.node.setAttribute("role", "img");
    this.node.setAttribute("aria-label", description);
    this.named = new Map();
    this.library = library;
    this.item = item;
    this.tip = box("tip");
    this.node.append(this.tip);
    /** @type {(x: number, y: number) => string} The values at a point, in words. */
    this.describe = () => "";
    for (const type of ["pointermove", "pointerdown", "pointerleave"]) {
      this.node.addEventListener(type, (event) => {
        // A finger's reading stays, since the finger hid it.
        if (type === "pointerleave" && event.pointerType === "touch") return;
        this.pointer = type === "pointerleave" ? undefined : this.sharesAt(event);
        this.explain();
      });
    }
  }

  /** How far across and up the frame a pointer is. */
  sharesAt({ clientX, clientY }) {
    const [outer, inner] = [this.node.getBoundingClientRect(), this.view?.frame.bbox];
    if (!inner) return [0.5, -1];
    return [
      (clientX - outer.left - inner.left) / inner.width,
      (inner.bottom - clientY + outer.top) / inner.height,
    ];
  }

  /** Brings the words under the pointer up to date. */
  explain() {
    const isInside = this.view && this.pointer?.every((share) => share >= 0 && share <= 1);
    if (!isInside) return setText(this.tip, "");
    const { bbox, x_scale, y_scale } = this.view.frame;
    const [across, up] = [
      bbox.left + this.pointer[0] * bbox.width,
      bbox.bottom - this.pointer[1] * bbox.height,
    ];
    setText(this.tip, this.describe(x_scale.invert(across), y_scale.invert(up)));
    Object.assign(this.tip.style, { left: `${across}px`, top: `${up}px` });
    this.tip.style.translate = `${this.pointer[0] > 0.5 ? "calc(-100% - 1em)" : "1em"} ${-100 * (1 - this.pointer[1])}%`;
  }

  label(side, words) {
    this.view.model[side][0].axis_label = words;
  }

  /** Builds the figure, or builds it again, with `colours` in place of the light theme's. */
  mount(colours = {}) {
    this.colours = colours;
    this.mounted = (this.mounted ?? Promise.resolve()).then(() => this.embed());
    return this.mounted;
  }

  async embed() {
    this.discard();
    this.Bokeh = await this.library;
    // A notebook may put an output on the page late or never, and may take it off at any moment.
    for (let pause = 10; !this.view && !this.removed; pause = Math.min(2 * pause, 500)) {
      if (!this.node.isConnected) await new Promise((resume) => setTimeout(resume, pause));
      else {
        await this.build().catch((error) => {
          if (this.node.isConnected) throw error;
        });
      }
    }
  }

  async build() {
    // Bokeh's em is fixed. Ours follows the page's, which grows on a projector.
    this.em = Number.parseFloat(getComputedStyle(this.node).fontSize) || 14;
    const adapted = (key, value) => {
      if (key.startsWith("min_border")) return Math.round((value * this.em) / 14);
      if (typeof value !== "string") return value;
      if (/^[\d.]+em$/.test(value)) return `${Number.parseFloat(value) * this.em}px`;
      return this.colours[value] ?? value;
    };
    const item = JSON.parse(JSON.stringify(this.item), adapted);
    const views = await this.Bokeh.embed.embed_item(item, this.node);
    this.view = views.roots[0];
    for (const model of this.view.model.references()) this.named.set(model.name, model);
  }

  fill(name, data) {
    this.named.get(name).data_source.data = data;
  }

  /** The nearest values that lie within a range of the figure. */
  clip(name, values) {
    const { start, end } = this.named.get(name);
    return values.map((value) => Math.min(end, Math.max(start, value)));
  }

  show(name, visible) {
    this.named.get(name).visible = visible;
  }

  /** Makes Bokeh lay the figure out again, but only when the range really changes. */
  range(name, start, end) {
    const range = this.named.get(name);
    if (range.start !== start || range.end !== end) range.setv({ start, end });
  }

  async remove() {
    this.removed = true;
    await this.mounted;
    this.discard();
  }

  discard() {
    if (!this.view) return;
    const documents = this.Bokeh.documents;
    const index = documents.indexOf(this.view.model.document);
    if (index >= 0) documents.splice(index, 1);
    this.Bokeh.index.delete(this.view);
    this.view.remove();
    this.view = undefined;
  }
}
