// The physics of an embedded page: the draft bit-sliced step, the mean field and Γ.
// It mirrors tldash/models and tldash/theory, and is tested against the same reference values.
//
// A road is { p, left, right }. An end is a density or a light { nu, f, phase }, where phase is
// the light's place in its cycle when the call to advance begins.

const DT = -Math.log(3 / 4);
// A faster light beats against the step, so its whole cycles count as their average.
const RESOLVED_NU = 0.4 / DT;

const fraction = (x) => x - Math.floor(x);

/** One end's reservoir over a duration, as [stop time, density] pieces. */
function reservoir(end, whenGreen, duration, resolvedNu) {
  if (typeof end === "number") return [[duration, end]];
  const { nu, f } = end;
  const density = (green) => (whenGreen ? green : 1 - green);
  const phase = fraction(end.phase);
  if (nu === 0) return [[duration, density(Number(phase < f))]];
  const last = phase + nu * duration;
  const pieces = [];
  const add = (cycles, green) => {
    if (cycles > phase) pieces.push([Math.min(duration, (cycles - phase) / nu), density(green)]);
  };
  for (let cycle = 0; cycle < last; cycle++) {
    const middle = cycle + f / 2;
    const whole = Math.floor(last - middle);
    if (nu > resolvedNu && middle >= phase && whole > 0) {
      add(middle, 1);
      add(middle + whole, f);
      cycle += whole;
    }
    add(cycle + f, 1);
    add(cycle + 1, 0);
  }
  return [...pieces, [duration, pieces.at(-1)?.[1] ?? density(Number(phase < f))]];
}

/** The chances that an end site, if empty, is filled and, if full, is emptied in [start, stop]. */
function endChances(pieces, inward, start, stop) {
  let [fill, empty, from] = [0, 0, 0];
  for (const [to, density] of pieces) {
    const span = Math.min(to, stop) - Math.max(from, start);
    const [filling, emptying] = [inward * density, (1 - inward) * (1 - density)];
    const rate = filling + emptying;
    if (span > 0 && rate > 0) {
      const renewed = -Math.expm1(-rate * span);
      fill += renewed * (filling / rate - fill);
      empty += renewed * (emptying / rate - empty);
    }
    from = to;
  }
  return [fill, empty];
}

