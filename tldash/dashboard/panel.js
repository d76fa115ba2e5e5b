// The view inside Panel: over the frame socket where that is served, or else Panel's messages.
import { mount } from "../view/scripts/view.js";
import { recovery } from "./recovery.js";

// With several server processes, only one knows the address, so the first try may miss.
const TRIES = 8;

export async function render({ model, el }, unpack) {
  const removed = new Promise((done) => model.on("remove", done));
  const config = await unpack(model.config);
  const waiting = [];
  let [socket, tries, isLost] = [undefined, model.socket ? TRIES : 0, false];
  let receive;
  const pass = (text) => receive(JSON.parse(text));

  function connect() {
    socket = undefined;
    if (tries-- <= 0) return waiting.splice(0).forEach(send);
    socket = new WebSocket(new URL(model.socket, location.href).href.replace(/^http/, "ws"));
    socket.onopen = () => waiting.forEach((action) => void socket.send(JSON.stringify(action)));
    socket.onclose = connect;
    socket.onmessage = ({ data }) => {
      waiting.length = 0;
      tries = TRIES; // the address works, so a later break gets as many tries as the start
      pass(data);
    };
  }

  function send(action) {
    if (!socket) return isLost || model.send_msg(JSON.stringify(action));
    if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(action));
    if (waiting.length || socket.readyState !== WebSocket.OPEN) waiting.push(action);
  }

  function listen(listener) {
    receive = listener;
    model.on("msg:custom", pass);
    connect();
    return () => {
      model.off("msg:custom", pass);
      if (socket) socket.onclose = socket.onmessage = null;
      socket?.close();
    };
  }

  model.document.on_event("connection_lost", () => {
    isLost = true;
  });
  // Someone else's page may be merely busy, so it is loaded again only once it is surely dead.
  const mending = config.isServed ? recovery(() => config.ownsPage || isLost) : {};
  removed.then(mount(el, config, { send, listen, ...mending }, Bokeh));
}
