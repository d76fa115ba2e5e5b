// Turns settings and elapsed time into frames, as `_player.py`, `_clocks.py` and `_meter.py` do.
import { MeanField } from "./field.js";
import { Particles } from "./particles.js";
import { lightEntries } from "./settings.js";
import { topRate } from "./timetable.js";

// About 25 ms of work. Past it time runs slower; the physics is the same.
const CELL_TIME_PER_FRAME = 1.5e7;
const EVEN_ENOUGH = 0.05;

const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
const fraction = (x) => (Math.round((x - Math.floor(x)) * 1e9) / 1e9) % 1;

/** The sites that `points` values of a curve stand for, out of those from `start` up to `stop`. */
export function sampledSites(points, stop, start = 0) {
  const site = (_, i) => start + Math.floor((i * (stop - start - 1)) / (points - 1 || 1));
  return Float64Array.from({ length: points }, site);
}

export class Meter {
  reading = null;
  start = null;
  cars = 0;
  carTime = 0;

  constructor(cycles, lap) {
    this.due = Math.max(1, Math.ceil(cycles));
    this.lap = Math.ceil(lap);
  }

  count(cars, duration) {
    if (this.start) this.carTime += (duration * (this.cars + cars)) / 2;
    this.cars = cars;
  }

  read(time, outflows, field, density) {
    const { start, due } = this;
    this.start ??= { due, time, outflows, field, density };
    this.due += this.lap;
    if (!start) return;
    const duration = time - start.time;
    const fluxes = outflows.map((count, i) => (count - start.outflows[i]) / duration);
    const flux = mean(fluxes);
    const variance = mean(fluxes.map((each) => (each - flux) ** 2));
    let [gain, least, most] = [0, 0, 0];
    for (const [site, rho] of density.entries()) {
      gain += rho - start.density[site];
      [least, most] = [Math.min(least, gain), Math.max(most, gain)];
    }
    const noise = 2 * Math.sqrt(density.length / outflows.length);
    this.reading = {
      cycles: due - start.due,
      flux,
      flux_error: fluxes.length > 1 ? Math.sqrt(variance / (fluxes.length - 1)) : null,
      mean_field_flux: (field - start.field) / duration,
      travel_time: flux > 0 ? this.carTime / duration / flux : null,
      is_settling: most - least > EVEN_ENOUGH * Math.abs(flux) * duration + noise,
    };
  }
}

/** One run of the road, from time 0. */
export class Player {
  time = 0;
  cycles = 0;
  /** How far each frequency's clock is ahead, and the lights with the phases they really have. */
  leads = new Map();
  lights = [];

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
    const [leads, clock] = [new Map(), ([bond, nu]) => `${bond === 0} ${nu}`];
    const wanted = lightEntries(values);
    for (const light of wanted) {
      const before = this.lights.find(([bond]) => bond === light[0]);
      const kept = this.leads.get(clock(light)) ?? leads.get(clock(light));
      if (kept !== undefined) leads.set(clock(light), kept);
      else if (before)
        leads.set(clock(light), this.leads.get(clock(before)) + (before[1] - light[1]) * this.time);
    }
    this.leads = new Map(wanted.map((light) => [clock(light), leads.get(clock(light)) ?? 0]));
    this.lights = wanted.map((light, i) =>
      light.with(3, light[3] - i * values.offset + this.leads.get(clock(light))),
    );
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
    this.meter = new Meter(this.cycles, this.rules.lap * nu);
  }

  lightsNow() {
    return this.lights.map(([bond, nu, f, phase]) => [
      bond,
      nu,
      f,
      fraction(phase + nu * this.time),
    ]);
  }

  /** Returns the share of the wanted time that it could afford, and a frame unless one is held. */
  play(elapsed, window) {
    const { sites, histories, speed, p, D, strobe, accuracy, rates } = this.values;
    const effort = (p < 1 || rates.length > sites / 4 ? 3 : 1) * (accuracy === "draft" ? 1 : 2.5);
    const cost = sites * (histories * effort + 400 * D) * topRate(this.rates);
    const duration = Math.min(elapsed * speed, CELL_TIME_PER_FRAME / cost);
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
      if (stop === meter.due)
        meter.read(this.time, particles.outflows, meanField.outflow, particles.density);
    }
  }

  /** @returns {import("../../view/scripts/contract").Frame} */
  frame(window) {
    const { values, particles, run, time, cycles } = this;
    const { sites, histories, speed, nu, f, D, p, lam, rho_L, rho_R, ring } = values;
    const [density, field] = [particles.density, this.meanField.density];
    const curves = (start, stop) => {
      const chosen = sampledSites(Math.min(stop - start, this.rules.points), stop, start);
      const sampled = (curve) => chosen.map((site) => Math.min(1, Math.max(0, curve[site])));
      return { monte_carlo: sampled(density), mean_field: sampled(field) };
    };
    return {
      ...{ run, time, cycles, sites, histories, speed, nu, f, D, p, lam, rho_L, rho_R, ring },
      lights: this.lightsNow(),
      curves: curves(0, sites),
      close: window && window[1] <= sites ? { window, curves: curves(window[0], window[1]) } : null,
      particles: particles.firstHistory,
      passed: particles.flows[1][0],
      inflow: mean(particles.inflows),
      outflow: mean(particles.outflows),
      reading: this.meter.reading,
    };
  }
}
