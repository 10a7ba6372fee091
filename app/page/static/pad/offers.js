// Keeps one question under way, and holds the answer that the bar shows.

import { read } from "./reader.js";
import { withMends } from "./readings.js";
import { Failure, wait } from "./service.js";

const NO_OFFER = { kind: "none", candidates: [], strokes: [], sources: [], covered: [] };

export class Offers {
  // `kind` is "reading", "next" or "none". `strokes` were read, and `sources` are the sheet's own.
  current = NO_OFFER;
  // Whether the offer answers the question as it stands now.
  isFresh = true;

  #unmended = [];
  #asking = { identity: null, file: null, controller: new AbortController() };
  #listener;

  /** `listener` hears `answered(asked, answer)`, `failed(failure, kind)`, `stopped()` and `emptied()`. */
  constructor(listener) {
    this.#listener = listener;
  }

  /** Ask, unless this very question has been asked. `state` is the sheet's. */
  ask(question, state, { server, key, isConnected }, delay) {
    const identity = JSON.stringify([question, server, key]);
    const file = question?.request.file;
    if (identity === this.#asking.identity && file === this.#asking.file) return;
    this.isFresh = !question && isConnected;
    if (!isConnected) return;
    this.stop();
    this.#asking = { identity, file, controller: new AbortController() };
    if (question) this.#send(question, state, { server, key }, delay);
    this.#dropIfOutrun(state);
  }

  /** Drop the request under way, so that the same question is asked again. */
  stop() {
    this.#asking.controller.abort();
    this.#asking.identity = null;
    this.#listener.stopped();
  }

  take(asked, { candidates, covered, isErased }, mends) {
    this.#unmended = candidates;
    this.current = { ...asked, candidates, covered, isErased };
    this.isFresh = true;
    this.mend(mends);
  }

  mend(mends) {
    const candidates = withMends(this.#unmended, mends);
    if (this.current === NO_OFFER || candidates === this.current.candidates) return;
    this.current = { ...this.current, candidates };
  }

  /** While ink is added to, its last candidates stay in the bar, so that the bar does not flicker. */
  #dropIfOutrun({ picture, strokes }) {
    const [first] = this.current.sources;
    if (this.current === NO_OFFER || (first && first === (picture ?? strokes[0]))) return;
    this.#unmended = [];
    this.current = NO_OFFER;
    this.#listener.emptied();
  }

  async #send(question, { picture, strokes: all }, connection, delay) {
    const { signal } = this.#asking.controller;
    const kind = picture || all.length ? "reading" : "next";
    const strokes = question.request.json?.strokes ?? [];
    const sources = picture ? [picture] : all.slice(0, strokes.length);
    const fail = (failure) => this.#listener.failed(failure, kind);
    if (delay) await wait(delay, signal);
    const answer = await read(question, connection, { signal, onRetry: fail }).catch((error) => {
      if (!(error instanceof Failure)) throw error;
      if (!signal.aborted) fail(error);
    });
    if (answer && !signal.aborted) this.#listener.answered({ kind, strokes, sources }, answer);
  }
}
