// A page of its own: the view, on a channel that the browser itself answers.
import { localChannel } from "../../playback/scripts/local.js";
import { mount } from "./view.js";

const { view, local } = JSON.parse(document.getElementById("config").textContent);
mount(document.getElementById("view"), view, localChannel(local), Bokeh);

/** Sizes the plots to fill the frame, whose height the author had to guess. */
function fit() {
  const [least, most] = [290, 620];
  const heightWith = (room) => {
    document.body.style.setProperty("--tldash-room", `${room}px`);
    return document.body.offsetHeight;
  };
  const [short, tall] = [heightWith(least), heightWith(most)];
  const share = Math.min(1, Math.max(0, (innerHeight - 2 - short) / (tall - short || 1)));
  heightWith(Math.floor(least + share * (most - least)));
}

addEventListener("resize", fit);
new ResizeObserver(() => requestAnimationFrame(fit)).observe(document.body);
