// <inkmesh-pad>: its attributes, methods, events and keys. docs/pad.md describes them.

import { Binding } from "./binding.js";
import { Composer } from "./composer.js";
import { hasFocus } from "./dom.js";
import { expectationsOf } from "./expectations.js";
import { openPicture } from "./picture.js";
import { isMultiline } from "./places.js";
import { addStyles } from "./styles.js";
import { entriesOf } from "./text.js";
import { isOnDark, watchTheme } from "./theme.js";
import { View } from "./view.js";
import { speaker } from "./words.js";

const DEFAULT_PAUSE_MS = 1200;
const HOME = new URL("..", import.meta.url).href;
const REQUEST_ATTRIBUTES = ["language", "mode", "writer"];
const REFLECTED = [...REQUEST_ATTRIBUTES, "server", "key", "pause", "partial", "placeholder", "format", "hints"];
const LOOK_ATTRIBUTES = ["for", "lang", "language", "mode", "placeholder", "format", "inspect", "ink-only"];

/** The `lang` of the nearest ancestor that has one, across shadow roots. */
function languageAround(node) {
  if (!node) return navigator.language;
  return node.closest("[lang]")?.lang || languageAround(node.getRootNode().host);
}

export class InkmeshPad extends HTMLElement {
  static observedAttributes = [...new Set([...REFLECTED, ...LOOK_ATTRIBUTES, "api-key"])];

