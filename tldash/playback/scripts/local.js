// Answers a view from the browser itself, as `_playback.py` and `_animation.py` do from Python.
import { Player } from "./player.js";
import { resolved } from "./settings.js";

const FRAME_MS = 1000 / 30;
const LONGEST_FRAME_MS = 200;

/** @returns {import("../../view/scripts/contract").Channel} */
export function localChannel({ values: first, scene: firstScene, scenes, rules }) {
  let [values, scene, player] = [first, firstScene, new Player(first, rules, 1)];
  let [receive, window] = [undefined, undefined];
  let [view, serial, pace, timer, due, playedAt] = ["", 0, 1, 0, 0, 0];

  const post = (message) => receive({ view, serial: ++serial, pace, ...message });
  const state = () => ({ settings: values, scene, frame: player.frame(window) });

  function obey({ type, changes = {}, name = "" }) {
    if (type === "scene") [values, scene] = [{ ...scenes[name], theme: values.theme }, name];
    if (type === "develop") {
      values = { ...values, playing: false };
      return player.develop();
    }
    values = resolved(values, type === "reset" ? { switched: [] } : changes, rules.frequencies);
    const restarts = type !== "set" || rules.restarting.some((each) => each in changes);
    if (restarts) player = new Player(values, rules, player.run + 1);
    else player.apply(values);
  }

  function play() {
    const now = performance.now();
    const waited = now - playedAt > 1000 ? FRAME_MS : Math.min(now - playedAt, LONGEST_FRAME_MS);
    [timer, playedAt, due] = [0, now, Math.max(due + FRAME_MS, now)];
    try {
      const played = player.play(waited / 1000, window);
      pace += 0.1 * (played.pace - pace);
      post(played.frame ? { frame: played.frame } : {});
    } catch (error) {
      values = { ...values, playing: false };
      post({
        ...state(),
        notice: `The simulation stopped (${error}). Press Reset to start again.`,
      });
      reportError(error);
    }
  }

  function send(action) {
    if (action.type === "drawn" && !serial) {
      view = action.view;
      queueMicrotask(() => post(state()));
    } else if (action.type === "drawn") {
      const hasZoomed = `${action.window}` !== `${window}`;
      window = action.window;
      if (hasZoomed) post({ frame: player.frame(window) });
      const isMoving = values.playing || player.isDeveloping;
      if (action.live && isMoving) timer ||= setTimeout(play, due - performance.now());
    } else if (action.count) {
      obey(action);
      clearTimeout(timer);
      timer = 0;
      post({ ...state(), notice: "", heard: action.count });
    }
  }

  function listen(listener) {
    receive = listener;
    return () => clearTimeout(timer);
  }
  return { send, listen };
}
