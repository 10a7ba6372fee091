// What is on the pad, and everything that was, for Undo.

import { moved, turnWithin } from "./geometry.js";

const HISTORY_LENGTH = 1000;
const UNTURNED = { degrees: 0, matrix: new DOMMatrix() };
const BLANK = { strokes: [], picture: null, size: null, mends: new Map() };

export class Sheet {
  // Never changed in place. Strokes are kept as if unturned, so that turning back and forth loses nothing.
  // `size` is the paper's when the first stroke was written, to tell when the pad has been resized.
  state = BLANK;
  #turn = UNTURNED;
  #history = [];

  /** The strokes as they are shown and read. */
  get shown() {
    return this.state.strokes.map((stroke) => moved(stroke, this.#turn.matrix));
  }

  /** The last stroke, or the picture. Nothing if the sheet is blank. */
  get last() {
    return this.state.picture ?? this.state.strokes.at(-1);
  }

  /** The change to the text that the last step made, if any. */
  get lastEdit() {
    return this.#history.at(-1)?.edit;
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  get degrees() {
    return this.#turn.degrees;
  }

  /** How many strokes there are up to and with this one, or 0 if it is not on the sheet. */
  countTo(stroke) {
    return this.state.strokes.indexOf(stroke) + 1;
  }

  turn(degrees) {
    const { strokes, size } = this.state;
    if (strokes.length) this.#turn = { degrees, matrix: turnWithin(strokes.flat(), degrees, size.width, size.height) };
  }

  addStroke(points, size) {
    const strokes = [...this.state.strokes, moved(points, this.#turn.matrix.inverse())];
    this.#change(this.state.picture ? { ...BLANK, strokes, size } : { strokes, size });
  }

  /** Keep strokes `begin` to `end`. `edit` is the change to the text that took the others. */
  keep(begin, end, edit) {
    const strokes = this.state.strokes.slice(begin, end);
    this.#change(strokes.length ? { strokes } : BLANK, edit);
  }

  /** Remove strokes as a part of the last step. */
  drop(gone) {
    const strokes = this.state.strokes.filter((stroke) => !gone.includes(stroke));
    this.#become(strokes.length ? { strokes } : BLANK);
  }

  /** Undo the last edit but keep the strokes that came after it, on top of those that it took. Gives the edit. */
  reopen() {
    const { shown, state } = this;
    let edit;
    while (!edit && this.canUndo) edit = this.undo();
    for (const stroke of shown) this.addStroke(stroke, state.size);
    return edit;
  }

  /** Put other strokes, a picture or nothing in the place of all that is there. */
  replace(content = {}) {
    this.#change({ ...BLANK, ...content });
    this.#turn = UNTURNED;
  }

  mend(ink, text) {
    this.#change({ mends: new Map(this.state.mends).set(ink, text) });
  }

  /** Go back one step, and give the edit of the text that went with it, if any. */
  undo() {
    const step = this.#history.pop();
    if (!step) return undefined;
    // Ink that stays on the pad stays as it is turned now.
    if (!this.state.strokes.length || step.state.strokes[0] !== this.state.strokes[0]) this.#turn = step.turn;
    this.state = step.state;
    return step.edit;
  }

  #change(parts, edit) {
    this.#history.push({ state: this.state, turn: this.#turn, edit });
    if (this.#history.length > HISTORY_LENGTH) this.#history.shift();
    this.#become(parts);
  }

  #become(parts) {
    this.state = { ...this.state, ...parts };
    if (!this.state.strokes.length) this.#turn = UNTURNED;
  }
}
