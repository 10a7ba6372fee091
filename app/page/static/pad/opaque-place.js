// The places of the <input> types that hide their caret from scripts.

import { changeOf, contextOf, inOneLine } from "./text.js";
import {
  announce, announceChange, command, isLocked, selectionAround, setValue, visit, wasVisited, withFocus,
} from "./typing.js";

const NUMBER_SO_FAR = /^[+-]?\d*\.?\d*(e[+-]?\d*)?$/i;

/** The caret of a number or email field. Only the browser knows where it is, so the browser does the editing. */
export class OpaquePlace {
  // A number field that shows "12." or "-" does not give that as its value.
  #draft = { value: null, shown: "" };

  constructor(node) {
    this.node = node;
  }

  get context() {
    return contextOf(this.#shown);
  }

  get isWholeField() {
    return !this.#shown;
  }

  isAtCaret() {
    return true;
  }

  type(text) {
    const isNumber = this.node.type === "number";
    const line = isNumber ? text.replace(/\s/g, "") : inOneLine(text);
    return line && (!isNumber || NUMBER_SO_FAR.test(line)) ? this.#edit(line) : null;
  }

  deleteBackwards() {
    return this.#shown || this.node.validity.badInput ? this.#edit("") : null;
  }

  get #shown() {
    const { value, validity } = this.node;
    return value === this.#draft.value && (value || validity.badInput) ? this.#draft.shown : value;
  }

  /** `expected` is what the field shows if its caret was at the end. */
  #noteDraft(expected) {
    const { type, value, validity } = this.node;
    const agrees = value ? Number(expected) === Number(value) : validity.badInput;
    this.#draft = { value, shown: type === "number" && agrees ? expected : value };
  }

  #edit(text) {
    const { node } = this;
    if (isLocked(node)) return null;
    const old = this.#shown;
    if (!wasVisited(node)) for (const value of ["", old]) setValue(node, value); // Puts the caret at the end.
    visit(node);
    const selected = withFocus(node, () => {
      const replaced = selectionAround(node).toString();
      return announce(node, "beforeinput", text) && command(text) ? replaced : null;
    });
    if (selected === null) return null;
    this.#noteDraft(text ? old + text : old.slice(0, -1));
    if (this.#shown === old && selected !== text) return null; // The browser or the page has refused it.
    announceChange(node);
    const made = this.#shown;
    return () => this.#shown === made && this.#restore(old, made, text);
  }

  #restore(old, made, text) {
    const { node } = this;
    const replaced = text ? old.length + text.length - made.length : 0;
    const after = Math.min(old.length - changeOf(old, made).end, made.length - text.length);
    withFocus(node, () => {
      node.select();
      command(old);
      if (replaced >= old.length) return node.select();
      for (let step = 0; step < after + replaced; step++) {
        selectionAround(node).modify(step < after ? "move" : "extend", "backward", "character");
      }
    });
    this.#noteDraft(old);
    announceChange(node);
  }
}

/** A date or time field, which takes only a whole value. */
export class CalendarPlace {
  context = "";
  isWholeField = true;

  constructor(node) {
    this.node = node;
  }

  isAtCaret() {
    return true;
  }

  type(text) {
    const isTime = this.node.type === "time";
    const shape = isTime ? /^(\d\d?)[:：时時点點](\d\d)分?$/ : /^(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)[日号號]?$/;
    const parts = text.replace(/\s/g, "").match(shape)?.slice(1);
    return parts ? this.#edit(parts.map((part) => part.padStart(2, "0")).join(isTime ? ":" : "-")) : null;
  }

  deleteBackwards() {
    return this.node.value ? this.#edit("") : null;
  }

  #edit(value) {
    const { node } = this;
    const old = node.value;
    if (isLocked(node) || !announce(node, "beforeinput", value)) return null;
    setValue(node, value);
    if (node.value !== value) {
      setValue(node, old); // The field empties itself for a day that does not exist.
      return null;
    }
    announce(node, "input", value);
    announceChange(node);
    return () => node.value === value && this.#edit(old);
  }
}
