// A road in a few words, for pins and captions, and for telling whether it is still a scene's.
import { idleSettings, lightEntries } from "../../playback/scripts/settings.js";

const MOST_LISTED = 5;
const SYMBOLS = { lam: "λ", rho_L: "ρ_L", rho_R: "ρ_R", offset: "offset", p: "p", D: "D" };
const ALWAYS_NAMED = ["nu", "f"];

const brief = (number) => String(Number(number.toPrecision(4))).replace("-", "−");

/** One number, or the least and the greatest of several. */
export const extremes = (numbers) =>
  [...new Set([Math.min(...numbers), Math.max(...numbers)])].map(brief).join(" to ");

/** By name, each fact's `words`, and a `key` that is the same only if the fact is. */
function factsOf(settings) {
  const facts = new Map();
  const state = (name, words, value) => facts.set(name, { words, key: JSON.stringify(value) });
  const entries = lightEntries(settings);
  const stateLights = (name, symbol, numbers) => {
    if (numbers.length) state(name, `${symbol} = ${extremes(numbers)}`, numbers);
  };
  const others = entries.filter(([bond]) => bond > 0);
  const left = entries.filter(([bond]) => bond === 0);
  const frequency = (entry) => entry[1];
  const green = (entry) => entry[2];
  stateLights("nu", "ν", others.map(frequency));
  stateLights("f", "f", others.map(green));
  stateLights("left_nu", "left ν", left.map(frequency));
  stateLights("left_f", "left f", left.map(green));
  const idle = idleSettings(settings);
  for (const [name, symbol] of Object.entries(SYMBOLS)) {
    if (!idle.includes(name)) state(name, `${symbol} = ${brief(settings[name])}`, settings[name]);
  }
  const { ring, sites, rates, switched } = settings;
  state("size", `${ring ? "a ring of " : ""}${sites} site${sites > 1 ? "s" : ""}`, [ring, sites]);
  const places = entries.map(([bond]) => placeOf(bond, settings));
  state("lights", listed("light", places, `at ${places.join(", ")}`), places);
  const spots = rates.map(([bond, rate]) => `${brief(rate)} at ${bond}`);
  state("rates", listed("rate", spots, spots.join(", ")), rates);
  // A single light's phase only says when the clock was started.
  const turns = new Map(switched);
  const phases = entries.map(([bond, , , phase]) => (phase + (turns.get(bond) ?? 0)) % 1);
  const shifted = phases.length > 1 && phases.some(Boolean) ? phases : [];
  const rounded = shifted.map((phase) => brief(Number(phase.toFixed(2))));
  state("phases", listed("extra phase", rounded, rounded.join(", ")), shifted);
  return facts;
}

function listed(noun, items, details) {
  if (!items.length) return `no ${noun}s`;
  if (items.length > MOST_LISTED) return `${items.length} ${noun}s`;
  return `${noun}${items.length > 1 ? "s" : ""} ${details}`;
}

/** A road's ends go by name, since its axis may count from either. */
export function placeOf(bond, { ring, sites }) {
  if (ring || bond % sites) return String(bond);
  return bond ? "the exit" : "the entrance";
}

function differences(facts, others) {
  const names = new Set([...facts.keys(), ...others.keys()]);
  return [...names].filter((name) => facts.get(name)?.key !== others.get(name)?.key);
}

/** ν, f, and all else in which `settings` differ from `other`. */
export function roadInWords(settings, other) {
  const facts = factsOf(settings);
  const named = [...ALWAYS_NAMED, ...differences(facts, factsOf(other))];
  return [...facts].filter(([name]) => named.includes(name)).map(([, fact]) => fact.words);
}

/**
 * The name of the chosen scene, unless the road has since become another than its text is about.
 * @param {import("./contract").Config} config
 * @param {import("./contract").Message} state
 */
export function sceneOnShow(config, { scene, settings }) {
  if (!config.scenes[scene]) return null;
  const { changes, invites } = config.scenes[scene];
  const changed = differences(factsOf(settings), factsOf({ ...config.defaults, ...changes }));
  const hasFewerHistories = settings.histories < changes.histories;
  return hasFewerHistories || changed.some((name) => name !== invites) ? null : scene;
}
