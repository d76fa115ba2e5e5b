// The bit-sliced engine of tldash/models, for a page with no Python.
import { timetable, topRate, within } from "./timetable.js";

/** The chances that an end site, if empty, is filled and, if full, is emptied in [start, stop]. */
function endChances(pieces, inward, speed, start, stop) {
  let [fill, empty] = [0, 0];
  within(pieces, start, stop, (span, density) => {
    const [filling, emptying] = [inward * density, (1 - inward) * (1 - density)];
    const rate = filling + emptying;
    if (rate === 0) return;
    const renewed = -Math.expm1(-rate * speed * span);
    fill += renewed * (filling / rate - fill);
    empty += renewed * (emptying / rate - empty);
  });
  return [fill, empty];
}

function popcount(word) {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The relative error that the time step leaves, as `MonteCarlo.bias` gives it. */
export function biasOf({ accuracy, p, ring, lam, sites }) {
  const dt = -Math.log(1 - (accuracy === "draft" ? 1 / 4 : 1 / 8));
  const density = ring ? Math.round(lam * sites) / sites : 0.5;
  const uniform = (1 - 3 * (2 * p - 1) ** 2 * density * (1 - density)) / 12;
  return Math.max(uniform, 0.028) * dt ** 2;
}

/** One history in each bit of a 32-bit word. Even and odd bonds take turns, in Strang order. */
export class Particles {
  constructor({ sites, lam, histories, seed, accuracy, ring }) {
    this.sites = sites;
    this.histories = histories;
    this.ring = ring;
    this.isDraft = accuracy === "draft";
    this.state = Int32Array.of(0x9e3779b9, seed, 0x243f6a88, 1);
    for (let i = 0; i < 20; i++) this.bits();
    const words = Math.ceil(histories / 32);
    this.cells = new Int32Array(words * sites).map(() => (ring ? 0 : this.keep(-1, lam)));
    this.flows = [new Float64Array(32 * words), new Float64Array(32 * words)];
    for (let history = 0; ring && history < 32 * words; history++) {
      for (let site = 0, left = Math.round(lam * sites); site < sites; site++) {
        if ((this.bits() >>> 0) * (sites - site) >= left * 2 ** 32) continue;
        this.cells[(history >> 5) * sites + site] |= 1 << (history & 31);
        left--;
      }
    }
  }

  /** One step of SFC32. */
  bits() {
    const state = this.state;
    const b = state[1];
    const c = state[2];
    const result = (state[0] + b + state[3]) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + result;
    state[3] += 1;
    return result;
  }

  /** Keeps each set bit with any probability, one binary digit of it a round. */
  keep(candidates, probability) {
    if (probability >= 1) return candidates;
    let kept = 0;
    for (
      let open = candidates, digits = (probability * 2 ** 32) | 0;
      open && digits;
      digits <<= 1
    ) {
      const bits = this.bits();
      kept |= open & bits & (digits >> 31);
      open &= ~bits;
    }
    return kept;
  }

  advance(street, duration) {
    const { sites } = this;
    const { p, ring, rates } = street;
    const odds = this.isDraft ? 4 : 8;
    const dt = -Math.log(1 - 1 / odds) / topRate(rates);
    // A faster light beats against the step, so its whole cycles count as their average.
    const { left, right, gates } = timetable(street, duration, Math.min(100, 0.4 / dt));
    const share = (bond, time) => {
      const exact = -odds * Math.expm1(-rates[bond] * time);
      return exact > 1 - 1e-9 ? 1 : exact;
    };
    const whole = rates.map((_, bond) => share(bond, dt));
    const steps = Math.ceil(duration / dt);
    const edge = (step) => Math.max(0, Math.min(duration, step * dt));
    for (let layer = 0; layer <= 2 * steps; layer++) {
      const [step, odd] = [layer >> 1, layer & 1];
      const start = odd ? edge(step) : (edge(step - 1) + edge(step)) / 2;
      const stop = odd ? edge(step + 1) : (edge(step) + edge(step + 1)) / 2;
      const shares =
        stop - start > dt * (1 - 1e-9) ? whole : rates.map((_, k) => share(k, stop - start));
      let jointTime = stop - start;
      for (const { bond, pieces } of gates) {
        let open = 0;
        within(pieces, start, stop, (span, green) => {
          open += span * green;
        });
        shares[bond] = share(bond, open);
        if (bond === sites) jointTime = open;
      }
      // An odd ring's last bond touches both kinds, so it goes before and after the odd ones.
      const last = odd === sites % 2;
      if (ring && last && odd) this.join(share(sites, jointTime / 2), p);
      for (let first = 0; first < this.cells.length; first += sites)
        this.hop(first, odd, shares, p);
      if (ring && last) this.join(share(sites, jointTime / (1 + odd)), p);
      if (!ring && !odd) this.exchange(0, endChances(left, p, rates[0], start, stop));
      if (!ring && last) this.exchange(1, endChances(right, 1 - p, rates[sites], start, stop));
    }
  }

  /** Moves particles between two cells, and returns the histories in which one moved. */
  swap(behind, onward, share, p) {
    const cells = this.cells;
    const here = cells[behind];
    const ahead = cells[onward];
    let hops = this.bits() & this.bits() & (here ^ ahead);
    if (!this.isDraft) hops &= this.bits();
    if (share < 1) hops = this.keep(hops, share);
    hops &= p < 1 ? this.keep(hops, p) ^ ahead : here;
    cells[behind] = here ^ hops;
    cells[onward] = ahead ^ hops;
    return hops;
  }

  hop(first, odd, shares, p) {
    for (let bond = 2 - odd; bond < this.sites; bond += 2) {
      this.swap(first + bond - 1, first + bond, shares[bond], p);
    }
  }

  join(share, p) {
    for (let word = 0; word * this.sites < this.cells.length; word++) {
      const last = (word + 1) * this.sites - 1;
      const before = this.cells[last];
      this.count(1, word, this.swap(last, word * this.sites, share, p), before);
    }
  }

  exchange(end, chances) {
    const [fill, empty] = chances;
    for (let word = 0; word * this.sites < this.cells.length; word++) {
      const site = word * this.sites + end * (this.sites - 1);
      const before = this.cells[site];
      const moved = this.keep(~before, fill) | this.keep(before, empty);
      this.cells[site] ^= moved;
      this.count(end, word, moved, before);
    }
  }

  count(end, word, moved, before) {
    for (let rest = moved; rest; rest &= rest - 1) {
      const bit = 31 - Math.clz32(rest & -rest);
      this.flows[end][32 * word + bit] += ((before >>> bit) & 1) === end ? 1 : -1;
    }
  }

  /** The cars on each site, in the histories from `first` up to `stop`. */
  carsIn(first, stop) {
    const counts = new Float64Array(this.sites);
    for (let word = first >> 5; 32 * word < stop; word++) {
      const fromFirst = -1 << Math.max(0, first - 32 * word);
      const counted = fromFirst & (-1 >>> Math.max(0, 32 * (word + 1) - stop));
      for (let site = 0; site < this.sites; site++) {
        counts[site] += popcount(this.cells[word * this.sites + site] & counted);
      }
    }
    return counts;
  }

  get density() {
    return this.carsIn(0, this.histories).map((count) => count / this.histories);
  }

  get inflows() {
    return this.flows[this.ring ? 1 : 0].slice(0, this.histories);
  }

  get outflows() {
    return this.flows[1].slice(0, this.histories);
  }

  get firstHistory() {
    return this.cells.slice(0, this.sites).map((word) => word & 1);
  }
}
