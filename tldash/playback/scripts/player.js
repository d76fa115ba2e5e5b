// Turns settings and elapsed time into frames, as `_player.py` and `_clocks.py` do.
import { MeanField } from "./field.js";
import { lapsFor, Meter } from "./meter.js";
import { biasOf, Particles } from "./particles.js";
import { lightsOf } from "./settings.js";
import { countsOf } from "./settling.js";
import { drawnSites } from "./thinning.js";
import { topRate } from "./timetable.js";

// About 25 ms of work. Past it time runs slower; the physics is the same.
const CELL_TIME_PER_FRAME = 1.5e7;
// A road is developed after what a viewer sees in this time, and at least this many cycles.
const DEVELOPING_SECONDS = 8;
const DEVELOPING_CYCLES = 4;
const DEVELOPING_FRAMES = 60;

const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
const fraction = (x) => (Math.round((x - Math.floor(x)) * 1e9) / 1e9) % 1;

/** One run of the road, from time 0. */
export class Player {
  time = 0;
  cycles = 0;
  /** How far each frequency's clock is ahead, and the lights with the phases they really have. */
  leads = new Map();
  lights = [];
  /** By bond, the time from which each light has run as it does now. */
  since = new Map();
  /** The count of cycles that it is being run ahead to, unseen. */
  developedCycles = 0;

  /** @param {import("../../view/scripts/contract").Config["rules"]} rules */
  constructor(values, rules, run) {
    const { sites, lam, ring, D } = values;
    this.rules = rules;
    this.run = run;
    this.particles = new Particles(values);
    this.meanField = new MeanField(sites, ring ? Math.round(lam * sites) / sites : lam, D);
    this.firstCars = sites * mean(this.particles.density);
    this.apply(values);
  }

  apply(values) {
    const leads = new Map();
    const clock = (light) => `${light[0] === 0} ${light[1]}`;
    const wanted = lightsOf(values);
    for (const light of wanted) {
      const before = this.lights.find(([bond]) => bond === light[0]);
      const kept = this.leads.get(clock(light)) ?? leads.get(clock(light));
      if (kept !== undefined) leads.set(clock(light), kept);
      else if (before)
        leads.set(clock(light), this.leads.get(clock(before)) + (before[1] - light[1]) * this.time);
    }
    this.leads = new Map(wanted.map((light) => [clock(light), leads.get(clock(light)) ?? 0]));
    const kept = new Set(values.p === this.values?.p ? this.lights.map(String) : []);
    this.lights = wanted.map((light) => light.with(3, light[3] + this.leads.get(clock(light))));
    const since = (light) => (kept.has(String(light)) ? this.since.get(light[0]) : this.time);
    this.since = new Map(this.lights.map((light) => [light[0], since(light)]));
    this.values = values;
    const road = JSON.stringify([this.lights, values.rates, values.p, values.rho_L, values.rho_R]);
    if (road === this.road) return;
    this.road = road;
    this.rates = new Float64Array(values.sites + 1).fill(1);
    for (const [bond, rate] of values.rates) this.rates[bond] = rate;
    const moving = this.lightsNow().filter(([, nu]) => nu >= 1e-6);
    const exit = moving.find(([bond]) => bond === values.sites);
    const [, nu, , place] = exit ??
      moving.sort((a, b) => a[1] - b[1])[0] ?? [0, 0.01, 0, 0.01 * this.time];
    this.nu = nu;
    this.cycles += fraction(place - this.cycles);
    this.developedCycles = 0;
    const laps = lapsFor(nu, this.lights, this.rules.frequencies[0]);
    this.meter = new Meter(this.cycles, 1 / nu, laps, biasOf(values));
  }

  develop() {
    const seen = Math.round(DEVELOPING_SECONDS * this.values.speed * this.nu);
    this.developedCycles = Math.max(DEVELOPING_CYCLES, seen);
  }

  get isDeveloping() {
    return this.cycles < this.developedCycles;
  }

  lightsNow() {
    return this.lights.map(([bond, nu, f, phase]) => [
      bond,
      nu,
      f,
      fraction(phase + nu * this.time),
      this.time - this.since.get(bond),
    ]);
  }

  /** Returns the share of the wanted time that it could afford, and a frame unless one is held. */
  play(elapsed, window) {
    const { sites, histories, speed, p, D, strobe, accuracy, rates } = this.values;
    const effort = (p < 1 || rates.length > sites / 4 ? 3 : 1) * (accuracy === "draft" ? 1 : 2.5);
    const cost = sites * (histories * effort + 400 * D) * topRate(this.rates);
    const affordable = CELL_TIME_PER_FRAME / cost;
    if (this.isDeveloping) {
      const step = Math.min(this.developedCycles / DEVELOPING_FRAMES, affordable * this.nu);
      this.advanceTo(Math.min(this.developedCycles, this.cycles + step));
      return { pace: 1, frame: this.frame(window) };
    }
    const duration = Math.min(elapsed * speed, affordable);
    const target = this.cycles + duration * this.nu;
    const flashes = strobe && Math.floor(target) > this.cycles;
    this.advanceTo(flashes ? Math.floor(target) : target);
    const frame = flashes || !strobe ? this.frame(window) : null;
    this.advanceTo(target);
    return { pace: duration / (elapsed * speed), frame };
  }

  advanceTo(cycles) {
    const { particles, meanField, meter, rates } = this;
    const { p, ring, rho_L, rho_R } = this.values;
    while (this.cycles < cycles) {
      const stop = Math.min(cycles, meter.due);
      const duration = (stop - this.cycles) / this.nu;
      const street = { p, ring, left: rho_L, right: rho_R, lights: this.lightsNow(), rates };
      particles.advance(street, duration);
      meanField.advance(street, duration);
      this.time += duration;
      this.cycles = stop;
      meter.count(this.firstCars + mean(particles.inflows) - mean(particles.outflows), duration);
      if (stop === meter.due) meter.read(countsOf(this.time, particles, meanField));
    }
  }

  /** @returns {import("../../view/scripts/contract").Frame} */
  frame(window) {
    const { values, particles, run, time, cycles } = this;
    const { sites, histories, speed, nu, f, D, p, lam, rho_L, rho_R, ring } = values;
    const [density, field] = [particles.density, this.meanField.density];
    const street = { lights: this.lights, rates: values.rates };
    const stretch = (start, stop) => {
      const drawn = drawnSites(street, this.rules.points, start, stop);
      const sampled = (curve) => drawn.map((site) => Math.min(1, Math.max(0, curve[site])));
      return { drawn, curves: { monte_carlo: sampled(density), mean_field: sampled(field) } };
    };
    return {
      ...{ run, time, cycles, sites, histories, speed, nu, f, D, p, lam, rho_L, rho_R, ring },
      lights: this.lightsNow(),
      isDeveloping: this.isDeveloping,
      ...stretch(0, sites),
      close: window && window[1] <= sites ? { window, ...stretch(window[0], window[1]) } : null,
      particles: particles.firstHistory,
      passed: particles.flows[1][0],
      inflow: mean(particles.inflows),
      outflow: mean(particles.outflows),
      reading: this.meter.reading,
    };
  }
}
