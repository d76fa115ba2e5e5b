// Feeds a screen from Python, and acknowledges what it has drawn. `_outlet.py` is the other end.

const LEVELS = 2 ** 16 - 1;
const SILENCE_MS = 1200;
const MOST_UNANSWERED = 4;
const LOST = "The connection to the server is lost. Reload the page once it is back.";
const SILENT = "Python does not answer. Its server or kernel has stopped, or is busy.";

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
  let unanswered = 0;

  // Browsers run no animation frames in a hidden tab, so nothing is acknowledged from one.
  function schedule() {
    if (!scheduled) requestAnimationFrame(paint);
    scheduled = true;
  }

  function paint() {
    scheduled = false;
    if (!latest || !screen.root.offsetWidth) return;
    try {
      if (!drawn && !latest.greeting) screen.draw(latest);
      else if (drawn && ++unanswered === MOST_UNANSWERED)
        screen.draw({ ...latest, notice: SILENT });
    } catch (error) {
      return fail(error);
    }
    [drawn, toldAt] = [true, performance.now()];
    tell("drawn", latest.serial);
  }

  function fail(error) {
    scheduled = true; // for good
    screen.fail(error);
    reportError(error);
    tell("failed", String(error));
  }

  screen.ready.then(paint, fail);
  const timer = setInterval(() => {
    if (!drawn || (latest?.playing && performance.now() - toldAt > SILENCE_MS)) schedule();
  }, 200);

  return {
    receive(text) {
      const message = unpack(text);
      if (message.greeting && latest && !latest.greeting) return; // overtaken on another route
      [latest, drawn, unanswered] = [message, false, 0];
      screen.remember(latest);
      schedule();
    },
    /** The route has gone. If Python can still be reached another way, it will send again. */
    lose() {
      if (!latest || latest.greeting) return;
      [latest, drawn] = [{ ...latest, notice: LOST, playing: false }, false];
      schedule();
    },
    stop() {
      clearInterval(timer);
      latest = null;
      screen.remove();
    },
  };
}
