// An experiment: the flux or the travel time against any slider. It gains a point for each value
// that is tried. On a ring, against λ, it is the flow–density diagram.
/** @import { Field, LivePartMaker, LiveState, SettingName, Settings } from "../contract" */
/** @import { Focus } from "../focus.js" */
/** @import { Quantity } from "./collection.js" */
import { diagramOf } from "../../../playback/scripts/diagram.js";
import { leastBy, range } from "../../../playback/scripts/numbers.js";
import { bulkFlux, hasUsualRule } from "../../../playback/scripts/rule.js";
import { idleSettings } from "../../../playback/scripts/street.js";
import { box, button, download, element, setText, swatch } from "../dom.js";
import { roadInFull } from "../facts.js";
import { Collection, QUANTITIES } from "./collection.js";

/** @type {SettingName[]} Those that can change a steady state, and have a slider. */
const VARIABLES = [
  "nu",
  "f",
  "lam",
  "rho_L",
  "rho_R",
  "offset",
  "p",
  "left_nu",
  "left_f",
  "footprint",
  "v_max",
  "slowdown",
  "depth",
  "red",
  "min_green",
  "max_green",
  "detector",
];
const WORDS = { flux: "flux", travel_time: "travel time" };
const DENSITIES = range(81).map((i) => i / 80);

/** @type {WeakMap<Focus, Collection>} */
const collections = new WeakMap();

/** @param {string} label */
const plainly = (label) => label.replace("ρ_L", "ρʟ").replace("ρ_R", "ρʀ");

/**
 * The flux of a ring with no light: exact for the usual rule, and else that of a long ring.
 * @type {(settings: Settings, frame: LiveState["frame"]) => number[]}
 */
function openRing({ sites, p }, frame) {
  if (hasUsualRule(frame))
    return DENSITIES.map((each) => (bulkFlux(each, p) * sites) / (sites - 1));
  return DENSITIES.map((each) => diagramOf(frame).flux(each) / frame.footprint);
}

/**
 * The ends and the ticks of a slider's axis, and their labels where they are not their places.
 * @param {Field} field
 */
function axisOf({ range: [low, high, step] = [0, 1, 0], log }) {
  const middle = step === 1 ? Math.floor((low + high) / 2) : (low + high) / 2;
  const margin = 0.03 * (high - low);
  const ticks = log ? range(high - low + 1).map((i) => low + i) : [low, middle, high];
  const labels = ticks.map((tick) => [
    tick,
    String(log ? Number((10 ** tick).toPrecision(1)) : tick),
  ]);
  return {
    start: low - margin,
    end: high + margin,
    ticks,
    labels: new Map(/** @type {[number, string][]} */ (labels)),
  };
}

