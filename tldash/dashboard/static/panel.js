// The screen inside Panel: a Bokeh callback that runs for each message on the feed.
import { follow } from "./follow.js";
import { mountScreen } from "./screen.js";

// Global, because Bokeh may compile this module more than once while messages come in.
const RECEIVERS = Symbol.for("tldash receivers");
globalThis[RECEIVERS] ??= new WeakMap();
const receivers = globalThis[RECEIVERS];

function connect(view, { feed, config, shortcut }) {
  const address = shortcut && new URL(shortcut, location.href).href.replace(/^http/, "ws");
  const socket = address ? new WebSocket(address) : null;
  let count = 0;
  const teller = (property) => (word, argument) => {
    // Bokeh reports only changes, so the count makes each word a new one.
    const text = `${word} ${argument} ${count++}`;
    if (socket?.readyState === WebSocket.OPEN) socket.send(text);
    else feed[property] = text;
  };
  const toggle = (curve, shown) => teller("toggled")(shown ? "show" : "hide", curve);
  const holder = document.createElement("div");
  const follower = follow(mountScreen(Bokeh, holder, JSON.parse(config), toggle), teller("drawn"));
  view.removed.connect(() => {
    follower.stop();
    socket?.close();
    receivers.delete(feed);
  });

  function receive(text) {
    if (!holder.parentNode) {
      // At first, and whenever Bokeh has rendered the host again.
      view.shadow_el.append(holder);
      view.el.dataset.live = true;
    }
    follower.receive(text);
  }
  socket?.addEventListener("message", (event) => receive(event.data));
  socket?.addEventListener("open", () => socket.addEventListener("close", follower.lose));
  return receive;
}

export default function onMessage(args, _model, _data, { index }) {
  if (!receivers.has(args.feed)) {
    const view = index.find_one(args.host);
    if (!view) return; // not on the page yet; Python will greet it again
    receivers.set(args.feed, connect(view, args));
  }
  receivers.get(args.feed)(args.feed.message);
}
