// The view's end of the stream. `playback/_viewer.py` is the other.
import { evenSites } from "../../playback/scripts/thinning.js";

const LEVELS = 2 ** 16 - 1;
const SILENCE_MS = 1000;
const MOST_UNANSWERED = 3;

function bytes(text) {
  const characters = atob(text);
  return new Uint8Array(characters.length).map((_, i) => characters.charCodeAt(i));
}

function unpack(frame) {
  if (typeof frame.particles !== "string") return;
  const packed = bytes(frame.particles);
  frame.particles = new Uint8Array(frame.sites).map((_, i) => (packed[i >> 3] >> (i & 7)) & 1);
  unpackStretch(frame, 0, frame.sites);
  if (frame.close) unpackStretch(frame.close, frame.close.window[0], frame.close.window[1]);
}

function unpackStretch(stretch, start, stop) {
  const { curves, drawn } = stretch;
  for (const [name, text] of Object.entries(curves)) {
    const levels = new Uint16Array(bytes(text).buffer);
    curves[name] = new Float32Array(levels).map((level) => level / LEVELS);
  }
  stretch.drawn = drawn
    ? new Float64Array(new Uint16Array(bytes(drawn).buffer))
    : evenSites(curves.monte_carlo.length, stop, start);
}

export class Connection {
  /** @type {import("./contract").Message} All that has been heard, and not since replaced. */
  heard = {};
  /** Changes that are still on their way. They are shown at once, and no echo may undo them. */
  pending = {};
  name = Math.random().toString(36).slice(2);
  count = 0;
  live = false;
  unanswered = 0;
  spokeAt = 0;

  /**
   * @param {import("./contract").Channel} channel
   * @param {(message: import("./contract").Message) => void} changed
   */
  constructor(channel, changed) {
    this.channel = channel;
    this.changed = changed;
    this.stopListening = channel.listen((message) => this.receive(message));
    this.timer = setInterval(() => this.probe(), SILENCE_MS / 6);
    this.acknowledge(false);
  }

  /** @returns {import("./contract").Message} */
  get state() {
    const { settings } = this.heard;
    return { ...this.heard, settings: settings && { ...settings, ...this.pending } };
  }

  get isSilent() {
    return this.unanswered >= MOST_UNANSWERED;
  }

  receive(message) {
    if (message.view !== this.name) return;
    if (message.frame) unpack(message.frame);
    Object.assign(this.heard, message);
    // After a silence, an action that is still unanswered was lost.
    if (this.unanswered) this.heard.heard = this.count;
    if (this.heard.heard === this.count) this.pending = {};
    this.unanswered = 0;
    this.changed(message);
  }

  /** @param {import("./contract").Action} action */
  act(action) {
    if (action.type === "set") Object.assign(this.pending, action.changes);
    this.heard.refused = undefined;
    if (!this.unanswered) this.spokeAt = performance.now();
    this.tell({ ...action, count: ++this.count });
    this.changed({});
  }

  /** Says that all is drawn, unless that is old news. */
  acknowledge(live, window = undefined) {
    const serial = this.heard.serial ?? 0;
    if (serial === this.acknowledged && live === this.live && window === this.window) return;
    this.window = window;
    [this.acknowledged, this.live, this.spokeAt] = [serial, live, performance.now()];
    this.tell({ type: "drawn", serial, live, window });
  }

  /** Repeats its last word when an answer is overdue, which makes Python send everything again. */
  probe() {
    const { settings, heard = 0, serial = 0, closed } = this.heard;
    const expects =
      this.channel.recover || !settings || heard < this.count || (this.live && settings.playing);
    const overdue = performance.now() - this.spokeAt > SILENCE_MS && serial === this.acknowledged;
    if (closed || !expects || !overdue || document.hidden) return;
    this.unanswered++;
    this.acknowledged = undefined;
    this.acknowledge(this.live, this.window);
    if (this.isSilent) this.changed({});
  }

  tell(action) {
    if (!this.heard.closed) this.channel.send({ ...action, view: this.name });
  }

  stop() {
    clearInterval(this.timer);
    this.tell({ type: "gone" });
    this.heard.closed = true;
    this.stopListening();
  }
}