/** @type {(cells: unknown[]) => string} */
const csvLine = (cells) =>
  cells
    .map((cell) => (/[",]/.test(`${cell}`) ? `"${`${cell}`.replaceAll('"', '""')}"` : (cell ?? "")))
    .join(",");

/** @type {LivePartMaker} */
export function experimentPart(context) {
  const { plot, config, focus, colour } = context;
  const figure = plot("experiment", "The results of an experiment");
  const [{ colour: blue }, , { colour: grey }] = config.curves;
  const collection = collections.get(focus) ?? new Collection();
  collections.set(focus, collection);
  /** @type {SettingName} */
  let name = "nu";
  let road = "";

  const quantities = element("select", { ariaLabel: "What the experiment measures" });
  quantities.append(...QUANTITIES.map((each) => new Option(WORDS[each], each)));
  quantities.onchange = () => {
    collection.quantity = /** @type {Quantity} */ (quantities.value);
    focus.changed();
  };
  const variables = element("select", { ariaLabel: "What the experiment varies" });
  variables.onchange = () => {
    collection.chosen = /** @type {SettingName} */ (variables.value);
    focus.changed();
  };
  const run = button("", () =>
    collection.run ? collection.endRun(context) : collection.startRun(name, context),
  );
  const save = button("Save points", () => {
    const [header, ...rows] = collection.table(name);
    const lines = [[...header, "road"], ...rows.map((row) => [...row, road])].map(csvLine);
    download("experiment.csv", `\ufeff${lines.join("\n")}\n`); // the mark tells Excel that it is UTF-8
  });
  const title = box("title");
  const openKey = element("span", {}, swatch(grey, "dotted"), "no lights");
  const hint = box("note");

  /** @param {LiveState} state */
  function drawChoices({ settings, scene }) {
    const idle = idleSettings(settings);
    // On a road, λ is forgotten in the long run, unless the inflow is tied to it.
    const offered = VARIABLES.filter(
      (each) => !idle.has(each) && (each !== "lam" || settings.ring || settings.tied),
    );
    const wishes = [
      collection.chosen,
      ...(settings.ring ? ["lam"] : []),
      ...(config.scenes[scene ?? ""]?.invites ?? []),
    ];
    name =
      offered.find((each) => each === wishes.find((wish) => offered.some((one) => one === wish))) ??
      offered[0];
    if (variables.dataset.offered !== `${offered}`) {
      variables.dataset.offered = `${offered}`;
      variables.replaceChildren(
        ...offered.map((each) => new Option(plainly(config.fields[each].label), each)),
      );
    }
    if (variables.value !== name) variables.value = name;
    if (quantities.value !== collection.quantity) quantities.value = collection.quantity;
    variables.disabled = Boolean(collection.run);
    setText(
      run,
      collection.run ? `Stop (${collection.run.values.length} to go)` : "Try all values",
    );
    road = roadInFull(settings, name).join(", ");
  }

  /** @param {LiveState} state */
  function draw(state) {
    drawChoices(state);
    const present = collection.add(name, state);
    if (!figure.node.closest(".studio")) collection.continueRun(name, present, state, context);
    const { quantity } = collection;
    const field = config.fields[name];
    const points = [...collection.points].flatMap(([at, point]) => {
      const { value, error, isSettled } = point[quantity];
      const x = field.log ? Math.log10(at) : at;
      return value === null
        ? []
        : [{ at, x, y: value, error: isSettled ? (error ?? 0) : 0, isSettled }];
    });
    const isDiagram = name === "lam" && state.settings.ring && quantity === "flux";
    const open = isDiagram ? openRing(state.settings, state.frame) : [];
    const heights = [...open, ...points.map(({ y }) => y)];
    const x = points.map((point) => point.x);
    const axis = axisOf(field);
    const variable =
      name === "lam" && state.settings.ring ? "density of cars" : plainly(field.label);
    figure.setRange("x", axis.start, axis.end, axis.ticks);
    if (figure.axis("x").axis_label !== variable)
      figure.axis("x").major_label_overrides = axis.labels;
    figure.label("x", variable);
    figure.label("y", WORDS[quantity]);
    figure.setRange(
      "y",
      Math.min(0, ...heights),
      Number((1.15 * Math.max(0.01, ...heights)).toPrecision(2)),
    );
    figure.fill("free", { x: DENSITIES.slice(0, open.length), y: open });
    const [y0, y1] = [-1, 1].map((side) =>
      figure.clip(
        "y",
        points.map(({ y, error }) => y + side * error),
      ),
    );
    figure.fill("errors", { x0: x, x1: x, y0, y1 });
    figure.fill("points", {
      x,
      y: points.map(({ y }) => y),
      fill_color: points.map(({ isSettled }) => colour(isSettled ? blue : "white")),
      size: points.map(({ at }) => (at === present ? 1.1 : 0.7) * figure.em),
    });
    /** @param {(typeof points)[number]} point */
    const inWords = ({ at, y, isSettled }) => [
      `${variable} ${Number(at.toPrecision(3))}`,
      `${WORDS[quantity]} ${quantity === "flux" ? y.toFixed(4) : y.toFixed(0)}${isSettled ? "" : " (settling)"}`,
    ];
    figure.describe = (place) => {
      const nearest = leastBy(points, (point) => Math.abs(point.x - place));
      return nearest ? inWords(nearest).join("\n") : "";
    };
    figure.summarise = () =>
      points.map((point) => `At ${inWords(point).join(", ")}.`).join(" ") || "It has no point yet.";
    setText(title, isDiagram ? "Flow–density" : "Experiment");
    openKey.hidden = !isDiagram;
    const hasHollow = points.some(({ isSettled }) => !isSettled);
    const ofMany = hasHollow ? "Hollow points are still settling." : "";
    setText(hint, points.length < 2 ? "Move its slider for more points." : ofMany);
    save.disabled = collection.points.size === 0;
  }

  const heading = box("heading", title, openKey, hint);
  const choices = box("choosing", quantities, "against", variables, run, save);
  return { node: box("", heading, figure.node, choices), draw };
}
