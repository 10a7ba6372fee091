// A picture that zooms and pans, with a box over each of its rows.

import { svg } from "../pad/dom.js";
import { viewBoxOf } from "../pad/geometry.js";

const MOST_ZOOM = 12;
const WHEEL_PX = 250; // Of scrolling with Ctrl, for a zoom by a factor of e.
const CLICK_PX = 5; // A pointer that moves further drags.
const BOX_MARGIN = 0.08; // In the shorter sides of a row.

const rectangle = ([x, y, right, bottom], margin = 0) =>
  ({ x: x - margin, y: y - margin, width: right - x + 2 * margin, height: bottom - y + 2 * margin });

export class Viewer {
  #window;
  #onChoice;
  #picture = svg("svg");
  #boxes = [];
  #extent = null;
  #zoom = 1; // At 1 the whole picture is in view.
  #dragged = 0;
  #span = 0; // Between two fingers.

  /** The picture is scrolled within `node`. `onChoice(index)` hears a click on a row. */
  constructor(node, onChoice) {
    this.#window = node;
    this.#onChoice = onChoice;
    node.append(this.#picture);
    node.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    for (const name of ["touchstart", "touchmove"]) {
      node.addEventListener(name, (event) => this.#pinch(event), { passive: false });
    }
    node.addEventListener("pointerdown", () => (this.#dragged = 0));
    node.addEventListener("pointermove", (event) => this.#drag(event));
    new ResizeObserver(() => requestAnimationFrame(() => this.#layOut())).observe(node);
  }

  /** `box` is the image's extent, in the coordinates of the rows' `boxes`. */
  show({ image, box }, boxes) {
    this.#extent = rectangle(box);
    this.#boxes = boxes.map((row, index) => {
      const margin = BOX_MARGIN * Math.min(row[2] - row[0], row[3] - row[1]);
      const node = svg("rect", rectangle(row, margin));
      node.addEventListener("click", () => this.#dragged < CLICK_PX && this.#onChoice(index));
      return node;
    });
    this.#picture.setAttribute("viewBox", viewBoxOf(box));
    const pixels = svg("image", { href: image, preserveAspectRatio: "none", ...this.#extent });
    this.#picture.replaceChildren(pixels, ...this.#boxes);
    this.#window.style.setProperty("--aspect", this.#extent.width / this.#extent.height);
    this.fit();
  }

  /** Mark a row, and bring it into view. */
  mark(index) {
    this.#boxes.forEach((box, at) => box.classList.toggle("chosen", at === index));
    const [row, view] = [this.#boxes[index], this.#window].map((node) => node.getBoundingClientRect());
    const offset = (start, end) => {
      if (row[start] >= view[start] && row[end] <= view[end]) return 0;
      return Math.min(row[start] - view[start], (row[start] + row[end] - view[start] - view[end]) / 2);
    };
    this.#window.scrollBy(offset("left", "right"), offset("top", "bottom"));
  }

  fit() {
    this.#zoom = 1;
    this.#layOut();
  }

  /** Zoom about a point of the screen, or about the middle. */
  zoomBy(factor, point) {
    const view = this.#window.getBoundingClientRect();
    const [x, y] = point ?? [view.x + view.width / 2, view.y + view.height / 2];
    const before = this.#picture.getBoundingClientRect();
    this.#zoom = Math.min(Math.max(this.#zoom * factor, 1), MOST_ZOOM);
    this.#layOut();
    const after = this.#picture.getBoundingClientRect();
    const growth = after.width / before.width;
    this.#window.scrollBy(after.x + growth * (x - before.x) - x, after.y + growth * (y - before.y) - y);
  }

  #layOut() {
    if (!this.#extent) return;
    const { width, height } = this.#extent;
    const scale = this.#zoom * Math.min(this.#window.offsetWidth / width, this.#window.offsetHeight / height);
    this.#picture.setAttribute("width", Math.floor(scale * width));
    this.#picture.setAttribute("height", Math.floor(scale * height));
    this.#window.classList.toggle("zoomed", this.#zoom > 1);
  }

  /** A touchpad's pinch comes as a wheel with Ctrl. */
  #wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoomBy(Math.exp(-event.deltaY / WHEEL_PX), [event.clientX, event.clientY]);
  }

  #pinch(event) {
    if (event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    const [one, other] = event.touches;
    const span = Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    const middle = [(one.clientX + other.clientX) / 2, (one.clientY + other.clientY) / 2];
    if (event.type === "touchmove" && this.#span) this.zoomBy(span / this.#span, middle);
    this.#span = span;
  }

  /** Fingers scroll by themselves. */
  #drag({ pointerType, buttons, movementX, movementY }) {
    if (pointerType !== "mouse" || buttons !== 1) return;
    this.#dragged += Math.hypot(movementX, movementY);
    this.#window.scrollBy(-movementX, -movementY);
  }
}
