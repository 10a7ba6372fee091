// The row of candidates.

import { button, hasFocus, html, refill, toolbar } from "./dom.js";

const NUMBERED = 10;
const LINGER_MS = 600; // Longer than a double tap, or than it takes to stop a finger that is on its way.

export class Bar {
  #hint = html("span", { class: "hint" });
  // What was just entered keeps the first place, so that a late tap there hits no suggestion.
  #entered = html("span", { class: "entered", "aria-hidden": true });
  #row = toolbar({ class: "candidates" });
  node = html("div", { class: "bar", part: "bar" }, this.#hint, this.#entered, this.#row);
  #lingering = null; // {timer, text, next}, while the candidates of a commit stay in place.
  #isBusy = false;
  #listener;
  #heir;

  /** `listener` hears `pick(index)`, `pickLate(text)` and `preview(index)`. `heir` takes over the focus. */
  constructor(listener, heir) {
    this.#listener = listener;
    this.#heir = heir;
    this.#row.addEventListener("pointerleave", () => listener.preview(0));
  }

  /** Keep the candidates where they are for a moment, although one of them has been entered. */
  linger(text) {
    clearTimeout(this.#lingering?.timer);
    if (hasFocus(this.#row)) this.#heir.focus({ preventScroll: true });
    const end = () => this.#replace(...this.#lingering.next);
    this.#lingering = { timer: setTimeout(end, LINGER_MS), text, next: null };
    this.#showState();
  }

  /** New ink ends the lingering, and anything else waits for its end. */
  show(offer, look, hasInk) {
    if (this.#lingering && !hasInk) this.#lingering.next = [offer, look, this.#lingering.text];
    else this.#replace(offer, look, hasInk || offer.kind === "none" ? "" : this.#entered.dataset.text);
  }

  get isLingering() {
    return Boolean(this.#lingering);
  }

  set isBusy(busy) {
    this.#isBusy = busy;
    this.#showState();
  }

  #showState() {
    this.#row.setAttribute("aria-busy", this.#isBusy || this.isLingering);
    this.node.classList.toggle("busy", this.#isBusy);
    this.node.classList.toggle("lingering", this.isLingering);
  }

  #replace({ kind, candidates }, { say, language, inspect }, entered = "") {
    clearTimeout(this.#lingering?.timer);
    this.#lingering = null;
    this.#showState();
    this.#entered.dataset.text = entered;
    this.#entered.textContent = kind === "next" && candidates.length ? entered : "";
    this.#entered.lang = language;
    const title = say(kind === "next" ? "next" : "candidates");
    this.#hint.textContent = candidates.length ? title : say(kind === "reading" ? "nothing" : "waiting");
    this.#row.setAttribute("aria-label", title);
    this.#row.hidden = false; // Until its focus has been handed on.
    this.node.dataset.kind = candidates.length ? kind : "none";
    const buttons = candidates.map((candidate, index) => this.#button(candidate, index, language, inspect));
    refill(this.#row, buttons, this.#heir);
    this.#row.hidden = !buttons.length;
    this.#row.scrollLeft = 0;
  }

  #button({ text, confidence, segments, unfinished, mended }, index, language, inspect) {
    const number = index < NUMBERED ? String((index + 1) % NUMBERED) : "";
    const share = inspect && segments && !unfinished && !mended ? `${Math.round(100 * confidence)}%` : "";
    const node = button(
      { class: unfinished ? "unfinished" : "", part: "candidate", "aria-keyshortcuts": number },
      () => (this.isLingering ? this.#listener.pickLate(text) : this.#listener.pick(index)),
      html("b", { lang: language }, text.replaceAll("\n", " ↵ ")),
      html("small", { "aria-hidden": true }, html("kbd", {}, number), share),
    );
    for (const name of ["pointerenter", "focus"]) node.addEventListener(name, () => this.#listener.preview(index));
    return node;
  }
}
