// Words that explain themselves when they are touched. `view/_terms.py` has the explanations.
import { clip } from "../../../playback/scripts/numbers.js";
import { box, button, element } from "../dom.js";

const MARGIN = 8;

export class Glossary {
  /** It stays in the page, or a screen reader would miss its words. */
  node = element("div", { className: "explanation", ariaLive: "polite" });
  /** @type {HTMLElement | undefined} The word that is being explained. */
  anchor;

  /** @param {Record<string, string>} terms */
  constructor(terms) {
    this.terms = terms;
  }

  /**
   * A button. For a keyboard it may also explain `others`, which are only words.
   * @param {string} name
   * @param {string} label
   * @param {() => Record<string, string>} [others] Their labels, by name.
   */
  term(name, label, others) {
    const node = button(label, () => this.toggle(node, name, others?.()), "term");
    node.ariaExpanded = "false";
    return node;
  }

  /**
   * For a row that has no room for a button.
   * @param {string} name
   * @param {string} label
   */
  word(name, label) {
    const node = element("span", { className: "term" }, label);
    node.onclick = () => this.toggle(node, name);
    return node;
  }

  /**
   * @param {HTMLElement} anchor
   * @param {string} name
   * @param {Record<string, string>} others
   */
  toggle(anchor, name, others = {}) {
    const wasOpen = anchor === this.anchor;
    this.close();
    const home = this.node.offsetParent?.getBoundingClientRect();
    if (wasOpen || !home) return;
    this.anchor = anchor;
    if (anchor.ariaExpanded) anchor.ariaExpanded = "true";
    const more = Object.entries(others).map(([other, label]) =>
      box("", element("b", {}, `${label}: `), this.terms[other]),
    );
    this.node.replaceChildren(box("", this.terms[name]), ...more);
    const word = anchor.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = this.node;
    const isBelow = word.top < Math.max(innerHeight / 2, home.top + height);
    this.node.style.left = `${clip(word.left - home.left, MARGIN, home.width - width - MARGIN)}px`;
    this.node.style.top = `${(isBelow ? word.bottom + 2 : word.top - height - 2) - home.top}px`;
  }

  /** @param {Event} [event] A touch on the open word is left to that word. */
  close(event) {
    if (!this.anchor || event?.composedPath().includes(this.anchor)) return;
    if (this.anchor.ariaExpanded) this.anchor.ariaExpanded = "false";
    this.anchor = undefined;
    this.node.replaceChildren();
    this.node.style.left = this.node.style.top = "0";
  }
}
