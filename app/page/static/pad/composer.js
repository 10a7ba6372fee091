// From ink to text. Ink leaves the pad only with the answer to that very ink, or by a step that Undo takes back.
// Its text goes to the place at which it was begun.

import { Offers } from "./offers.js";
import { Pause } from "./pause.js";
import { NOWHERE, surviving } from "./places.js";
import { questionOf } from "./question.js";
import { inkOf } from "./readings.js";
import { mayBeScribble, remnantsOf } from "./scratches.js";
import { Sheet } from "./sheet.js";

const TURN_REST_MS = 80; // A slider fires many times a second: ask only when it rests.
const WIPE_MS = 500; // Scratched-out ink lasts this long, since the scribble may go on.
const SECOND_THOUGHTS_MS = 3000; // A scribble that begins this soon after a pause is meant for what it entered.
const BAD_IMAGE_STATUSES = [400, 413, 415];

const firstFinished = (candidates) => candidates.find(({ unfinished }) => !unfinished);

export class Composer {
  sheet = new Sheet();
  // What to tell the writer: {name, value?, isError?}, where `name` is one of the pad's words.
  note = null;
  isEditing = false; // Whether the field's events are the pad's own doing.

  #host;
  // Commits that wait for their answer, oldest first. Each takes the ink up to its `last` stroke.
  #commits = [];
  #finishing = []; // Callers of `finish`, as {last, resolve}.
  #places = new WeakMap(); // Where a piece of writing goes, by its first stroke or its picture.
  #caret = null; // The caret's place when the ink last changed.
  #field = null;
  #begun = null; // The stroke under way: {place, behind}, where `behind` is the ink that a pause has just entered.
  #suspect = null; // A first stroke that may scratch that ink out: {stroke, behind}.
  #entered = null; // The last commit: {last, detail, time}.
  #wipeTimer;
  #pause = new Pause({
    length: () => this.#host.settings().pause,
    isBusy: () => this.#host.isBusy(),
    ended: () => this.commitFirst("pause"),
  });
  #offers = new Offers({
    answered: (asked, answer) => this.#hear(asked, answer),
    failed: (failure, kind) => this.#report(failure, kind),
    stopped: () => {
      this.#pause.asked();
      clearTimeout(this.#wipeTimer);
    },
    emptied: () => this.#host.emit("candidates", { kind: "none", candidates: [], warnings: [] }),
  });

  /** `host` gives `settings()`, `place()` and `isBusy()`, and hears `changed()` and `emit(name, detail)`. */
  constructor(host) {
    this.#host = host;
  }

  get offer() {
    return this.#offers.current;
  }

  get isFresh() {
    return this.#offers.isFresh;
  }

  /** How many strokes wait to be committed. Later ones belong to the next text. */
  get sealed() {
    return this.sheet.countTo(this.#commits.at(-1)?.last);
  }

  /** The fields that the ink on the pad belongs to. */
  get fields() {
    const places = [...this.#commits.map(({ place }) => place), this.#places.get(this.#firstOpen)];
    return places.map((place) => place?.node).filter(Boolean);
  }

  /** The request whose answer is needed next, if any. */
  get request() {
    return this.#question()?.request ?? null;
  }

  /** A stroke starts a new text if the writer has paused or moved the caret. */
  beginStroke() {
    const place = this.#host.place();
    if (this.#hasMovedTo(place) || (this.#firstOpen && this.#pause.hasPassed)) this.commitFirst("pause");
    const isRecent = this.#wasPaused() && performance.now() - this.#entered.time < SECOND_THOUGHTS_MS;
    this.#begun = { place, behind: isRecent && this.#entered.detail.strokes };
  }

  addStroke(points, size) {
    const { place, behind } = this.#begun ?? { place: this.#host.place() };
    const isSuspect = behind && this.#wasPaused() && mayBeScribble(points);
    this.sheet.addStroke(points, size);
    if (isSuspect) this.#suspect = { stroke: this.sheet.last, behind };
    this.#bind(place);
    this.#pause.strokeEnded();
    this.#inkChanged({ isNew: true });
  }

  /** Put strokes or a picture in the place of the ink. */
  replace(content) {
    this.sheet.replace(content);
    this.#bind(this.#host.place());
    this.#inkEdited();
  }

  clear() {
    if (this.sheet.last) this.replace();
  }

  /** Start again, with nothing to undo. */
  reset() {
    this.sheet = new Sheet();
    this.#inkEdited();
  }

  turn(degrees) {
    this.sheet.turn(degrees);
    this.#inkEdited(TURN_REST_MS);
  }

  mend(segment, text) {
    this.sheet.mend(inkOf(segment), text);
    this.#offers.mend(this.sheet.state.mends);
    this.hold();
    this.#host.changed();
  }

  undo() {
    if (this.#isSealed()) this.#commits.pop();
    else this.#takeBack(this.sheet.undo());
    this.#inkEdited();
  }

  /** Remove the last stroke, or with no ink the character before the caret. */
  backspace() {
    if (this.sheet.last) {
      this.sheet.keep(0, -1);
      return this.#inkEdited();
    }
    const revert = this.#editing(() => this.#host.place()?.deleteBackwards());
    if (revert) this.sheet.keep(0, 0, { revert });
    this.refresh();
  }

  /** Type a key's text, such as a space, after the ink's text if there is ink. */
  type(text) {
    const place = this.#host.place();
    if (this.#hasMovedTo(place)) this.commitFirst("pause");
    if (this.#firstOpen) this.#commit({ choose: firstFinished, cause: "pick", suffix: text });
    else if (this.#commits.length && this.#commits.at(-1).place === place) this.#commits.at(-1).suffix += text;
    else this.#enterWithoutInk("", text);
  }

  /** Commit the best reading of the ink as it is now, as soon as that is known. */
  commitFirst(cause = "pick") {
    this.#commit({ choose: firstFinished, cause });
  }

  /** Commit the writer's own text for the ink. */
  commitText(text) {
    if (this.sheet.last) this.#commit({ text, cause: "pick" });
    else this.#enterWithoutInk(text);
  }

  /** Commit all the ink. Gives whether its text was entered, or false as soon as a request fails. */
  finish() {
    const { last } = this.sheet;
    if (!last) return Promise.resolve(true);
    const finished = new Promise((resolve) => this.#finishing.push({ last, resolve }));
    this.#commit(this.#isSealed() ? this.#commits.at(-1) : { choose: firstFinished, cause: "pause" });
    this.#settle();
    return finished;
  }

  /** A candidate that the ink has outrun is committed only if the new answer ranks it no lower. */
  pick(index) {
    const text = this.offer.candidates[index]?.text;
    if (text === undefined) return;
    if (this.offer.kind === "next") return this.#enterWithoutInk(text);
    const choose = (candidates) => candidates.slice(0, index + 1).find((candidate) => candidate.text === text);
    this.#commit({ choose, cause: "pick" });
  }

  /** A tap that the pause beat by a moment still decides. */
  pickLate(text) {
    if (!this.#wasPaused() || text === this.#entered.detail.text) return;
    this.undo();
    this.#commit({ choose: (candidates) => candidates.find((candidate) => candidate.text === text), cause: "pick" });
  }

  /** The writer is choosing, so no pause commits until the next stroke. */
  hold() {
    this.#pause.hold();
  }

  /** The writer is moving on, so a pause that is under way ends now. */
  endPause() {
    if (this.#pause.isRunning && this.#firstOpen) this.commitFirst("pause");
  }

  /** The field or its caret may have changed. Leaving a field commits its ink. */
  follow() {
    const [left, field] = [this.#field, this.#host.place()?.node];
    this.#field = field;
    const isLeft = left?.isConnected && left !== field && this.#places.get(this.#firstOpen)?.node === left;
    if (isLeft) this.commitFirst("pause");
    else this.refresh();
  }

  /** Drop the request under way. The next `refresh` asks again. */
  stop() {
    this.#offers.stop();
  }

  /** Ask again if anything that the answer depends on has changed, and make the commits that can be made. */
  refresh(delay = 0) {
    if (this.isEditing) return;
    this.#settle();
    this.#offers.ask(this.#question(), this.sheet.state, this.#host.settings(), delay);
    const [commit] = this.#commits;
    if (commit && (this.isFresh || commit.text)) this.#complete(this.#commits.shift());
    else this.#host.changed();
  }

  /** The first stroke that no commit has taken, or the picture. */
  get #firstOpen() {
    return this.#isSealed() ? undefined : this.sheet.state.picture ?? this.sheet.state.strokes[this.sealed];
  }

  #isSealed() {
    return this.#commits.length > 0 && this.#commits.at(-1).last === this.sheet.last;
  }

  #hasMovedTo(place) {
    return place !== this.#caret && this.#places.has(this.#firstOpen);
  }

  /** Whether the last thing that happened was a commit by a pause. */
  #wasPaused() {
    const detail = this.sheet.lastEdit?.detail;
    return !this.sheet.last && detail?.cause === "pause" && detail === this.#entered.detail;
  }

  #bind(place) {
    const first = this.#firstOpen;
    if (first && place?.node && !this.#places.has(first)) this.#places.set(first, place);
  }

  /** Where the ink that no commit has taken will go. */
  #openPlace() {
    return this.#places.get(this.#firstOpen) ?? this.#host.place();
  }

  #question() {
    const settings = this.#host.settings();
    if (settings.inkOnly) return null;
    const [commit] = this.#commits;
    const { picture, strokes } = this.sheet.state;
    const asked = this.sheet.shown.slice(0, commit ? this.sheet.countTo(commit.last) : Infinity);
    const place = commit ? commit.place : this.#openPlace();
    const question = questionOf({ strokes: asked, picture, place }, settings);
    const isSuspect = strokes.length > 0 && this.#suspect?.stroke === strokes[0];
    return isSuspect ? { ...question, behind: this.#suspect.behind } : question;
  }

  /** A change that is no new stroke, after which the writer needs time to look. */
  #inkEdited(delay) {
    this.hold();
    this.#inkChanged({ delay });
  }

  #inkChanged({ delay = 0, isNew = false } = {}) {
    this.#commits = this.#commits.filter(({ last }) => last === this.sheet.last || this.sheet.countTo(last));
    this.#caret = this.#host.place();
    this.#field = this.#caret?.node;
    if (!this.note?.isRetrying || !this.sheet.last) this.note = null;
    this.#offers.mend(this.sheet.state.mends);
    this.#host.emit("ink", { strokes: this.sheet.shown, added: isNew });
    this.refresh(delay);
  }

  #hear(asked, answer) {
    const remnants = remnantsOf(asked.strokes, answer.candidates[0]?.erased);
    if (answer.isScratch) return this.#reopen();
    if (remnants.length) return this.#drop(remnants.map((index) => asked.sources[index]));
    const { candidates, warnings, isErased } = answer;
    this.#offers.take(asked, answer, this.sheet.state.mends);
    if (this.note?.isFailure || this.note?.name === "warning") this.note = null;
    if (warnings.length && !isErased) this.note ??= { name: "warning", value: warnings };
    if (isErased) this.#wipeTimer = setTimeout(() => this.#host.isBusy() || this.#drop(asked.sources), WIPE_MS);
    else if (candidates.length) this.#pause.answered();
    const messages = warnings.map(({ message }) => message);
    this.#host.emit("candidates", { kind: asked.kind, candidates: this.offer.candidates, warnings: messages });
    this.refresh();
  }

  /** Bring back the ink that a pause entered, to lie under the scribble that came too late for it. */
  #reopen() {
    this.#suspect = null;
    this.#takeBack(this.sheet.reopen());
    this.#inkChanged();
  }

  /** Take scratched-out strokes off the pad. Undo goes back to before the scribble. */
  #drop(strokes) {
    const [first] = this.sheet.state.strokes;
    this.sheet.drop(strokes);
    const [heir] = this.sheet.state.strokes;
    if (heir && this.#places.has(first)) this.#places.set(heir, this.#places.get(first));
    this.#inkChanged();
  }

  #report(failure, kind) {
    const { status, code, message, isTemporary } = failure;
    if (this.sheet.state.picture && BAD_IMAGE_STATUSES.includes(status)) {
      this.sheet.undo();
      this.#inkEdited();
      this.note = { name: "badImage", value: [failure], isError: true };
    } else if (kind === "reading") {
      const name = isTemporary ? "retrying" : status === 401 ? "needsKey" : "refused";
      this.note = { name, value: [failure], isError: true, isFailure: true, isRetrying: isTemporary };
    }
    for (const { resolve } of this.#finishing.splice(0)) resolve(false);
    this.#host.emit("error", { status, code, message, retrying: isTemporary });
    this.#host.changed();
  }

  /** Answer the callers of `finish` whose ink no longer waits. */
  #settle() {
    const waits = ({ last }) => this.#commits.some((commit) => commit.last === last);
    for (const { last, resolve } of this.#finishing.filter((caller) => !waits(caller))) {
      resolve(last === this.#entered?.last && !this.sheet.countTo(last));
    }
    this.#finishing = this.#finishing.filter(waits);
  }

  #commit(commit) {
    if (!this.sheet.last || this.#host.settings().inkOnly) return;
    this.hold();
    if (this.note?.isFailure) this.stop(); // The writer's cue to try again now.
    const earlier = this.#isSealed() ? this.#commits.pop() : null; // The later choice for the same ink counts.
    this.#commits.push({ suffix: earlier?.suffix ?? "", ...commit, last: this.sheet.last, place: this.#openPlace() });
    this.refresh();
  }

  #complete({ choose, text: ownText, cause, suffix, last, place }) {
    const candidate = choose?.(this.offer.candidates) ?? null;
    const text = ownText ?? (this.offer.isErased ? "" : candidate?.text);
    const strokes = this.sheet.shown.slice(0, this.sheet.countTo(last));
    const detail = { text, cause, strokes, candidate, angle: candidate?.angle ?? this.sheet.degrees };
    if (text !== undefined && this.#enter(place, detail, suffix, last)) return;
    this.#commits = []; // Later text must not overtake this.
    if (text !== undefined) this.#places.delete(this.#firstOpen); // Another field may take it.
    this.hold();
    this.refresh();
  }

  #enterWithoutInk(text, suffix = "") {
    const detail = { text, cause: "suggestion", strokes: [], candidate: null, angle: 0 };
    if (!this.#enter(this.#host.place(), detail, suffix)) this.refresh();
  }

  /** Type the text and take its strokes off the pad, unless the field refuses it. */
  #enter(begunAt, detail, suffix, last) {
    const place = begunAt?.node ? surviving(begunAt, this.#host.place()) : begunAt;
    const isTyped = Boolean(place && detail.text + suffix);
    const revert = isTyped && this.#editing(() => place.type(detail.text + suffix));
    if (isTyped && !revert) {
      this.note = { name: place === NOWHERE ? "noField" : "notTaken", isError: true };
      return false;
    }
    this.sheet.keep(detail.strokes.length, Infinity, { revert, detail });
    this.#entered = { last, detail, time: performance.now() };
    if (detail.text) this.#host.emit("commit", detail);
    this.#inkChanged();
    return true;
  }

  #takeBack(edit) {
    if (!edit) return;
    const { revert, detail } = edit;
    this.#commits = [];
    if (revert) this.#editing(revert);
    if (detail?.text) this.#host.emit("undo", detail);
  }

  /** The field's events would start a request for ink that is about to go. */
  #editing(edit) {
    this.isEditing = true;
    try {
      return edit();
    } finally {
      this.isEditing = false;
    }
  }
}
