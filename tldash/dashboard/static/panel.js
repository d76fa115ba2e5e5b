// The screen inside Panel: a Bokeh callback that runs for each message on the feed.
import { follow } from "./follow.js";
import { mountScreen } from "./screen.js";

// Global, because Bokeh may compile this module more than once while messages come in.
const FOLLOWERS = Symbol.for("tldash followers");
globalThis[FOLLOWERS] ??= new WeakMap();
const followers = globalThis[FOLLOWERS];

export default function onMessage({ host, feed, config }, _model, _data, { index }) {
  if (!followers.has(feed)) {
    const view = index.find_one(host);
    if (!view) return; // not on the page yet; Python will send it again
    let count = 0;
    // Bokeh reports only changes, so the count makes each word a new one.
    const teller = (property) => (word, argument) => {
      feed[property] = `${word} ${argument} ${count++}`;
    };
    const toggle = (curve, shown) => teller("toggled")(shown ? "show" : "hide", curve);
    const holder = document.createElement("div");
    view.shadow_el.append(holder);
    view.el.dataset.live = true;
    const follower = follow(mountScreen(Bokeh, holder, JSON.parse(config), toggle), teller("drawn"));
    followers.set(feed, { follower, holder, view });
    view.removed.connect(() => {
      follower.stop();
      followers.delete(feed);
    });
  }
  const { follower, holder, view } = followers.get(feed);
  if (!holder.parentNode) view.shadow_el.append(holder); // Bokeh has rendered the host again
  follower.receive(feed.message);
}
