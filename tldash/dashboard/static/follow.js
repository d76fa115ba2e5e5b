// Feeds a screen from Python, and acknowledges what it has drawn. `_outlet.py` is the other end.

const LEVELS = 2 ** 16 - 1;
const SILENCE_MS = 1200;

function bytes(text) {
  const characters = atob(text);
  return new Uint8Array(characters.length).map((_, i) => characters.charCodeAt(i));
}

function unpack(text) {
  const message = JSON.parse(text);
  const frame = message.frame;
  if (frame) {
    frame.particles = bytes(frame.particles);
    for (const [name, packed] of Object.entries(frame.curves)) {
      frame.curves[name] = new Float32Array(new Uint16Array(bytes(packed).buffer)).map(
        (v) => v / LEVELS,
      );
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
      const message = unpack(text);
      if (message.greeting && latest && !latest.greeting) return; // overtaken on another route
      [latest, drawn] = [message, false];
      screen.remember(latest);
      schedule();
    },
    /** The route has gone. If Python can still be reached another way, it will send again. */
    lose() {
      if (!latest || latest.greeting) return;
      const notice = "The connection to the server is lost. Reload the page once it is back.";
      [latest, drawn] = [{ ...latest, notice, playing: false }, false];
      schedule();
    },
    stop() {
      clearInterval(timer);
      latest = null;
      screen.remove();
    },
  };
}
