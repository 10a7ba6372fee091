// A place in a `contenteditable` element. The browser does the editing, so that the markup stays sound.

import { contextOf, graphemes, lastGrapheme } from "./text.js";
import { announce, command, select, selectionAround, withFocus } from "./typing.js";

export class RichPlace {
  #range; // The browser moves it along as the text around it changes.

  constructor(node) {
    this.node = node;
    this.#range = this.#caret();
  }

  get context() {
    return contextOf(this.#before(this.#current()));
  }

  get isWholeField() {
    return this.#current().toString() === this.node.textContent;
  }

  /** One spot in a text has several spellings as a range, so the place takes on the caret's. */
  isAtCaret() {
    const [own, caret] = [this.#current(), this.#caret()];
    if (!caret) return true;
    const isSame = this.#before(own) === this.#before(caret) && own.toString() === caret.toString();
    if (isSame) this.#range = caret;
    return isSame;
  }

  type(text) {
    return this.#edit(text);
  }

  deleteBackwards() {
    return this.#edit("");
  }

  /** The selection, if it is in this field. */
  #caret() {
    const selection = selectionAround(this.node);
    const range = selection.rangeCount ? selection.getRangeAt(0) : null;
    return this.#holds(range) ? range.cloneRange() : null;
  }

  #holds(range) {
    return Boolean(range) && this.node.contains(range.commonAncestorContainer);
  }

  #current() {
    if (this.#holds(this.#range)) return this.#range;
    const end = new Range();
    end.selectNodeContents(this.node);
    end.collapse(false);
    return end;
  }

  #before({ startContainer, startOffset }) {
    const range = new Range();
    range.setStart(this.node, 0);
    range.setEnd(startContainer, startOffset);
    return range.toString().replaceAll("\u00a0", " ");
  }

  #edit(text) {
    const selected = this.#current().toString();
    const removed = selected || (text ? "" : lastGrapheme(this.#before(this.#current())));
    const elsewhere = this.isAtCaret() ? null : this.#caret();
    if (!this.#at(() => this.#command(text))) return null;
    if (elsewhere) select(selectionAround(this.node), elsewhere);
    const made = this.#before(this.#current());
    const revert = () => {
      graphemes(text).forEach(() => this.#command(""));
      if (removed) this.#command(removed);
      graphemes(selected).forEach(() => selectionAround(this.node).modify("extend", "backward", "character"));
    };
    return () => this.#before(this.#current()) === made && this.#at(revert);
  }

  /** Make an edit with the selection at this place, which then follows it. */
  #at(edit) {
    if (!this.node.isContentEditable) return null;
    const range = this.#current();
    return withFocus(this.node, () => {
      select(selectionAround(this.node), range);
      const outcome = edit();
      this.#range = this.#caret();
      return outcome;
    });
  }

  /** An editor that cancels the event makes the change itself. */
  #command(text) {
    return !announce(this.node, "beforeinput", text) || command(text);
  }
}
