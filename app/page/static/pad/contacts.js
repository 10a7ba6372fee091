// Turns pointers into strokes, and tells the pen or finger that writes from a hand that rests.

import { moved } from "./geometry.js";

const SLIP_PX = 8; // A resting finger moves less than this.
// iOS reports a fingertip as up to 50 px wide and a flat finger as up to 130, so breadth alone proves little.
const BROAD_PX = 60;
const PALM_PX = 200;
const SAME_FINGER = 1.6; // Breadths, against that of the finger that has been writing.
const SURELY_HAND = 4;
const FINGER_MEMORY = 8; // Strokes.
const TAP_MS = 700; // A touch that stays still for longer is no dot.
const PEN_NEARBY_MS = 800; // Touches are ignored for this long after the pen was seen.

// Of several contacts, the one of the highest rank writes.
const [RESTING, BROAD_STILL, STILL, BROAD_MOVING, MOVING, POINTED] = [0, 1, 2, 3, 4, 5];

class Contact {
  points = [];
  resting = false;
  breadth = 0;
  #reach = 0;
  #finger;
  #width;
  #shift = [0, 0];

  /** `finger` is the breadth of the touches that have been writing, or 0. */
  constructor(event, finger) {
    this.type = event.pointerType;
    this.began = event.timeStamp;
    this.#finger = finger;
  }

  extend(event, { toSheet, width }) {
    const merged = event.getCoalescedEvents?.() ?? [];
    const onScreen = (merged.length ? merged : [event]).map(({ clientX, clientY }) => [clientX, clientY]);
    const points = moved(onScreen, toSheet);
    // When the phone is turned under the finger, the stroke goes on from where it was.
    const isTurned = this.points.length > 0 && width !== this.#width;
    if (isTurned) this.#shift = points[0].map((at, axis) => this.points.at(-1)[axis] - at);
    this.#width = width;
    for (const [x, y] of moved(points, new DOMMatrix().translate(...this.#shift))) {
      const [lastX, lastY] = this.points.at(-1) ?? [];
      if (x !== lastX || y !== lastY) this.points.push([x, y]);
      const [firstX, firstY] = this.points[0];
      this.#reach = Math.max(this.#reach, Math.hypot(x - firstX, y - firstY));
    }
    this.breadth = Math.max(this.breadth, event.width, event.height);
  }

  rank(now) {
    if (this.type !== "touch") return POINTED;
    if (this.resting || this.breadth >= PALM_PX) return RESTING;
    const isBroad = this.breadth >= Math.max(BROAD_PX, SAME_FINGER * this.#finger);
    if (this.#reach > (isBroad ? this.breadth / 4 : SLIP_PX)) return isBroad ? BROAD_MOVING : MOVING;
    const isHand = isBroad && this.#finger > 0 && this.breadth > SURELY_HAND * this.#finger;
    if (isHand || now - this.began >= TAP_MS) return RESTING;
    return isBroad ? BROAD_STILL : STILL;
  }
}

export class Contacts {
  #down = new Map();
  #penSeen = -Infinity;
  #breadths = []; // Of the last strokes that a finger wrote.
  #node;
  #listener;

  /**
   * `listener` gives `frame()`, which is the paper's `width` and the matrix `toSheet` from the screen.
   * It hears `begin(pointerType)`, `trace(points or nothing)` as a stroke grows, and `stroke(points)`.
   */
  constructor(node, listener) {
    this.#node = node;
    this.#listener = listener;
    node.addEventListener("pointerdown", (event) => this.#begin(event));
    node.addEventListener("pointermove", (event) => this.#extend(event));
    for (const name of ["pointerup", "pointercancel", "lostpointercapture"]) {
      node.addEventListener(name, (event) => this.#finish(event));
    }
    // `touch-action` stops scrolling, but not the magnifier, the long press or iPadOS's Scribble.
    for (const name of ["touchstart", "touchmove", "contextmenu"]) {
      node.addEventListener(name, (event) => event.cancelable && event.preventDefault(), { passive: false });
    }
  }

  get isWriting() {
    return Boolean(this.#writer(performance.now()));
  }

  get isPenDown() {
    return [...this.#down.values()].some(({ type }) => type === "pen");
  }

  /** End the stroke under way, as when the pad leaves the page and will hear no more of its pointer. */
  release() {
    const writer = this.#writer(performance.now());
    this.#down.clear();
    this.#listener.trace();
    if (writer) this.#listener.stroke(writer.points);
  }

  /** Of equals, the first keeps writing. But of two still touches the first is the hand, and the second a dot. */
  #writer(now) {
    const contacts = [...this.#down.values()];
    const best = Math.max(BROAD_STILL, ...contacts.map((contact) => contact.rank(now)));
    return contacts.filter((contact) => contact.rank(now) === best).at(best <= STILL ? -1 : 0);
  }

  #begin(event) {
    if (event.button !== 0) return;
    event.preventDefault();
    const contact = new Contact(event, Math.max(0, ...this.#breadths));
    contact.resting = this.isPenDown || event.timeStamp - this.#penSeen < PEN_NEARBY_MS;
    this.#down.set(event.pointerId, contact);
    if (event.isTrusted) this.#node.setPointerCapture(event.pointerId);
    this.#extend(event);
    if (contact.rank(event.timeStamp) !== RESTING) this.#listener.begin(event.pointerType);
  }

  #extend(event) {
    if (event.pointerType === "pen") this.#penSeen = event.timeStamp;
    const contact = this.#down.get(event.pointerId);
    if (!contact) return;
    contact.extend(event, this.#listener.frame());
    this.#listener.trace(this.#writer(event.timeStamp)?.points);
  }

  #finish(event) {
    const contact = this.#down.get(event.pointerId);
    if (!contact) return;
    if (contact.type === "pen") this.#penSeen = event.timeStamp;
    // The system cancels a touch that it takes for a palm, but also a stroke that a gesture interrupts.
    const counts = event.type === "pointerup" || contact.rank(event.timeStamp) >= MOVING;
    const wrote = counts && contact === this.#writer(event.timeStamp);
    this.#down.delete(event.pointerId);
    if (wrote) {
      for (const other of this.#down.values()) other.resting ||= contact.type === "pen" || other.began <= contact.began;
      if (contact.type === "touch") this.#breadths = [...this.#breadths, contact.breadth].slice(-FINGER_MEMORY);
    }
    this.#listener.trace(this.#writer(event.timeStamp)?.points);
    if (wrote) this.#listener.stroke(contact.points);
  }
}
