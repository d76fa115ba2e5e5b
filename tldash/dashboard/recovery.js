// Coming back after a lost connection. A restarted server has no session to return to, so the
// page is loaded again, and the viewer's settings wait in the tab's storage meanwhile.

const PAUSE_MS = 1000;
let views = 0;

const pause = () => new Promise((resume) => setTimeout(resume, PAUSE_MS));

async function serverAnswers() {
  const probe = new URL("static/js/bokeh.min.js", location.href);
  const request = { method: "HEAD", signal: AbortSignal.timeout(4 * PAUSE_MS) };
  return fetch(probe, { ...request, cache: "no-store" }).then(
    (response) => response.ok,
    () => false,
  );
}

function storage() {
  try {
    return sessionStorage;
  } catch {
    return undefined; // forbidden by the browser; a page's link still holds its settings
  }
}

/** @returns {Partial<import("../view/scripts/contract").Channel>} */
export function recovery(mayReload) {
  const key = `tldash ${location.pathname} ${views++}`;
  let kept = storage()?.getItem(key);
  let isTrying = false;
  storage()?.removeItem(key);

  async function recover(lost) {
    if (isTrying) return;
    isTrying = true;
    for (let isBack = false; lost(); await pause()) {
      storage()?.setItem(key, JSON.stringify(lost().settings ?? null));
      // A whole pause after the server answers, so that a mere stall can end by itself.
      if (isBack && lost().settings && mayReload()) return location.reload();
      isBack = await serverAnswers();
    }
    storage()?.removeItem(key);
    isTrying = false;
  }

  function answered(act) {
    const changes = JSON.parse(kept ?? "null");
    kept = undefined;
    if (changes) act({ type: "set", changes });
  }

  const excuse = "The server does not answer. This page will carry on once it does.";
  return { excuse, recover, answered };
}
