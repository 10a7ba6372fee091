// The writing area: draws the sheet, and gives new strokes in the sheet's units.

import { Contacts } from "./contacts.js";
import { Corners } from "./corners.js";
import { html, svg } from "./dom.js";
import { bounds, extentOf, fit, moved, pathData } from "./geometry.js";

const MARGIN = 0.06; // Around a picture, for its marks, and around ink that had to be moved.
const ROOM_TO_GO_ON = 0.7; // To the right of the ink, in heights of it.
const TAP_PX = 12;

export class Paper {
  node = svg("svg", { class: "paper", part: "paper", tabindex: 0, role: "application" });
  marks = svg("g", { class: "marks" });
  #image = svg("image");
  #ink = svg("g", { class: "ink" });
  #trace = svg("path", { class: "trace" });
  #sheet = svg("g", {}, this.#image, this.marks, this.#ink, this.#trace);
  #corners = new Corners();
  desk = html("div", { class: "desk" }, this.node, ...this.#corners.nodes);
  #placement = new DOMMatrix(); // From the sheet's units to the paper's pixels.
  #placedFor = "";
  #paths = new Map(); // By stroke. A path lasts as long as its stroke, so that it fades without starting again.
  #state = { strokes: [], picture: null, size: null };

  /** `listener` hears `begin(pointerType)` and `stroke(points, size)`. */
  constructor(listener) {
    this.node.append(this.#sheet);
    this.contacts = new Contacts(this.node, {
      frame: () => this.#frame(),
      begin: listener.begin,
      trace: (points) => this.#trace.setAttribute("d", points ? pathData(points) : ""),
      stroke: (points) => {
        if (this.#state.picture && extentOf(bounds(points)) * this.#placement.a < TAP_PX) return;
        if (this.#state.picture) listener.stroke(moved(points, this.#placement), this.size);
        else listener.stroke(points, this.#state.size ?? this.size);
      },
    });
  }

  get size() {
    return { width: this.desk.clientWidth || 1, height: this.desk.clientHeight || 1 };
  }

  /** A screen pixel in the sheet's units. */
  get pixel() {
    return 1 / this.#placement.a;
  }

  /** `looks` has a class for each stroke that is not drawn plainly, by its index. */
  show(sheet, looks) {
    if (sheet.state.picture !== this.#state.picture) this.#showPicture(sheet.state.picture);
    if (this.#state.picture && !sheet.state.picture) this.#placement = new DOMMatrix();
    this.#state = sheet.state;
    this.#place(sheet);
    const present = new Set(sheet.state.strokes);
    for (const [stroke, path] of this.#paths) {
      if (present.has(stroke)) continue;
      path.remove();
      this.#paths.delete(stroke);
    }
    sheet.shown.forEach((points, index) => {
      const stroke = sheet.state.strokes[index];
      if (!this.#paths.has(stroke)) this.#paths.set(stroke, this.#ink.appendChild(svg("path")));
      this.#paths.get(stroke).setAttribute("d", pathData(points));
      this.#paths.get(stroke).setAttribute("class", looks.get(index) ?? "");
    });
  }

  #frame() {
    const { size } = this;
    return { toSheet: this.#corners.toScreen(size).multiply(this.#placement).inverse(), width: size.width };
  }

  /** When the pad is resized, ink keeps its size and place if it can: the writer goes on in the same hand. */
  #place({ state, shown, degrees }) {
    const room = this.size;
    const situation = JSON.stringify([room, state.size, degrees]);
    const inner = { width: room.width * (1 - 2 * MARGIN), height: room.height * (1 - 2 * MARGIN) };
    const centred = (box, most) =>
      new DOMMatrix().translate(MARGIN * room.width, MARGIN * room.height).multiply(fit(box, inner, most));
    if (state.picture && state.size) {
      this.#placement = centred([0, 0, state.size.width, state.size.height]);
    } else if (!shown.length) {
      if (!this.contacts.isWriting) this.#placement = new DOMMatrix();
    } else if (situation !== this.#placedFor) {
      const [left, top, right, bottom] = bounds(shown.flat());
      const isNarrower = room.width < state.size.width && right + ROOM_TO_GO_ON * (bottom - top) > room.width;
      const isLower = room.height < state.size.height && bottom > room.height;
      this.#placement = isNarrower || isLower ? centred([left, top, right, bottom], 1) : new DOMMatrix();
    }
    this.#placedFor = situation;
    const { a, d, e, f } = this.#placement;
    this.#sheet.setAttribute("transform", `matrix(${a} 0 0 ${d} ${e} ${f})`);
  }

  #showPicture(picture) {
    URL.revokeObjectURL(this.#image.getAttribute("href"));
    this.#image.removeAttribute("href");
    this.#image.setAttribute("width", picture?.size?.width ?? 0);
    this.#image.setAttribute("height", picture?.size?.height ?? 0);
    if (picture?.size) this.#image.setAttribute("href", URL.createObjectURL(picture.file));
  }
}
