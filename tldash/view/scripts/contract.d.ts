// The contract between the view and a host. A host calls
//
//     const stop = mount(element, config, channel, Bokeh);
//
// and supplies nothing else. `playback/_playback.py` answers for Python, and
// `playback/scripts/local.js` for a page that has none.

/** It must keep the order of messages. It may lose some: the view then asks again. */
export interface Channel {
  send(action: Action & { view: string; count?: number }): void;
  /** Returns a function that ends the listening. */
  listen(receive: (message: Message) => void): () => void;

  // The rest is optional, for a host that can mend a broken connection.
  /** What to tell the viewer during a silence. */
  excuse?: string;
  /** Called during a silence. `lost` gives the last state, or false once the silence is over. */
  recover?(lost: () => Message | false): void;
  /** Called whenever settings have come. */
  answered?(act: (action: Action) => void): void;
}

export type Action =
  /** Acknowledges a message; 0 says hello. Frames come only while `live`, three ahead at most. */
  | { type: "drawn"; serial: number; live: boolean; window?: number[] }
  | { type: "gone" }
  | { type: "failed"; error: string }
  // These carry a rising `count`, which comes back as `heard`.
  | { type: "set"; changes: Settings }
  | { type: "scene" | "download"; name: string }
  /** Pauses, and runs a young road ahead until its teeth have formed. */
  | { type: "develop" }
  | { type: "step" | "reset" | "sweep" | "cancel" };

/** By the names in `playback/settings/_settings.py`. */
export type Settings = Record<string, any>;

/** What a message leaves out stays as it was. Views that share a channel go by `view`. */
export interface Message {
  view?: string;
  serial?: number;
  frame?: Frame;
  /** The share of the set speed that is reached. */
  pace?: number;
  notice?: string;
  /** Whether the simulator is still being compiled or loaded. */
  isStarting?: boolean;
  settings?: Settings;
  scene?: string | null;
  /** The settings as a link's query, and as a program. */
  query?: string | null;
  python?: string;
  /** The states of the jobs in `playback/_measurements.py`. */
  longRun?: Record<string, any>;
  prediction?: Record<string, any>;
  sweep?: Record<string, any>;
  // These answer the view's own actions, once.
  heard?: number;
  refused?: { name: string; words: string };
  file?: { name: string; text: string };
  closed?: boolean;
}

/** From `pack` in `playback/_frame.py`. Python sends the arrays in base 64. */
export interface Frame {
  run: number;
  time: number;
  cycles: number;
  sites: number;
  histories: number;
  nu: number;
  f: number;
  D: number;
  p: number;
  lam: number;
  rho_L: number;
  rho_R: number;
  ring: boolean;
  speed: number;
  /** Each as [bond, ν, f, its present place in its cycle, for how long it has run as it does]. */
  lights: number[][];
  /** The road is being run ahead, so this frame is to be remembered and not drawn. */
  isDeveloping: boolean;
  curves: Record<string, any>;
  /** The sites that the curves' values are for, from 0. Python sends null for even steps. */
  drawn: any;
  /** The same within the window that the view asked for. */
  close: { window: number[]; curves: Record<string, any>; drawn: any } | null;
  /** One history's sites, and how many cars have left it. */
  particles: any;
  passed: number;
  inflow: number;
  outflow: number;
  reading: Reading | null;
}

/** As in `playback/meter/_meter.py`, with null for NaN. */
export interface Reading {
  cycles: number;
  duration: number;
  flux: number;
  flux_error: number | null;
  mean_field_flux: number;
  travel_time: number | null;
  travel_time_error: number | null;
  flux_is_settling: boolean;
  mean_field_is_settling: boolean;
  is_settling: boolean;
  lights_repeat: boolean;
}

/** From `view/_config.py`. */
export interface Config {
  parts: string[];
  figures: Record<string, object>;
  css: string;
  palette: string[];
  inTheDark: Record<string, string>;
  curves: { name: string; colour: string; dashes: string }[];
  fields: Record<string, Field>;
  scenes: Record<string, Scene>;
  defaults: Settings;
  rules: {
    restarting: string[];
    points: number;
    frequencies: [number, number];
  };
  introduction: string;
  about: string;
  sliders?: string[];
  /** Whether it may fill the window and rewrite the address bar. */
  ownsPage?: boolean;
  fillsDocument?: boolean;
  alert?: string;
  still?: { src: string; alt: string };
}

export interface Scene {
  title: string;
  watch: string;
  isStreet: boolean;
  /** The settings that differ from the defaults, and the one that its text invites to change. */
  changes: Settings;
  invites: string;
}

export interface Field {
  kind: "number" | "whole" | "flag" | "choice" | "list";
  label: string;
  help: string;
  bounds?: [number, number];
  objects?: string[];
  /** A slider's first position, its last, and its step. */
  range?: [number, number, number];
  log?: boolean;
}

/** Inside the view: what each part is built from, and what it gives back. */
export type PartMaker = (context: {
  config: Config;
  act(action: Action): void;
  plot(name: string, description: string): import("./plot.js").Plot;
  /** A colour of the light theme, in the present one. */
  colour(light: string): string;
  /** What the viewer has zoomed in on, follows and has pinned. */
  focus: import("./focus.js").Focus;
  studio: import("./studio.js").Studio;
  trail: import("./trail.js").Trail;
}) => { node: HTMLElement; draw(state: Message): void };

declare global {
  const Bokeh: any;
}
