// The whole street, with one history's cars, and the controls of what is chosen on it.
/** @import { LivePartMaker, LiveState, PartContext, Span } from "../contract" */
/** @import { Followed } from "../focus.js" */
/** @import { Patch } from "./lane.js" */
import { NOTHING_SELECTED } from "../../../playback/scripts/street.js";
import { carsIn, siteOfCar } from "../cars.js";
import { box, element, foldButton, setText } from "../dom.js";
import { placeOf } from "../facts.js";
import { SettingInputs } from "../fields.js";
import { onTheAxis, originOf } from "../plotting/curves.js";
import { StreetEditor } from "./editor.js";
import { Lane } from "./lane.js";
import { lampColour, Markers, MOST_MARKERS } from "./markers.js";
import { toolsFor } from "./tools.js";

const LAMPS = { green: "#009E73", red: "#D55E00", flickers: "#59636e" };
const ASPHALT = "#e9edf1";
const INK = "#1b1f24";
const FOLLOWED = "#19e3b1";
// With more sites than this in sight, neighbouring cars are too small to tell apart.
const MOST_SEPARATE_CARS = 300;

/**
 * How the followed car is doing. Its time is as fine as the frames are.
 * @type {(followed: Followed, state: LiveState) => string}
 */
function journey(followed, state) {
  const { frame } = state;
  const site = siteOfCar(frame, followed.number);
  const time = (frame.time - followed.time).toFixed(0);
  if (Number.isNaN(site)) {
    const start = onTheAxis(followed.site + 1, originOf(state));
    followed.words ??= `The car left after ${time}, having started at position ${start}.`;
    return followed.words;
  }
  const laps = frame.ring ? -Math.floor((followed.number - frame.passed) / carsIn(frame)) : 0;
  return `The car has gone ${site - followed.site + laps * frame.sites} sites in ${time}.`;
}

/** @type {(occupied: Uint8Array, span: Span, colour: string) => Patch[]} */
function carPatches(occupied, span, colour) {
  const [start, stop] = span;
  const areMerged = stop - start > MOST_SEPARATE_CARS;
  const gap = areMerged ? 0 : 0.125;
  /** @type {Patch[]} */
  const patches = [];
  for (let site = start; site < stop; site++) {
    if (!occupied[site]) continue;
    if (areMerged && site > start && occupied[site - 1]) patches[patches.length - 1].to++;
    else patches.push({ from: site + gap, to: site + 1 - gap, colour, breadth: 0.6 });
  }
  return patches;
}

/**
 * All that is painted on the lane, from the bottom up.
 * @type {(state: LiveState, span: Span, context: PartContext) => Patch[]}
 */
function patchesOf(state, span, { config, focus, colour }) {
  const { frame, settings } = state;
  /** @type {Patch[]} */
  const patches = [
    { from: span[0], to: span[1], colour: colour(ASPHALT), breadth: 1 },
    ...carPatches(frame.occupied, span, colour(config.curves[0].colour)),
  ];
  for (const [bond, rate] of settings.rates) {
    // Spots that are too many for markers show their rates by their shades.
    const opacity = settings.rates.length > MOST_MARKERS ? Math.max(0, 1 - rate) * 0.7 : 1;
    const orange = `rgb(230 159 0 / ${opacity})`;
    patches.push({ from: bond, to: bond, colour: orange, breadth: 1, leastPixels: 2 });
  }
  for (const { bond } of frame.lights) {
    const lamp = lampColour(state, bond);
    const gate = { from: bond, to: bond, leastPixels: 4 };
    patches.push({ ...gate, colour: colour(LAMPS[lamp]), breadth: 1 });
    // A green light is a gate with a gap in it, so that it needs no colour to be read.
    if (lamp === "green") patches.push({ ...gate, colour: colour(ASPHALT), breadth: 0.6 });
  }
  const site = focus.followed ? siteOfCar(frame, focus.followed.number) : Number.NaN;
  if (!Number.isNaN(site)) {
    const car = { from: site, to: site + 1 };
    patches.push({ ...car, colour: colour(INK), breadth: 1, leastPixels: 11 });
    patches.push({ ...car, colour: FOLLOWED, breadth: 0.8, leastPixels: 7 });
  }
  return patches;
}

