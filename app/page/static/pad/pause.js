// The pause that ends a piece of writing.

export class Pause {
  #isArmed = false;
  #hasPassed = false;
  #sinceStroke;
  #sinceAnswer;
  #host;

  /** `host` gives `length()` in milliseconds and `isBusy()`, and hears `ended()`. */
  constructor(host) {
    this.#host = host;
  }

  /** Whether the ink is on its way to being committed. */
  get isRunning() {
    return this.#isArmed && this.#host.length() > 0;
  }

  /** Whether the writer has rested that long since the last stroke. It parts characters even when no answer comes. */
  get hasPassed() {
    return this.#hasPassed;
  }

  strokeEnded() {
    this.hold();
    this.#isArmed = true;
    if (!this.isRunning) return;
    this.#sinceStroke = setTimeout(() => (this.#hasPassed = !this.#host.isBusy()), this.#host.length());
  }

  /** A commit counts from the answer, so that there is always time to pick another candidate. */
  answered() {
    this.asked();
    if (!this.isRunning) return;
    const end = () => (this.#host.isBusy() ? this.answered() : this.#host.ended());
    this.#sinceAnswer = setTimeout(end, this.#host.length());
  }

  asked() {
    clearTimeout(this.#sinceAnswer);
  }

  /** No pause ends until there has been another stroke. */
  hold() {
    this.#isArmed = this.#hasPassed = false;
    clearTimeout(this.#sinceStroke);
    clearTimeout(this.#sinceAnswer);
  }
}
