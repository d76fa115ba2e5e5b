// The view over a widget's comm. `_comm.py` is the other end.
import { mount } from "../view/scripts/view.js";

/** A copy of our own, shared between widgets, so that it cannot clash with the notebook's. */
function fetchBokeh(model) {
  const key = Symbol.for(`tldash BokehJS ${model.get("bokeh_version")}`);
  if (globalThis[key]) return globalThis[key];
  return new Promise((resolve) => {
    model.on("msg:custom", ({ bokeh }) => {
      if (!bokeh) return;
      // BokehJS installs itself on `this`.
      globalThis[key] ??= new Function(`${bokeh}\nreturn this.Bokeh`).call({});
      resolve(globalThis[key]);
    });
    model.send({ wanted: "bokeh" });
  });
}

export function render({ model, el }) {
  const hider = document.createElement("style");
  const still = `.${model.get("still_class")}`;
  hider.textContent = `${still}, .jp-OutputArea-child:has(${still}) { display: none }`;
  /** @type {import("../view/scripts/contract").Channel} */
  const channel = {
    send(action) {
      try {
        model.send({ action: JSON.stringify(action) });
      } catch (error) {
        // The kernel has gone. The view tells the viewer so, once it notices the silence.
        console.warn(`tldash cannot reach its kernel: ${error}`);
      }
    },
    answered() {
      if (!hider.isConnected) el.append(hider);
    },
    listen(receive) {
      const pass = ({ message }) => message && receive(JSON.parse(message));
      model.on("msg:custom", pass);
      return () => model.off("msg:custom", pass);
    },
  };
  return mount(el, model.get("config"), channel, fetchBokeh(model));
}
