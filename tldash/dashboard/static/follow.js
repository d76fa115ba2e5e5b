// Feeds a screen from Python, and acknowledges what it has drawn. `_outlet.py` is the other end.

const LEVELS = 2 ** 16 - 1;
const SILENCE_MS = 1200;

const bytes = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

function unpack(text) {
  const message = JSON.parse(text);
  const frame = message.frame;
  if (frame) {
    frame.particles = bytes(frame.particles);
    for (const [name, packed] of Object.entries(frame.curves)) {
      frame.curves[name] = Float32Array.from(new Uint16Array(bytes(packed).buffer), (v) => v / LEVELS);
    }
  }
  return message;
}

export function follow(screen, tell) {
  let latest = null;
  let drawn = true;
  let scheduled = true; // until the plots are there
  let toldAt = 0;

  // Browsers run no animation frames in a hidden tab, so nothing is acknowledged from one.
  function schedule() {
    if (!scheduled) requestAnimationFrame(paint);
    scheduled = true;
  }

  function paint() {
    scheduled = false;
    if (!latest || !screen.root.offsetWidth) return;
    if (!drawn && !latest.greeting) screen.draw(latest);
    [drawn, toldAt] = [true, performance.now()];
    tell("drawn", latest.serial);
  }

  screen.ready.then(paint);
  const timer = setInterval(() => {
    if (!drawn || (latest?.playing && performance.now() - toldAt > SILENCE_MS)) schedule();
  }, 200);

  return {
    receive(text) {
      [latest, drawn] = [unpack(text), false];
      screen.remember(latest);
      schedule();
    },
    stop() {
      clearInterval(timer);
      latest = null;
      screen.remove();
    },
  };
}
