// Which field the pad types into, and the form that must wait for its ink.

import { NOWHERE, isField, placeIn } from "./places.js";
import { activeElement } from "./typing.js";

const formOf = (node) => node.form ?? node.closest("form");

export class Binding {
  given = null; // The element that goes before `for`.
  #pad;
  #composer;
  #chosen = { within: null, field: null };
  #resend = null;

  constructor(pad, composer) {
    this.#pad = pad;
    this.#composer = composer;
  }

  /** The field that is named, or of those inside the named element the one that had the focus last. */
  get field() {
    const target = this.#target;
    if (!target || isField(target)) return target;
    const focused = activeElement();
    if (focused && target.contains(focused)) this.#choose(focused);
    const { within, field } = this.#chosen;
    return within === target && field.isConnected ? field : null;
  }

  /** The place of the caret. Null if the pad only sends events. */
  get place() {
    const { field } = this;
    if (field) return placeIn(field);
    return this.given || this.#pad.getAttribute("for") ? NOWHERE : null;
  }

  listen(root, options) {
    root.addEventListener("focusin", (event) => this.#hearFocus(event), options);
    root.addEventListener("click", (event) => this.#hearClick(event), options);
    root.addEventListener("submit", (event) => this.#hearSubmit(event), options);
    root.addEventListener("reset", ({ target }) => this.#hasInkFor(target) && this.#composer.clear(), options);
  }

  get #target() {
    return this.given ?? this.#pad.getRootNode().getElementById?.(this.#pad.getAttribute("for") ?? "") ?? null;
  }

  #choose(field) {
    if (isField(field) && !this.#pad.contains(field)) this.#chosen = { within: this.#target, field };
  }

  #hearFocus(event) {
    const path = event.composedPath();
    if (path.includes(this.#target) || (path[0].form && path[0].form === this.#target)) this.#choose(path[0]);
  }

  #hasInkFor(form) {
    return Boolean(form) && this.#composer.fields.some((field) => formOf(field) === form);
  }

  /** The browser checks a form between this click and `submit`, so the text has to be there already. */
  #hearClick(event) {
    const button = event.composedPath().find((node) => node.form && ["submit", "image"].includes(node.type));
    if (button) this.#finishFirst(event, button.form, () => button.click());
  }

  #hearSubmit(event) {
    const { target: form, submitter } = event;
    this.#finishFirst(event, form, () => (submitter ? submitter.click() : form.requestSubmit()));
  }

  /** If the text cannot be entered now, the form is not sent: neither without it, nor minutes later. */
  async #finishFirst(event, form, resend) {
    if (!this.#hasInkFor(form)) return;
    const finished = this.#composer.finish();
    if (!this.#composer.sheet.last) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    this.#resend = resend; // Of several impatient taps, one counts.
    if ((await finished) && this.#resend === resend) resend();
  }
}
