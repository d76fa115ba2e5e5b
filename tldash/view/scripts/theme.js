// Light or dark: as set, or else like the page around the view, or else like the system.

function backdropIsDark(start) {
  for (let node = start; node; node = node.parentNode ?? node.host) {
    if (node.nodeType !== Node.ELEMENT_NODE) continue;
    const style = node.ownerDocument.defaultView.getComputedStyle(node);
    const [red, green, blue, alpha = 1] = style.backgroundColor.match(/[\d.]+/g)?.map(Number) ?? [];
    if (style.backgroundColor.startsWith("rgb") && alpha > 0.5) return red + green + blue < 384;
    if (node === node.ownerDocument.documentElement) {
      return style.colorScheme === "dark" || (style.colorScheme.includes("dark") && systemIsDark());
    }
  }
  return false;
}

const systemIsDark = () => matchMedia("(prefers-color-scheme: dark)").matches;

/** A view that fills its document looks beyond it, where the browser lets it. */
export function isDark(theme, shell, fillsDocument) {
  if (theme === "dark" || theme === "light") return theme === "dark";
  const surround = fillsDocument ? window.frameElement : shell;
  return surround ? backdropIsDark(surround) : systemIsDark();
}
