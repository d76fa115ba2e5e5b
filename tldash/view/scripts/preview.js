// While Python compiles its simulator, the browser's own plays the road with a few histories.
import { Player } from "../../playback/scripts/player.js";

const [PATIENCE_MS, FRAME_MS] = [500, 60];
const NOTICE =
  "The first start compiles the simulator. Meanwhile, your browser plays a rough preview.";

export class Preview {
  constructor(rules, played) {
    this.rules = rules;
    this.played = played;
  }

  /** @returns {import("./contract").Message} The state, with a frame if it is waiting for its first. */
  standIn(state) {
    const { isStarting, frame, settings } = state;
    if (!isStarting || frame) {
      clearTimeout(this.timer);
      this.player = this.frame = this.timer = undefined;
      return state;
    }
    this.timer ??= setTimeout(() => this.play(settings), this.player ? FRAME_MS : PATIENCE_MS);
    return this.frame ? { ...state, frame: this.frame, notice: NOTICE } : state;
  }

  play(settings) {
    const values = { ...settings, histories: 128, accuracy: "draft", strobe: false };
    const restarts = this.rules.restarting.some(
      (name) => values[name] !== this.player?.values[name],
    );
    if (restarts) this.player = new Player(values, this.rules, (this.player?.run ?? 0) - 1);
    this.player.apply(values);
    this.frame = this.player.play(values.playing ? FRAME_MS / 1000 : 0).frame;
    this.timer = undefined;
    this.played(this.frame);
  }
}
