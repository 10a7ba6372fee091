// The row of keys.

import { button, html, svg } from "./dom.js";

const ICONS = { backspace: "M8 5h13v14H8l-6-7zM11.5 9l6 6m0-6l-6 6", newline: "M20 6v8H5m4-4l-4 4l4 4" };
const REPEAT_AFTER_MS = 500;
const REPEAT_MS = 90;

const icon = (name) => svg("svg", { viewBox: "0 0 24 24", "aria-hidden": true }, svg("path", { d: ICONS[name] }));

const key = (name, action, ...children) => button({ class: name, part: `key ${name}` }, action, ...children);

export class Keys {
  #composer;
  #keys;
  #punctuation = html("div", { class: "punctuation" });
  #repeatTimer;
  #hasRepeated = false;

  constructor(composer) {
    this.#composer = composer;
    // The click that ends a long press deletes no more. One from the keyboard has no `detail`.
    const backspaceOnce = ({ detail }) => (detail && this.#hasRepeated) || composer.backspace();
    this.#keys = {
      undo: key("undo", () => composer.undo()),
      clear: key("clear", () => composer.clear()),
      newline: key("newline", () => composer.type("\n"), icon("newline")),
      space: key("space", () => composer.type(" ")),
      backspace: key("backspace", backspaceOnce, icon("backspace")),
      enter: key("enter", () => composer.commitFirst()),
    };
    const { undo, clear, space, backspace, enter } = this.#keys;
    const parts = [undo, clear, html("slot"), this.#punctuation, space, backspace, enter];
    this.node = html("div", { class: "keys", part: "keys" }, ...parts);
    backspace.addEventListener("pointerdown", (event) => event.button === 0 && this.#startRepeating());
    backspace.addEventListener("contextmenu", (event) => event.preventDefault());
    for (const name of ["pointerup", "pointercancel", "pointerleave"]) {
      backspace.addEventListener(name, () => clearTimeout(this.#repeatTimer));
    }
  }

  dress({ say, marks, isMultiline }) {
    for (const name of ["undo", "clear", "space", "enter"]) this.#keys[name].textContent = say(name);
    for (const name of Object.keys(ICONS)) this.#keys[name].setAttribute("aria-label", say(name));
    const keys = Array.from(marks, (mark) => key("mark", () => this.#composer.type(mark), mark));
    for (const node of keys) node.lang = "zh";
    this.#punctuation.replaceChildren(...keys, ...(isMultiline ? [this.#keys.newline] : []));
  }

  draw() {
    const { sheet } = this.#composer;
    this.#keys.undo.setAttribute("aria-disabled", !sheet.canUndo);
    for (const name of ["clear", "enter"]) this.#keys[name].setAttribute("aria-disabled", !sheet.last);
  }

  /** A long press that removes strokes stops at the last one, and does not run on into the text. */
  #startRepeating() {
    const hasInk = () => Boolean(this.#composer.sheet.last);
    const beganOnInk = hasInk();
    const repeat = () => {
      if (hasInk() !== beganOnInk || !this.node.isConnected) return;
      this.#hasRepeated = true;
      this.#composer.backspace();
      this.#repeatTimer = setTimeout(repeat, REPEAT_MS);
    };
    this.#hasRepeated = false;
    clearTimeout(this.#repeatTimer);
    this.#composer.hold();
    this.#repeatTimer = setTimeout(repeat, REPEAT_AFTER_MS);
  }
}
