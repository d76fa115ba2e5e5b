// The lamps and slow spots on the street, and all that a hand or a keyboard can do to them.
import { lightEntries, withLights } from "../../../playback/scripts/settings.js";
import { box, element, setText } from "../dom.js";

// A lamp that flashed faster than this would be unreadable, and could harm some viewers.
const FASTEST_CYCLES_PER_SECOND = 2.5;
const MOST_MARKERS = 40; // of each kind; more are only painted
const DRAG_PIXELS = 5;
const SWITCHING = "Click to switch it; among several, the first click selects it.";
const HINT = "Drag it or use the arrow keys to move it, and Delete to remove it.";

export class Markers {
  node = box("markers");
  /** @type {import("../contract").Message} */
  state;
  /** @type {{ kind: string, bond: number } | undefined} The last one touched. */
  chosen;

  /** @param {import("./lane.js").Lane} lane */
  constructor(lane, act, rules) {
    this.lane = lane;
    this.act = act;
    this.rules = rules;
  }

  entries(kind) {
    const { settings } = this.state;
    return kind === "light" ? lightEntries(settings) : settings.rates.map((each) => [...each]);
  }

  /** Makes these the entries of one kind, and the one on `bond` the chosen one. */
  commit(kind, entries, bond, more = {}) {
    const { settings } = this.state;
    const changes =
      kind === "light"
        ? {
            ...withLights(settings, entries, this.rules.frequencies),
            selected: entries.length > 1 ? (bond ?? -1) : -1,
          }
        : { rates: entries.sort((a, b) => a[0] - b[0]) };
    Object.assign(changes, more);
    this.chosen = bond === undefined ? undefined : { kind, bond };
    this.state = { ...this.state, settings: { ...settings, ...changes } };
    this.act({ type: "set", changes });
  }

  edit(kind, bond, change, more = {}) {
    const entries = this.entries(kind);
    const entry = entries.find((each) => each[0] === bond);
    if (!entry) return;
    change(entry, entries);
    this.commit(kind, entries, entry[0], more);
  }

  /** In the middle of the longest free stretch in sight. Returns whether there was room. */
  add(kind) {
    const [[start, stop], { nu, f }] = [this.lane.span, this.state.settings];
    const taken = ["light", "spot"].flatMap((each) => this.entries(each).map(([bond]) => bond));
    const edges = [start, ...taken.filter((k) => k > start && k < stop), stop].sort(
      (a, b) => a - b,
    );
    const [[from, to]] = edges
      .slice(1)
      .map((edge, i) => [edges[i], edge])
      .sort((a, b) => b[1] - b[0] - a[1] + a[0]);
    if (to - from < 2) return false;
    const bond = (from + to) >> 1;
    this.commit(
      kind,
      [...this.entries(kind), kind === "light" ? [bond, nu, f, 0] : [bond, 0.5]],
      bond,
    );
    return true;
  }

  remove({ kind, bond }) {
    this.commit(
      kind,
      this.entries(kind).filter((each) => each[0] !== bond),
    );
  }

  move(marker, wanted) {
    const { sites, ring } = this.state.settings;
    const bond = ring ? ((wanted - 1 + sites) % sites) + 1 : Math.min(sites, Math.max(0, wanted));
    if (this.entries(marker.kind).some((each) => each[0] === bond)) return;
    const from = marker.bond;
    marker.bond = bond;
    const isMoved = (at) => marker.kind === "light" && at === from;
    const switched = this.state.settings.switched.map(([at, turn]) => [
      isMoved(at) ? bond : at,
      turn,
    ]);
    this.edit(marker.kind, from, (entry) => entry.splice(0, 1, bond), { switched });
  }

  /** Moves a marker one stride to the left (−1) or to the right (1). */
  nudge(marker, direction, stride = Math.ceil((this.lane.span[1] - this.lane.span[0]) / 100)) {
    this.move(marker, marker.bond + direction * stride);
  }

  /** Among several lamps, the first touch only selects one: a switch would upset their timing. */
  touch({ kind, bond }) {
    const isReady = this.entries(kind).length === 1 || this.state.settings.selected === bond;
    if (kind === "light" && isReady) this.switchLamp(bond);
    else this.edit(kind, bond, () => {});
  }