  #options = {};
  #listening = null;
  #ownsFieldKeys = false;
  #dressedFor = null; // The field.
  #composer = new Composer({
    settings: () => this.#settings(),
    place: () => this.#binding.place,
    isBusy: () => this.#view.isBusy,
    changed: () => this.#view.draw(),
    emit: (name, detail) => this.#emit(name, detail),
  });
  #binding = new Binding(this, this.#composer);
  #view = new View(this.#composer, (pointerType) => this.#takeKeys(pointerType));

  constructor() {
    super();
    const root = this.attachShadow({ mode: "open" });
    addStyles(root);
    root.append(this.#view.node);
    this.#view.node.addEventListener("keydown", (event) => {
      if (root.contains(event.target)) this.handleKey(event); // Not the page's own controls in the slot.
    });
  }

  connectedCallback() {
    this.#adoptEarlyProperties();
    this.#listening = new AbortController();
    const options = { capture: true, signal: this.#listening.signal };
    // On the roots, not the field: frameworks make and replace fields at any time.
    for (const root of new Set([this.getRootNode(), document])) {
      this.#binding.listen(root, options);
      for (const name of ["selectionchange", "focusin"]) root.addEventListener(name, () => this.#follow(), options);
      for (const name of ["input", "pointerdown", "keydown"]) {
        root.addEventListener(name, (event) => this.#hearField(event), options);
      }
    }
    watchTheme(() => this.#view.node.classList.toggle("dark", isOnDark(this)), this.#listening.signal);
    this.#dress();
    this.#follow();
  }

  disconnectedCallback() {
    this.#listening?.abort();
    this.#listening = null;
    this.#view.paper.contacts.release();
    this.#composer.stop();
  }

  attributeChangedCallback(name, old, value) {
    if (!this.#listening || old === value) return;
    if (LOOK_ATTRIBUTES.includes(name)) this.#dress();
    if (name === "pause") this.#composer.hold();
    this.#follow();
  }

  /** The element that the pad types into. Setting it overrides `for`. */
  get field() {
    return this.#binding.field;
  }

  set field(node) {
    this.#binding.given = node;
    this.#dress();
    this.#follow();
  }

  /** More fields for each request, such as `lexicon` or `sets`. */
  get options() {
    return this.#options;
  }

  set options(options) {
    this.#options = { ...options };
    this.#composer.refresh();
  }

  /** The ink, as lists of [x, y]. Ink that is set is in the pad's pixels. */
  get strokes() {
    return this.#composer.sheet.shown;
  }

  set strokes(strokes) {
    const copies = strokes.filter((stroke) => stroke.length).map((stroke) => stroke.map(([x, y]) => [x, y]));
    this.#composer.replace({ strokes: copies, size: this.#view.paper.size });
  }

  /** Degrees clockwise by which the ink is turned. */
  get turn() {
    return this.#composer.sheet.degrees;
  }

  set turn(degrees) {
    this.#composer.turn(degrees);
  }

  /** The request for what is on the pad, as {path, json} or {path, form, file}, or null. */
  get request() {
    return this.#composer.request;
  }

  /** Commit the best reading of the ink once it is known, or the given text in its place. */
  commit(text) {
    if (text) this.#composer.commitText(text);
    else this.#composer.commitFirst();
  }

  /** Commit whatever ink there is. Gives whether its text has been entered. */
  finish() {
    return this.#composer.finish();
  }

  undo() {
    this.#composer.undo();
  }

  clear() {
    this.#composer.clear();
  }

  /** Clear the pad and forget what Undo could bring back. */
  reset() {
    this.#composer.reset();
  }

  /** Read an image in the place of the ink. Any other file is refused, and the ink stays. */
  async readImage(file) {
    const picture = await openPicture(file);
    if (picture) return this.#composer.replace({ picture, size: picture.size });
    this.#composer.note = { name: "notImage", value: file.name, isError: true };
    this.#view.draw();
  }

  focus(options) {
    this.#view.paper.node.focus(options);
  }

  /** Act on a key as if it had been pressed on the pad. */
  handleKey(event) {
    const action = !event.defaultPrevented && !event.isComposing && !event.altKey && this.#actionOf(event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  #actionOf(event) {
    const composer = this.#composer;
    const { key } = event;
    if (event.ctrlKey || event.metaKey) return key.toLowerCase() === "z" && !event.shiftKey && (() => composer.undo());
    if (key === "Backspace") return () => composer.backspace();
    if (key === "Escape") return composer.sheet.last && (() => composer.clear());
    if (this.hasAttribute("ink-only")) return null;
    if (key === "1" && composer.sheet.last) return () => composer.commitFirst();
    if (/^\d$/.test(key)) return () => composer.pick((Number(key) + 9) % 10);
    // On a button, Enter and Space press that button.
    if (![this.#view.paper.node, this.field].includes(event.composedPath()[0])) return null;
    if (key === "Enter") return () => composer.commitFirst();
    return key === " " && (() => composer.type(" "));
  }

  /** A field keeps the focus and shows its caret, unless that would keep a phone's own keyboard open. */
  #takeKeys(pointerType) {
    const { field } = this;
    this.#ownsFieldKeys = true;
    this.#follow();
    if (field && hasFocus(field) && (pointerType === "mouse" || field.inputMode === "none")) return;
    this.#view.paper.node.classList.add("pointed");
    this.focus({ preventScroll: true });
  }

  /** As with an input method, the field's keys act on ink that has just been written. */
  #hearField(event) {
    if (!event.composedPath().includes(this.field)) return;
    if (event.type === "keydown") {
      if (this.#ownsFieldKeys && this.#composer.sheet.last) this.handleKey(event);
      return;
    }
    if (event.isTrusted && !this.#composer.isEditing) this.#ownsFieldKeys = false;
    if (event.type === "pointerdown") this.#composer.endPause();
    this.#follow();
  }

  #follow() {
    if (this.field !== this.#dressedFor) this.#dress();
    this.#composer.follow();
  }

  #settings() {
    const given = REQUEST_ATTRIBUTES.map((name) => [name, this.getAttribute(name)]);
    const hints = entriesOf(this.getAttribute("hints") ?? "");
    if (hints.length) given.push(["hints", hints]);
    const entries = [...Object.entries(this.#options), ...given].filter(([, value]) => value != null && value !== "");
    const pause = this.getAttribute("pause");
    return {
      options: Object.fromEntries(entries),
      server: this.#server(),
      // React and Vue keep `key` for themselves.
      key: (this.getAttribute("api-key") ?? this.getAttribute("key"))?.trim(),
      pause: pause ? Math.max(Number.parseFloat(pause) || 0, 0) : DEFAULT_PAUSE_MS,
      partial: !["off", "false"].includes(this.getAttribute("partial")),
      format: this.getAttribute("format"),
      inspect: this.hasAttribute("inspect"),
      inkOnly: this.hasAttribute("ink-only"),
      isConnected: this.isConnected,
    };
  }

  #server() {
    const given = this.getAttribute("server");
    if (!given) return HOME;
    const folder = given.replace(/\/*$/, "/");
    try {
      return new URL(folder, document.baseURI).href;
    } catch {
      return folder; // No request to it gets an answer, which the pad then says.
    }
  }

  #dress() {
    const field = (this.#dressedFor = this.field);
    this.#view.dress({
      say: speaker(languageAround(this)),
      language: this.getAttribute("language")?.replaceAll("_", "-") || "zh",
      inspect: this.hasAttribute("inspect"),
      inkOnly: this.hasAttribute("ink-only"),
      overlaid: this.getAttribute("mode") === "overlaid",
      hasField: Boolean(this.#binding.place),
      isMultiline: Boolean(field) && isMultiline(field),
      marks: expectationsOf(field, this.getAttribute("format")).marks,
      placeholder: this.getAttribute("placeholder"),
    });
  }

  #emit(name, detail) {
    if (name === "commit") {
      this.#view.linger(detail.text);
      this.#view.announce("entered", detail.text);
    }
    if (name === "undo") this.#view.announce("takenBack", detail.text);
    this.dispatchEvent(new CustomEvent(`inkmesh-${name}`, { detail, bubbles: true, composed: true }));
  }

  /** A property that was set before this module loaded hides the setter of the same name. */
  #adoptEarlyProperties() {
    for (const name of [...REFLECTED, "field", "options", "strokes", "turn"]) {
      if (!Object.hasOwn(this, name)) continue;
      const value = this[name];
      delete this[name];
      this[name] = value;
    }
  }
}

for (const name of REFLECTED) {
  Object.defineProperty(InkmeshPad.prototype, name, {
    get() {
      return this.getAttribute(name);
    },
    set(value) {
      if (value == null) this.removeAttribute(name);
      else this.setAttribute(name, value);
    },
  });
}