/**
 * The controls under the lane that only some streets need.
 * @param {StreetEditor} editor
 * @param {PartContext} context
 */
function extrasFor(editor, { config, act, focus }) {
  const offset = new SettingInputs("offset", config.fields.offset, act, true);
  const selection = element("select");
  selection.onchange = () => act({ type: "set", changes: { selected: Number(selection.value) } });
  const selectionLabel = element("label", {}, "ν and f act on ", selection);
  const rate = element("input", { type: "range", min: 0, max: 1, step: 0.01 });
  rate.oninput = () => {
    if (editor.chosen) editor.setRate(editor.chosen.bond, rate.valueAsNumber);
  };
  const rateLabel = element("label", {}, "Its rate ", rate);
  const report = box("journey");
  const node = box("extras", offset.node, selectionLabel, rateLabel, report);

  /** @param {LiveState} state */
  function drawSelection({ settings }) {
    const bonds = editor.bondsOf("light");
    const places = bonds.map((bond) => placeOf(bond, settings));
    if (selection.dataset.places !== `${bonds} ${places}`) {
      selection.dataset.places = `${bonds} ${places}`;
      const all = bonds[0] === 0 ? "all but the left light" : "every light";
      selection.replaceChildren(
        new Option(all, String(NOTHING_SELECTED)),
        ...bonds.map((bond, i) => new Option(`the light at ${places[i]}`, String(bond))),
      );
    }
    if (Number(selection.value) !== settings.selected) selection.value = String(settings.selected);
    selectionLabel.hidden = bonds.length < 2;
  }

  /** @param {LiveState} state */
  function draw(state) {
    const { chosen } = editor;
    offset.draw(state);
    drawSelection(state);
    rateLabel.hidden = chosen?.kind !== "spot";
    if (chosen?.kind === "spot") rate.value = String(editor.rates.get(chosen.bond));
    setText(report, focus.followed ? journey(focus.followed, state) : "");
    report.hidden = !focus.followed;
    node.hidden = selectionLabel.hidden && rateLabel.hidden && report.hidden;
  }
  return { node, draw };
}

/** @param {LiveState} state */
function clockWords(state) {
  const { time, cycles, lights } = state.frame;
  const words = [`time ${time.toFixed(time < 100 ? 1 : 0)}`];
  if (lights.length > 0) words.push(`cycle ${Math.floor(cycles) + 1}`);
  if (lights.length === 1) words.push(lampColour(state, lights[0].bond));
  return words.join(", ");
}

/** @type {LivePartMaker} */
export function streetPart(context) {
  const { config, act, focus } = context;
  const lane = new Lane(() => focus.changed());
  const editor = new StreetEditor(config.defaults, config.rules, act);
  const markers = new Markers(lane, editor);
  const extras = extrasFor(editor, context);
  const tools = toolsFor(markers, context);
  const clock = box("clock");
  lane.canvas.onclick = (event) => {
    if (markers.frame) focus.followCarNear(markers.frame, lane.positionAt(event) - 0.5);
  };

  /** @param {LiveState} state */
  function draw(state) {
    const { frame } = state;
    lane.isRing = frame.ring;
    lane.span = frame.ring ? [0, frame.sites] : focus.span;
    editor.follow(state.settings);
    markers.draw(state);
    lane.paint(patchesOf(state, lane.span, context));
    lane.canvas.ariaLabel = `One history, with ${carsIn(frame)} cars on ${frame.sites} sites`;
    extras.draw(state);
    tools.draw(state);
    setText(clock, clockWords(state));
  }

  const fold = foldButton("Tools", tools.node, "fold small");
  const heading = box("heading", box("title", "One history →"), clock, fold);
  const node = box("", heading, box("lane", lane.canvas, markers.node), extras.node, tools.node);
  return { node, draw };
}