function popcount(word) {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** One history in each bit of a 32-bit word. Even and odd bonds take turns, in Strang order. */
export class Particles {
  constructor(sites, initial, histories, seed) {
    this.sites = sites;
    this.histories = histories;
    this.state = Int32Array.of(0x9e3779b9, seed, 0x243f6a88, 1);
    for (let i = 0; i < 20; i++) this.bits();
    const words = Math.ceil(histories / 32);
    this.cells = new Int32Array(words * sites).map(() => this.keep(-1, initial));
    this.flows = [new Float64Array(32 * words), new Float64Array(32 * words)];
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

  advance(road, duration) {
    const { p } = road;
    const left = reservoir(road.left, true, duration, RESOLVED_NU);
    const right = reservoir(road.right, false, duration, RESOLVED_NU);
    const steps = Math.ceil(duration / DT);
    const edge = (step) => Math.max(0, Math.min(duration, step * DT));
    for (let layer = 0; layer <= 2 * steps; layer++) {
      const [step, odd] = [layer >> 1, layer & 1];
      const start = odd ? edge(step) : (edge(step - 1) + edge(step)) / 2;
      const stop = odd ? edge(step + 1) : (edge(step) + edge(step + 1)) / 2;
      const share = -4 * Math.expm1(start - stop);
      for (let first = 0; first < this.cells.length; first += this.sites) {
        this.hop(first + 1 - odd, first + this.sites - 1, share > 1 - 1e-9 ? 1 : share, p);
      }
      if (!odd) this.exchange(0, ...endChances(left, p, start, stop));
      if (odd === this.sites % 2) this.exchange(1, ...endChances(right, 1 - p, start, stop));
    }
  }

  hop(start, stop, share, p) {
    const cells = this.cells;
    for (let site = start; site < stop; site += 2) {
      const here = cells[site];
      const ahead = cells[site + 1];
      let hops = this.bits() & this.bits() & (here ^ ahead);
      if (share < 1) hops = this.keep(hops, share);
      hops &= p < 1 ? this.keep(hops, p) ^ ahead : here;
      cells[site] = here ^ hops;
      cells[site + 1] = ahead ^ hops;
    }
  }

  exchange(end, fill, empty) {
    for (let word = 0; word * this.sites < this.cells.length; word++) {
      const site = word * this.sites + end * (this.sites - 1);
      const before = this.cells[site];
      let moved = this.keep(~before, fill) | this.keep(before, empty);
      this.cells[site] ^= moved;
      while (moved) {
        const bit = 31 - Math.clz32(moved);
        this.flows[end][32 * word + bit] += ((before >>> bit) & 1) === end ? 1 : -1;
        moved ^= 1 << bit;
      }
    }
  }

  get density() {
    const counts = new Float64Array(this.sites);
    for (let word = 0; 32 * word < this.histories; word++) {
      const counted = -1 >>> Math.max(0, 32 * (word + 1) - this.histories);
      for (let site = 0; site < this.sites; site++) {
        counts[site] += popcount(this.cells[word * this.sites + site] & counted);
      }
    }
    return counts.map((count) => count / this.histories);
  }

  get inflows() {
    return this.flows[0].slice(0, this.histories);
  }

  get outflows() {
    return this.flows[1].slice(0, this.histories);
  }

  get firstHistory() {
    return this.cells.slice(0, this.sites).map((word) => word & 1);
  }
}

// Shu and Osher's third-order Runge–Kutta method: how far each stage moves, and its weight.
const STAGES = [
  [1, 1 / 6],
  [1 / 4, 1 / 6],
  [2 / 3, 2 / 3],
];

export class MeanField {
  outflow = 0;

  constructor(sites, initial, D) {
    this.density = new Float64Array(sites).fill(initial);
    this.stage = new Float64Array(sites + 2).fill(initial);
    this.D = D;
  }

  advance(road, duration) {
    const left = reservoir(road.left, true, duration, Number.POSITIVE_INFINITY);
    const right = reservoir(road.right, false, duration, Number.POSITIVE_INFINITY);
    const longest = 0.2 / Math.max(2 * this.D + 2 * road.p - 1, 1);
    for (let [time, i, j] = [0, 0, 0]; time < duration; ) {
      while (left[i][0] <= time) i++;
      while (right[j][0] <= time) j++;
      const stop = Math.min(left[i][0], right[j][0]);
      const steps = Math.ceil((stop - time) / longest);
      [this.stage[0], this.stage[this.stage.length - 1]] = [left[i][1], right[j][1]];
      for (let step = 0; step < steps; step++) this.step((stop - time) / steps, road.p);
      time = stop;
    }
  }

  step(dt, p) {
    const { density, stage, D } = this;
    const current = (here, ahead) =>
      p * here * (1 - ahead) - (1 - p) * ahead * (1 - here) - (D - 0.5) * (ahead - here);
    for (const [moved, weight] of STAGES) {
      let arriving = current(stage[0], stage[1]);
      for (let site = 0; site < density.length; site++) {
        const leaving = current(stage[site + 1], stage[site + 2]);
        const euler = stage[site + 1] + dt * (arriving - leaving);
        stage[site + 1] = density[site] + moved * (euler - density[site]);
        arriving = leaving;
      }
      this.outflow += weight * dt * arriving;
    }
    density.set(stage.subarray(1, -1));
  }
}

/** Γ at x <= 0, in sites divided by the period, `phase` cycles into the cycle. */
export function gamma(x, phase, f, p) {
  if (f === 0 || f === 1 || p === 0.5) return (1 + Math.sqrt(1 - f)) / 2;
  const [y, tau] = [-x / (2 * p - 1), fraction(phase)];
  const shockAge =
    f * y >= 1 - f
      ? Math.sqrt(0.25 + (y * y) / (1 - f)) - 0.5
      : y + f / 2 + Math.sqrt(f * (y + f / 4)) - 1;
  const age = Math.ceil(shockAge - tau) + tau;
  return y < age ? 0.5 + y / (2 * age) : 1;
}