  /** Turns its cycle to the start of the other colour. A light that never switches is inverted. */
  switchLamp(bond) {
    const [, , f, place] = this.state.frame.lights.find((each) => each[0] === bond) ?? [];
    if (f === undefined) return;
    if (f % 1 === 0) return this.edit("light", bond, (entry) => entry.splice(2, 1, 1 - f));
    const turns = new Map(this.state.settings.switched);
    turns.set(bond, ((turns.get(bond) ?? 0) + (place < f ? f : 1) - place + 1e-6) % 1);
    this.edit("light", bond, () => {}, { switched: [...turns].sort((a, b) => a[0] - b[0]) });
  }

  build(kind) {
    const face = box("face", ...(kind === "light" ? [box("bulb red"), box("bulb green")] : []));
    const marker = element("button", { type: "button", className: `marker ${kind}` }, face);
    let [grip, hasMoved] = [undefined, false];
    marker.kind = kind;
    marker.title = kind === "light" ? `${SWITCHING} ${HINT}` : HINT;
    marker.onpointerdown = (event) => {
      marker.setPointerCapture(event.pointerId);
      [grip, hasMoved] = [event, false];
    };
    marker.onpointermove = (event) => {
      if (!grip) return;
      hasMoved ||=
        Math.hypot(event.clientX - grip.clientX, event.clientY - grip.clientY) > DRAG_PIXELS;
      if (hasMoved) this.move(marker, Math.round(this.lane.positionAt(event)));
    };
    marker.onlostpointercapture = () => {
      grip = undefined;
    };
    marker.onclick = (event) => {
      if (!(hasMoved && event.detail)) this.touch(marker);
    };
    marker.onkeydown = (event) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (direction) this.nudge(marker, direction, event.shiftKey ? 1 : undefined);
      else if (event.key === "Delete" || event.key === "Backspace") this.remove(marker);
      else if (event.key === "Escape") this.commit(kind, this.entries(kind));
      else return;
      event.preventDefault();
    };
    return this.node.appendChild(marker);
  }

  /** @param {import("../contract").Message} state */
  draw(state) {
    this.state = state;
    const spare = new Set(/** @type {any} */ (this.node.children));
    for (const kind of ["light", "spot"]) {
      const entries = this.entries(kind).filter(
        ([bond]) => bond >= this.lane.span[0] && bond <= this.lane.span[1],
      );
      for (const [bond, rate] of entries.length <= MOST_MARKERS ? entries : []) {
        const marker =
          [...spare].find((each) => each.kind === kind && each.bond === bond) ?? this.build(kind);
        spare.delete(marker);
        marker.bond = bond;
        Object.assign(marker.style, this.lane.place(bond, kind === "spot"));
        const isChosen =
          kind === "light"
            ? state.settings.selected === bond
            : this.chosen?.kind === kind && this.chosen.bond === bond;
        marker.classList.toggle("chosen", isChosen);
        if (kind === "light") marker.dataset.colour = colourOf(state, bond);
        else setText(marker.firstChild, `×${Number(rate.toPrecision(2))}`);
        const label =
          kind === "light"
            ? `Light at ${bond}: ${marker.dataset.colour}`
            : `Slow spot at ${bond}: rate ×${Number(rate.toPrecision(2))}`;
        if (marker.ariaLabel !== label) marker.ariaLabel = label;
      }
    }
    for (const marker of spare) marker.remove();
    if (!this.entries(this.chosen?.kind).some(([bond]) => bond === this.chosen?.bond))
      this.chosen = undefined;
  }
}

/** @param {import("../contract").Message} state */
export function colourOf({ frame, settings }, bond) {
  const distance = (light) => Math.abs(light[0] - bond); // a frame lags behind a dragged lamp
  const [, nu, f, place] = frame.lights.toSorted((a, b) => distance(a) - distance(b))[0] ?? [];
  const flickers = settings.playing && f % 1 && nu * frame.speed > FASTEST_CYCLES_PER_SECOND;
  return flickers ? "flickers" : place < f ? "green" : "red";
}
