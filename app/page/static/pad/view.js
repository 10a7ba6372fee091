// Puts the pad's parts together, and draws them from the composer's state.

import { Bar } from "./bar.js";
import { html } from "./dom.js";
import { Keys } from "./keys.js";
import { marksOf } from "./marks.js";
import { Mender } from "./mender.js";
import { Paper } from "./paper.js";

const SPOKEN_CANDIDATES = 5;
const NARROW_PX = 700;
const TURNED_SHARE = 0.1; // Of the width. A scroll bar that comes or goes changes it by less.

/** A class for each stroke that is written over, scratched out or waiting to be committed. */
function strokeLooks({ offer, sheet, sealed }) {
  const looks = new Map();
  const [first] = offer.candidates;
  const isOnPad = offer.sources.every((stroke, index) => stroke === sheet.state.strokes[index]);
  if (isOnPad && offer.isErased) offer.sources.forEach((_, index) => looks.set(index, "erased"));
  if (isOnPad && first) {
    for (const index of offer.covered) looks.set(index, "covered");
    for (const index of first.erased ?? []) looks.set(index, "erased");
  }
  for (let index = 0; index < sealed; index++) looks.set(index, "sealed");
  return looks;
}

export class View {
  #composer;
  #bar;
  #mender;
  #keys;
  #invitation = html("p", { class: "invitation", "aria-hidden": true });
  #note = html("p", { class: "note", part: "note", "aria-hidden": true });
  #voice = html("p", { class: "voice", role: "status", "aria-live": "polite" });
  #look = null;
  #drawn = {};
  #previewed = 0;
  #width = 0;
  #isHovering = false;
  #entered = ""; // Said again with the suggestions, which would otherwise cut it short.

  /** `onWriting(pointerType)` hears a stroke begin. */
  constructor(composer, onWriting) {
    this.#composer = composer;
    this.paper = new Paper({
      begin: (pointerType) => {
        this.#isHovering = false;
        this.#mender.close();
        onWriting(pointerType);
        composer.beginStroke();
      },
      stroke: (points, size) => composer.addStroke(points, size),
    });
    const listener = {
      pick: (index) => composer.pick(index),
      pickLate: (text) => composer.pickLate(text),
      preview: (index) => this.#preview(index),
    };
    this.#bar = new Bar(listener, this.paper.node);
    this.#mender = new Mender((segment, text) => composer.mend(segment, text), this.paper.node);
    this.#keys = new Keys(composer);
    this.paper.desk.append(this.#invitation, this.#note);
    const parts = [this.#bar.node, this.paper.desk, this.#mender.node, this.#keys.node, this.#voice];
    this.node = html("div", { class: "frame", part: "frame", role: "group" }, ...parts);
    this.#listen();
  }

  /** Whether a pause must not commit just now. */
  get isBusy() {
    return this.paper.contacts.isWriting || this.#isHovering;
  }

  /** `look` is {say, language, inspect, inkOnly, overlaid, hasField, isMultiline, marks, placeholder}. */
  dress(look) {
    const { say } = look;
    this.#look = look;
    this.#drawn.offer = null;
    for (const name of ["inspect", "inkOnly", "overlaid", "hasField"]) this.node.classList.toggle(name, look[name]);
    this.node.setAttribute("aria-label", say("pad"));
    this.paper.node.setAttribute("aria-label", say(look.inkOnly ? "plainPaper" : "paper"));
    this.#invitation.textContent = look.placeholder ?? say("invitation");
    this.#keys.dress(look);
    this.draw();
  }

  draw() {
    if (!this.#look) return;
    const { sheet, offer, isFresh, note } = this.#composer;
    this.paper.show(sheet, strokeLooks(this.#composer));
    this.node.classList.toggle("used", Boolean(sheet.last));
    this.#keys.draw();
    this.#bar.isBusy = !isFresh && Boolean(sheet.last) && (!note?.isFailure || note.isRetrying);
    if (offer !== this.#drawn.offer || (sheet.last && this.#bar.isLingering)) this.#showOffer(offer);
    this.#showNote(note ?? (sheet.state.picture && !sheet.state.size ? { name: "noPreview" } : null));
    this.#preview(this.#previewed);
  }

  /** Tell a screen reader that text was entered or taken back. */
  announce(name, text) {
    this.#entered = this.#look?.say(name, text) ?? "";
    this.#voice.textContent = this.#entered;
  }

  /** A commit has been made. The bar must not change under a finger that is on its way there. */
  linger(text) {
    this.#bar.linger(text);
    this.#drawn.offer = null;
  }

  #listen() {
    for (const row of [this.#bar.node, this.#mender.node]) {
      for (const name of ["pointerdown", "focusin", "wheel"]) {
        row.addEventListener(name, () => this.paper.contacts.isPenDown || this.#composer.hold(), { passive: true });
      }
      row.addEventListener("pointermove", (event) => (this.#isHovering = event.pointerType !== "touch"));
      row.addEventListener("pointerleave", () => (this.#isHovering = false));
    }
    // As on a keyboard, pressing a key leaves the focus where it is.
    this.node.addEventListener("mousedown", (event) => this.node.contains(event.target) && event.preventDefault());
    // While the pen is down, only a palm can press a key.
    this.node.addEventListener("click", (event) => this.paper.contacts.isPenDown && event.stopPropagation(), true);
    this.paper.node.addEventListener("blur", () => this.paper.node.classList.remove("pointed"));
    // A frame later, since a narrow pad is laid out anew.
    new ResizeObserver(() => requestAnimationFrame(() => this.#resized())).observe(this.node);
  }

  /** Turning a phone takes about as long as a pause, and does not end a character. */
  #resized() {
    const width = this.node.clientWidth;
    if (this.#width && width && Math.abs(width - this.#width) > TURNED_SHARE * this.#width) this.#composer.hold();
    this.#width = width;
    this.node.classList.toggle("narrow", width <= NARROW_PX);
    this.draw();
  }

  #showOffer(offer) {
    const { say } = this.#look;
    this.#drawn.offer = offer;
    this.#previewed = 0;
    this.#bar.show(offer, this.#look, Boolean(this.#composer.sheet.last));
    if (this.#look.inspect) this.#mender.show(offer, this.#look);
    if (offer.kind === "none") return;
    const texts = offer.candidates.slice(0, SPOKEN_CANDIDATES).map(({ text }, index) => `${index + 1} ${text}`);
    if (offer.kind === "reading") {
      this.#voice.textContent = texts.length ? say("spokenCandidates", texts.join(", ")) : say("nothing");
    } else if (this.#entered && texts.length) { // Suggestions do not interrupt someone who types.
      this.#voice.textContent = `${this.#entered} ${say("spokenNext", texts.join(", "))}`;
    }
    this.#entered = "";
  }

  #showNote(note) {
    const text = note ? this.#look.say(note.name, note.value) : "";
    if (text === this.#note.textContent) return;
    this.#note.textContent = text;
    this.#note.classList.toggle("error", Boolean(note?.isError));
    if (note?.isError) this.#voice.textContent = text;
    else if (note) this.#voice.append(` ${text}`);
  }

  #preview(index) {
    const { offer, isFresh, sheet } = this.#composer;
    const candidate = offer.candidates[index];
    const shown = this.#look.inspect && isFresh && candidate?.segments;
    this.#previewed = index;
    this.#mender.angle.textContent = shown ? this.#look.say("angle", Math.round(candidate.angle)) : "";
    if (shown && sheet.state.size) this.paper.marks.replaceChildren(marksOf(candidate, offer, this.paper.pixel));
    else this.paper.marks.replaceChildren();
  }
}
