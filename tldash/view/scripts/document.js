// A page of its own: the view, on a channel that the browser itself answers.
import { localChannel } from "../../playback/scripts/local.js";
import { element } from "./dom.js";
import { mount } from "./view.js";

const byId = (id) => document.getElementById(id);
const { view, local } = JSON.parse(byId("config").textContent);

/** Sizes the plots to fill the frame, whose height the author had to guess. */
function fit() {
  const screen = byId("view").firstElementChild.shadowRoot.querySelector(".screen");
  const [least, roomy, most] = [200, 290, 620];
  const heightWith = (room) => {
    document.body.style.setProperty("--tldash-room", `${room}px`);
    return document.body.offsetHeight;
  };
  screen.classList.remove("compact");
  const isTight = innerWidth > 600 && heightWith(roomy) > innerHeight;
  const low = screen.classList.toggle("compact", view.compact || isTight) ? least : roomy;
  const [short, tall] = [heightWith(low), heightWith(most)];
  const share = Math.min(1, Math.max(0, (innerHeight - 2 - short) / (tall - short || 1)));
  heightWith(Math.floor(low + share * (most - low)));
}

function start() {
  document.head.append(element("script", {}, byId("bokeh").textContent));
  mount(byId("view"), view, localChannel(local), Bokeh);
  document.body.classList.add("live");
  addEventListener("resize", fit);
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(document.body);
}

// Notes may hold many of these, so each stays a still until it comes into sight.
const watcher = new IntersectionObserver((entries) => {
  if (!entries.some((entry) => entry.isIntersecting)) return;
  watcher.disconnect();
  start();
});
watcher.observe(document.body);

// In slides, the keyboard belongs to the presenter, unless they are typing or came in by Tab.
if (parent !== window) {
  const isTyping = (event) => event.composedPath()[0].matches?.("input[type=text], select");
  const handBack = () => parent.focus();
  addEventListener("pointerup", (event) => isTyping(event) || setTimeout(handBack));
  addEventListener("keyup", (event) => event.key === "Enter" && isTyping(event) && handBack());
  addEventListener("keydown", (event) => {
    if (!event.key.startsWith("Page")) return;
    event.preventDefault();
    handBack();
    // reveal.js takes orders from its frames in this form.
    parent.postMessage(JSON.stringify({ method: "triggerKey", args: [event.keyCode] }), "*");
  });
}
