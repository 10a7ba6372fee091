// Samples on their way to the server. Each stays in the browser's storage until the server has it.
// Fires "outbox" on the document when the waiting samples change, and "stored" with each that has arrived.

import { ask, persist } from "../pad/service.js";
import {
  connection, deleteSample, explain, exportSamples, isWriterId, notifyFailure, parseSamples, writerPath,
} from "./api.js";
import { byId, randomId, recallAll, remember } from "./dom.js";
import { ensureWriterId } from "./options.js";
import { say } from "./words.js";

const PREFIX = "unsaved.";
const SAME_POINT = 0.01;

// A sample is {name, writer, label, strokes, replaces?}, and while it is sent {id, inDoubt, failure, withdrawn}.
const waiting = new Set();
let queue = Promise.resolve(); // One at a time, so that samples are stored in the order of writing.

export const unsavedSamples = (writer) => [...waiting].filter((sample) => sample.writer === writer);

/** Store a sample, then delete the one whose id is `replaces`. Gives what `withdraw` takes. */
export function store({ writer, label, strokes, replaces }) {
  const sample = { name: `${PREFIX}${Date.now()}.${randomId()}`, writer, label, strokes, replaces };
  remember(sample.name, JSON.stringify(sample));
  enqueue(sample);
  return sample;
}

/** Take a sample back, whether or not the server has it yet. Gives a promise of the end of that. */
export function withdraw(sample) {
  sample.withdrawn = true;
  drop(sample);
  queue = queue.then(() => persist((patience) => erase(sample, connection(patience)))).catch((error) => {
    if (sample.id) notifyFailure(error);
  });
  return queue;
}

function enqueue(sample) {
  sample.failure = null;
  if (!isWriterId(sample.writer)) sample.writer = ensureWriterId();
  waiting.add(sample);
  changed();
  queue = queue.then(() => deliver(sample));
}

function drop(sample) {
  waiting.delete(sample);
  remember(sample.name, null);
  changed();
}

async function deliver(sample) {
  const fail = (failure) => {
    sample.failure = failure;
    changed();
  };
  try {
    await persist((patience) => attempt(sample, connection(patience)), { onRetry: fail });
  } catch (error) {
    return fail(error);
  }
  if (sample.withdrawn) return;
  document.dispatchEvent(new CustomEvent("stored", { detail: sample }));
  drop(sample);
}

async function attempt(sample, via) {
  if (sample.withdrawn) return;
  const { writer, label, strokes, replaces } = sample;
  await settleDoubt(sample, via);
  if (!sample.id) {
    sample.inDoubt = true;
    const request = { path: `${writerPath(writer)}/samples`, json: { samples: [{ label, strokes }] } };
    [sample.id] = (await ask(request, "ids", via)).ids;
  }
  if (replaces && !sample.withdrawn) await deleteSample(writer, replaces, via);
}

async function erase(sample, via) {
  await settleDoubt(sample, via);
  if (sample.id) await deleteSample(sample.writer, sample.id, via);
}

/** A request whose reply was lost may have stored the sample. Look, so that it is not stored twice. */
async function settleDoubt(sample, via) {
  if (sample.id || !sample.inDoubt) return;
  const stored = parseSamples(await exportSamples(sample.writer, via));
  sample.id = stored.findLast((other) => isSame(sample, other))?.id;
}

function isSame(sample, other) {
  if (sample.label.normalize("NFC") !== other.label) return false;
  const [ours, theirs] = [sample, other].map(({ strokes }) => strokes.flat(2));
  return ours.length === theirs.length && ours.every((value, at) => Math.abs(value - theirs[at]) < SAME_POINT);
}

const refused = () => [...waiting].filter(({ failure }) => failure && !failure.isTemporary);

function changed() {
  const failed = refused()[0] ?? [...waiting].find(({ failure }) => failure);
  const labels = Array.from(waiting, ({ label }) => label).join(" ");
  const text = failed ? `${say("unsaved", labels)} ${explain(failed.failure)}` : "";
  byId("unsaved").hidden = !failed;
  byId("save-again").hidden = !refused().length;
  if (byId("unsaved-text").textContent !== text) byId("unsaved-text").textContent = text;
  document.dispatchEvent(new Event("outbox"));
}

/** Also sends what an earlier visit left unsaved. */
export function startOutbox() {
  const sendAgain = () => refused().forEach(enqueue);
  byId("save-again").addEventListener("click", sendAgain);
  document.addEventListener("key", sendAgain);
  byId("discard").addEventListener("click", () => confirm(say("confirmDiscard")) && [...waiting].forEach(withdraw));
  document.addEventListener("translated", changed);
  for (const text of recallAll(PREFIX)) enqueue({ ...JSON.parse(text), inDoubt: true });
}
