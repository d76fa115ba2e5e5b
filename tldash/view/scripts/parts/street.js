// The whole street, with one history's cars, and the controls of what is chosen on it.
import { box, button, element, setText } from "../dom.js";
import { placeOf } from "../facts.js";
import { inputsFor } from "../fields.js";
import { carsIn, onTheAxis, originOf, siteOfCar } from "../focus.js";
import { Lane } from "./lane.js";
import { colourOf, Markers } from "./markers.js";
import { toolsFor } from "./tools.js";

const LAMPS = { green: "#009E73", red: "#D55E00", flickers: "#59636e" };

/** How the followed car is doing. Its time is as fine as the frames are. */
function journey(followed, frame, origin) {
  const [site, time] = [siteOfCar(frame, followed.number), (frame.time - followed.time).toFixed(0)];
  if (site === undefined) {
    followed.words ??= `The car left after ${time}, having started at position ${onTheAxis(followed.site + 1, origin)}.`;
    return followed.words;
  }
  const laps = frame.ring ? -Math.floor((followed.number - frame.passed) / carsIn(frame)) : 0;
  return `The car has gone ${site - followed.site + laps * frame.sites} sites in ${time}.`;
}

function stretchesOf(state, span, followed, colour, blue) {
  const [start, stop] = span;
  const { frame, settings } = state;
  const stretches = [[start, stop, colour("#e9edf1"), 1]];
  // Neighbours are painted as one while they are too small to tell apart.
  const gap = stop - start > 300 ? 0 : 0.125;
  for (let site = start; site < stop; site++) {
    if (!frame.particles[site]) continue;
    if (!gap && site > start && frame.particles[site - 1]) stretches.at(-1)[1]++;
    else stretches.push([site + gap, site + 1 - gap, blue, 0.6]);
  }
  for (const [bond, rate] of settings.rates) {
    const shade = `rgb(230 159 0 / ${settings.rates.length > 40 ? Math.max(0, 1 - rate) * 0.7 : 1})`;
    stretches.push([bond, bond, shade, 1, 2]);
  }
  for (const [bond] of frame.lights) {
    const lamp = colourOf(state, bond);
    stretches.push([bond, bond, colour(LAMPS[lamp]), 1, 4]);
    // A green light is a gate with a gap in it, so that it needs no colour to be read.
    if (lamp === "green") stretches.push([bond, bond, colour("#e9edf1"), 0.6, 4]);
  }
  const site = followed && siteOfCar(frame, followed.number);
  if (site !== undefined)
    stretches.push([site, site + 1, colour("#1b1f24"), 1, 11], [site, site + 1, "#19e3b1", 0.8, 7]);
  return stretches;
}

/** @type {import("../contract").PartMaker} */
export function streetPart({ config, act, focus, studio, colour }) {
  const lane = new Lane(() => focus.changed());
  const markers = new Markers(lane, act, config.rules);
  const [clock, report] = [box("clock"), box("journey")];
  const latest = () => markers.state.frame;
  lane.canvas.onclick = (event) => focus.pickCar(latest(), lane.positionAt(event) - 0.5);

  const tools = toolsFor(markers, focus, studio);
  const fold = button("Tools", () => unfold(tools.node.hidden), "fold small");
  const unfold = (open) => ([tools.node.hidden, fold.ariaExpanded] = [!open, open]);
  unfold(false);

  const offset = inputsFor("offset", config.fields.offset, act, true);
  const target = element("select", {
    onchange: () => act({ type: "set", changes: { selected: Number(target.value) } }),
  });
  const aim = element("label", {}, "ν and f act on ", target);
  const rate = element("input", { type: "range", min: 0, max: 1, step: 0.01 });
  rate.oninput = () =>
    markers.edit("spot", markers.chosen.bond, (entry) => entry.splice(1, 1, rate.valueAsNumber));
  const slowness = element("label", {}, "Its rate ", rate);
  const extras = box("extras", offset.node, aim, slowness, report);

  function drawExtras(state) {
    const { settings, frame } = state;
    const bonds = markers.entries("light").map(([bond]) => bond);
    const places = bonds.map((bond) => placeOf(bond, settings));
    if (target.dataset.places !== `${bonds} ${places}`) {
      target.dataset.places = `${bonds} ${places}`;
      const all = new Option(bonds[0] === 0 ? "all but the left light" : "every light", "-1");
      target.replaceChildren(
        all,
        ...bonds.map((bond, i) => new Option(`the light at ${places[i]}`, bond)),
      );
    }
    if (Number(target.value) !== settings.selected) target.value = settings.selected;
    offset.draw(state);
    const spot =
      markers.chosen?.kind === "spot" && settings.rates.find(([k]) => k === markers.chosen.bond);
    if (spot) rate.value = spot[1];
    setText(
      report,
      focus.followed ? journey(focus.followed, frame, originOf(frame, settings.rates)) : "",
    );
    [aim.hidden, slowness.hidden, report.hidden] = [bonds.length < 2, !spot, !focus.followed];
    extras.hidden = aim.hidden && slowness.hidden && report.hidden;
  }

  function draw(state) {
    const { frame } = state;
    [lane.isRing, lane.span] = [frame.ring, frame.ring ? [0, frame.sites] : focus.span];
    markers.draw(state);
    lane.paint(
      stretchesOf(state, lane.span, focus.followed, colour, colour(config.curves[0].colour)),
    );
    lane.canvas.ariaLabel = `One history, with ${carsIn(frame)} cars on ${frame.sites} sites`;
    drawExtras(state);
    tools.draw(state);
    const cycle = frame.lights.length ? `, cycle ${Math.floor(frame.cycles) + 1}` : "";
    const lamp = frame.lights.length === 1 ? `, ${colourOf(state, 0)}` : "";
    setText(clock, `time ${frame.time.toFixed(frame.time < 100 ? 1 : 0)}${cycle}${lamp}`);
  }

  const heading = box("heading", box("title", "One history →"), clock, fold);
  return {
    node: box("", heading, box("lane", lane.canvas, markers.node), extras, tools.node),
    draw,
  };
}
