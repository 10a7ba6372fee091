// An SVG to write on with mouse, finger or pen. It fires "change" when its ink has changed.

import { isTyping, svg } from "./dom.js";
import { moved, pathData, turnWithin } from "./geometry.js";

export class Pad extends EventTarget {
  #strokes = []; // As if never turned, so that turning back and forth loses nothing.
  #view = new DOMMatrix();
  #pen = null;
  #ink = svg("g", { class: "ink" });
  #picture = svg("g");
  marks = svg("g", { class: "marks" });

  constructor(node) {
    super();
    this.node = node;
    node.append(this.#picture, this.marks, this.#ink);
    node.addEventListener("pointerdown", (event) => this.#begin(event));
    node.addEventListener("pointermove", (event) => this.#extend(event));
    node.addEventListener("pointerup", (event) => this.#finish(event));
    node.addEventListener("pointercancel", (event) => this.#finish(event));
    node.addEventListener("blur", () => node.classList.remove("pointed"));
  }

  /** The ink as it is shown. */
  get strokes() {
    return this.#strokes.map((stroke) => moved(stroke, this.#view));
  }

  get isEmpty() {
    return !this.#strokes.length;
  }

  undo() {
    this.#strokes.pop();
    this.#changed();
  }

  clear() {
    this.#strokes = [];
    this.#changed();
  }

  turn(degrees) {
    const { width, height } = this.node.viewBox.baseVal;
    this.#view = turnWithin(this.#strokes.flat(), degrees, width, height);
    this.#changed();
  }

  /** Replace the ink with an image, whose pixels become the pad's units. */
  showImage(href, width, height) {
    this.#strokes = [];
    this.#draw();
    this.#picture.append(svg("image", { href, width, height }));
    const margin = 0.04 * Math.max(width, height);
    this.node.setAttribute("viewBox", [-margin, -margin, width + 2 * margin, height + 2 * margin].join(" "));
    this.node.classList.add("used");
  }

  /** Undo and clear from the keyboard. */
  handleKey(event) {
    if (isTyping(event)) return;
    if (event.key === "Escape") this.clear();
    else if (event.key === "Backspace" || (event.key === "z" && (event.ctrlKey || event.metaKey))) this.undo();
    else return;
    event.preventDefault();
  }

  #begin(event) {
    // A palm often lands before the pen does: the pen takes over, and other second pointers are ignored.
    const takesOver = event.pointerType === "pen" && this.#pen?.type === "touch";
    if (event.button !== 0 || (this.#pen && !takesOver)) return;
    event.preventDefault();
    this.#pen?.path.remove();
    if (this.isEmpty) {
      this.#draw();
      const { width, height } = this.node.getBoundingClientRect();
      this.node.setAttribute("viewBox", `0 0 ${width} ${height}`); // Kept, so ink scales with the window.
    }
    this.node.classList.add("used", "pointed");
    this.node.focus({ preventScroll: true });
    this.node.setPointerCapture(event.pointerId);
    const path = this.#ink.appendChild(svg("path"));
    this.#pen = { id: event.pointerId, type: event.pointerType, points: [], path };
    this.#extend(event);
  }

  #extend(event) {
    if (event.pointerId !== this.#pen?.id) return;
    const merged = event.getCoalescedEvents?.() ?? [];
    const onScreen = (merged.length ? merged : [event]).map(({ clientX, clientY }) => [clientX, clientY]);
    this.#pen.points.push(...moved(onScreen, this.node.getScreenCTM().inverse()));
    this.#pen.path.setAttribute("d", pathData(this.#pen.points));
  }

  #finish(event) {
    if (event.pointerId !== this.#pen?.id) return;
    if (event.type === "pointerup") this.#strokes.push(moved(this.#pen.points, this.#view.inverse()));
    this.#changed();
  }

  #draw() {
    this.#pen = null;
    if (this.isEmpty) this.#view = new DOMMatrix();
    this.#picture.replaceChildren();
    this.marks.replaceChildren();
    this.#ink.replaceChildren(...this.strokes.map((stroke) => svg("path", { d: pathData(stroke) })));
    this.node.classList.toggle("used", !this.isEmpty);
  }

  #changed() {
    this.#draw();
    this.dispatchEvent(new Event("change"));
  }
}
