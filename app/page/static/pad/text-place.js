// A place in a <textarea>, or in an <input> that tells where its caret is.

import { changeOf, contextOf, inOneLine, lastGrapheme } from "./text.js";
import { announce, announceChange, isLocked, visit, wasVisited } from "./typing.js";

/** What is left of a text whatever way the page formats it. */
const bare = (text) => text.replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();

function caretOf(node) {
  const { value, selectionStart, selectionEnd } = node;
  if (selectionEnd === 0 && !wasVisited(node)) return { start: value.length, end: value.length };
  const whole = (offset) => (value.codePointAt(offset - 1) > 0xffff ? offset + 1 : offset);
  return { start: whole(selectionStart), end: whole(selectionEnd) };
}

export class TextPlace {
  #value; // The field's text when `#range` was noted.
  #range;

  constructor(node) {
    this.node = node;
    this.#note(caretOf(node));
  }

  get context() {
    return this.node.type === "password" ? "" : contextOf(this.node.value.slice(0, this.#current().start));
  }

  get isWholeField() {
    const { start, end } = this.#current();
    return start === 0 && end === this.node.value.length;
  }

  isAtCaret() {
    const [own, caret] = [this.#current(), caretOf(this.node)];
    return own.start === caret.start && own.end === caret.end;
  }

  type(text) {
    return this.#edit(this.#current(), this.node.localName === "input" ? inOneLine(text) : text);
  }

  deleteBackwards() {
    const { start, end } = this.#current();
    const length = start < end ? 0 : lastGrapheme(this.node.value.slice(0, start)).length;
    return this.#edit({ start: start - length, end }, "");
  }

  #note(range) {
    this.#value = this.node.value;
    this.#range = range;
  }

  /** The range, moved along by whatever has been changed before it. */
  #current() {
    if (this.node.value !== this.#value) {
      const { start, end, text } = changeOf(this.#value, this.node.value);
      const moved = (offset) => (offset <= start ? offset : start + text.length + Math.max(offset - end, 0));
      this.#note({ start: moved(this.#range.start), end: moved(this.#range.end) });
    }
    return this.#range;
  }

  #select({ start, end } = this.#current()) {
    this.#note({ start, end });
    this.node.setSelectionRange(start, end);
  }

  #edit({ start, end }, text) {
    const { node } = this;
    const old = node.value;
    const selected = this.#current();
    const head = old.slice(0, start) + text;
    const elsewhere = this.isAtCaret() ? null : new TextPlace(node);
    const isDone = this.#replace({ start, end, text });
    if (elsewhere) elsewhere.#select();
    if (!isDone) {
      this.#note(selected);
      if (!elsewhere) this.#select();
      return null;
    }
    const made = node.value;
    const isVerbatim = made === head + old.slice(end);
    const without = (now) => {
      if (now.startsWith(made)) return old + now.slice(made.length);
      if (isVerbatim && now.startsWith(head)) return old.slice(0, end) + now.slice(head.length);
      return bare(now) === bare(made) ? old : null;
    };
    return () => {
      const wanted = without(node.value);
      if (wanted === null) return;
      this.#replace(changeOf(node.value, wanted));
      this.#select(selected);
    };
  }

  #replace({ start, end, text }) {
    const { node } = this;
    const old = node.value;
    const wanted = old.slice(0, start) + text + old.slice(end);
    const isTooLong = node.maxLength >= 0 && wanted.length > Math.max(node.maxLength, old.length);
    if (isLocked(node) || isTooLong || (start === end && !text) || !announce(node, "beforeinput", text)) return false;
    node.setRangeText(text, start, end, "end");
    visit(node);
    announce(node, "input", text);
    if (node.value === old && wanted !== old) return false; // The page put its own value back.
    announceChange(node);
    this.#note(caretOf(node));
    // A field without the focus does not follow its caret.
    if (node.selectionEnd === node.value.length) node.scrollTo(node.scrollWidth, node.scrollHeight);
    return true;
  }
}
