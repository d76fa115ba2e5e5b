// Small helpers for the page. Text only ever enters the page as text nodes.

/** @returns {any} */
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const box = (className, ...children) => element("div", { className }, ...children);

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Text as nodes, with the letter after each underscore as a subscript. */
export const typeset = (text) =>
  text.split(/_(\w)/).map((piece, i) => (i % 2 ? element("sub", {}, piece) : piece));

/** `colour` is one of the light theme's, and the view defines a variable for its dark form. */
export function swatch(colour, style = "solid") {
  const node = element("span", { className: "swatch" });
  node.style.borderTop = `3px ${style} var(--${colour.replace("#", "")}, ${colour})`;
  return node;
}

export const button = (label, onclick, className = "") =>
  element("button", { type: "button", onclick, className }, label);

/**
 * Calls `change`. If that hides, removes or disables the element that has the keyboard, the
 * keyboard goes to another in the same part, and not back to the top of the page.
 */
export function keepingFocus(root, change) {
  const focused = root.activeElement;
  const homes = [focused?.closest(".tools, .markers"), focused?.closest(".part"), root];
  change();
  const isUsable = (node) => node.getClientRects().length > 0 && !node.disabled;
  if (!focused || isUsable(focused)) return;
  const within = (home, selector) => [...(home?.querySelectorAll(selector) ?? [])];
  const candidates = homes.flatMap((home) => [
    ...within(home, ".plot"),
    ...within(home, "button, input, select"),
  ]);
  candidates.find(isUsable)?.focus({ preventScroll: true });
}

export function download(name, contents) {
  const href = URL.createObjectURL(new Blob([contents]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
