// The view inside Panel: over the frame socket where that is served, or else Panel's messages.
import { mount } from "../view/scripts/view.js";

export function render({ model, el }) {
  const config = JSON.parse(model.config);
  const address = model.socket && new URL(model.socket, location.href).href.replace(/^http/, "ws");
  const socket = address ? new WebSocket(address) : null;
  const waiting = [];
  const send = (action) => {
    if (socket?.readyState === WebSocket.CONNECTING) waiting.push(action);
    else if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(action));
    else model.send_msg(JSON.stringify(action));
  };
  for (const event of ["open", "close"]) {
    socket?.addEventListener(event, () => waiting.splice(0).forEach(send));
  }
  /** @type {import("../view/scripts/contract").Channel} */
  const channel = {
    send,
    listen(receive) {
      const pass = (text) => receive(JSON.parse(text));
      model.on("msg:custom", pass);
      socket?.addEventListener("message", (event) => pass(event.data));
      return () => {
        model.off("msg:custom", pass);
        socket?.close();
      };
    },
  };
  model.on("remove", mount(el, config, channel, Bokeh));
}
