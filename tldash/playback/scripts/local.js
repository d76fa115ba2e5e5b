// Answers a view from the browser itself, as `_playback.py` and `_animation.py` do from Python.
import { Player } from "./player.js";

const FRAME_MS = 1000 / 30;
const LONGEST_FRAME_MS = 200;

/** @returns {import("../../view/scripts/contract").Channel} */
export function localChannel({ values, restarting, limits }) {
  const player = new Player(values, { restarting, limits });
  let receive;
  let [view, serial, pace, timer, due, playedAt] = ["", 0, 1, 0, 0, 0];

  const post = (message) => receive({ view, serial: ++serial, pace, ...message });
  const state = () => ({ settings: { ...values }, frame: player.frame() });

  function play() {
    const now = performance.now();
    const waited = now - playedAt > 1000 ? FRAME_MS : Math.min(now - playedAt, LONGEST_FRAME_MS);
    [timer, playedAt, due] = [0, now, Math.max(due + FRAME_MS, now)];
    try {
      const played = player.play(waited / 1000);
      pace += 0.1 * (played.pace - pace);
      post(played.frame ? { frame: played.frame } : {});
    } catch (error) {
      values.playing = false;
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
      if (action.live && values.playing) timer ||= setTimeout(play, due - performance.now());
    } else if (action.count) {
      const changes = action.changes ?? { lam: values.lam };
      Object.assign(values, "rho_L" in changes && { tied: false }, changes);
      if (values.tied) values.rho_L = values.lam;
      for (const name in changes) player.changed(name);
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
