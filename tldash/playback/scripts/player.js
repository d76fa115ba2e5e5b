// Turns settings and elapsed time into the frames that the screen draws, as `_player.py` does.
import { gamma, MeanField, Particles } from "./engine.js";

// About 25 ms of work. Past it time runs slower; the physics is the same.
const CELL_TIME_PER_FRAME = 1.5e7;

const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

/** The middles of the sampled sites, with the light at 0. */
export function positions(sites, points) {
  const site = (i) => Math.floor((i * (sites - 1)) / (points - 1));
  return Float64Array.from({ length: points }, (_, i) => site(i) + 0.5 - sites);
}

export class Player {
  run = 0;
  time = 0;
  cycles = 0;
  leftCycles = 0;

  /** `values` is shared with the controls. Call `changed` after each change to it. */
  constructor(values, { restarting, limits }) {
    this.values = values;
    this.restarting = restarting;
    this.limits = limits;
    this.restart();
  }

  restart() {
    const { sites, lam, histories, seed, D } = this.values;
    this.particles = new Particles(sites, lam, histories, seed);
    this.meanField = new MeanField(sites, lam, D);
    this.time = this.cycles = this.leftCycles = 0;
    this.run++;
    this.restartMeter();
  }

  changed(name) {
    if (this.restarting.includes(name)) this.restart();
    else if (!/^(speed|playing|show_)/.test(name)) this.restartMeter();
  }

  restartMeter() {
    this.meter = { due: Math.max(1, Math.ceil(this.cycles)), start: null, reading: null };
  }

  /** Returns the share of the wanted time that it could afford, and a frame unless one is held. */
  play(elapsed) {
    const { sites, histories, speed, nu, p, D, strobe } = this.values;
    const cost = sites * (histories * (p < 1 ? 3 : 1) + 400 * D);
    const duration = Math.min(elapsed * speed, CELL_TIME_PER_FRAME / cost);
    const target = this.cycles + duration * nu;
    const flashes = strobe && Math.floor(target) > this.cycles;
    this.advanceTo(flashes ? Math.floor(target) : target);
    const frame = flashes || !strobe ? this.frame() : null;
    this.advanceTo(target);
    return { pace: duration / (elapsed * speed), frame };
  }

  advanceTo(cycles) {
    const { nu, f, p, rho_L, left_light, left_nu, left_f } = this.values;
    while (this.cycles < cycles) {
      const stop = Math.min(cycles, this.meter.due);
      const duration = (stop - this.cycles) / nu;
      const left = left_light ? { nu: left_nu, f: left_f, phase: this.leftCycles } : rho_L;
      const road = { p, left, right: { nu, f, phase: this.cycles } };
      this.particles.advance(road, duration);
      this.meanField.advance(road, duration);
      this.time += duration;
      this.leftCycles += left_nu * duration;
      this.cycles = stop;
      if (stop === this.meter.due) this.readMeter();
    }
  }

  readMeter() {
    const { meter, time, cycles } = this;
    const now = { time, cycles, outflows: this.particles.outflows, field: this.meanField.outflow };
    meter.due += Math.ceil(this.limits.lap * this.values.nu);
    meter.start ??= now;
    const { start } = meter;
    if (start === now) return;
    const fluxes = now.outflows.map(
      (count, i) => (count - start.outflows[i]) / (time - start.time),
    );
    const flux = mean(fluxes);
    const variance = mean(fluxes.map((each) => (each - flux) ** 2));
    meter.reading = {
      cycles: cycles - start.cycles,
      flux,
      flux_error: fluxes.length > 1 ? Math.sqrt(variance / (fluxes.length - 1)) : null,
      mean_field_flux: (now.field - start.field) / (time - start.time),
    };
  }

  frame() {
    const { values, particles, run, time, cycles } = this;
    const { sites, histories, speed, nu, f, p, D, left_light, left_nu, left_f } = values;
    const x = positions(sites, Math.min(sites, this.limits.points));
    const sampled = (curve) => x.map((at) => Math.min(1, Math.max(0, curve[at - 0.5 + sites])));
    const arriving = left_light ? 1 - gamma(-1, 0, left_f, 0.5) : values.rho_L;
    return {
      ...{ run, time, cycles, sites, histories, speed, nu, f, D },
      left: left_light ? { green: this.leftCycles % 1 < left_f, nu: left_nu, f: left_f } : null,
      unjammed: [arriving, values.lam],
      slow_flux: (f * (2 * p - 1)) / 4,
      curves: {
        monte_carlo: sampled(particles.density),
        mean_field: sampled(this.meanField.density),
        gamma: x.map((at) => gamma(at * nu, cycles, f, p)),
      },
      particles: particles.firstHistory.slice(-this.limits.strip),
      inflow: mean(particles.inflows),
      outflow: mean(particles.outflows),
      reading: this.meter.reading,
    };
  }
}
