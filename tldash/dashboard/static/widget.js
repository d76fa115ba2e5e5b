// The screen inside ipywidgets. `loadBokeh` is BokehJS itself, which `_widget.py` appends.
import { follow } from "./follow.js";
import { mountScreen } from "./screen.js";

function render({ model, el }) {
  // A copy of our own, shared between widgets, so that it cannot clash with the notebook's.
  const key = Symbol.for(`tldash BokehJS ${model.get("bokeh_version")}`);
  globalThis[key] ??= loadBokeh();
  const tell = (word, argument) => model.send({ word, argument });
  const toggle = (curve, shown) => tell(shown ? "show" : "hide", curve);
  const follower = follow(mountScreen(globalThis[key], el, model.get("config"), toggle), tell);
  model.on("msg:custom", follower.receive);
  tell("hello", null);
  return () => {
    model.off("msg:custom", follower.receive);
    follower.stop();
  };
}

export default { render };
