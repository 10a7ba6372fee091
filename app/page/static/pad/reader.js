// Gets the answer to a question: the main reply, with the second opinions worked in.

import { warningsOf } from "./messages.js";
import { coveredStrokes, ledBy, withCompletions } from "./readings.js";
import { ask, persist, wait } from "./service.js";

// How long a finished reading waits for the completions, so that the bar changes only once.
const COMPLETIONS_GRACE_MS = 400;
const LEADING_CONFIDENCE = 0.5; // A second opinion comes first only if it is more likely right than wrong.

const optionsKey = (request) => (request.file ? "form" : "json");

/** The request with some options `removed`, and others added. */
function varied(request, added, removed = []) {
  const kept = Object.entries(request[optionsKey(request)]).filter(([name]) => !removed.includes(name));
  return { ...request, [optionsKey(request)]: { ...Object.fromEntries(kept), ...added } };
}

/** A server that keeps no writers for this caller still reads the ink. */
async function askAsAnyone(request, connection) {
  try {
    const reply = await ask(request, "candidates", connection);
    return { candidates: reply.candidates, warnings: warningsOf(reply) };
  } catch (error) {
    if (![401, 403].includes(error.status) || !request[optionsKey(request)].writer) throw error;
    const reply = await askAsAnyone(varied(request, {}, ["writer"]), connection);
    return { ...reply, warnings: [{ code: error.code, message: error.message }, ...reply.warnings] };
  }
}

/** A field's `pattern` is written for the browser, which allows more than the service does. */
async function askForPiece({ request, guessed, fallback }, added, connection) {
  try {
    return await askAsAnyone(varied(request, added), connection);
  } catch (error) {
    if (![413, 422].includes(error.status) || !guessed?.length) throw error;
    return askAsAnyone(varied(request, { ...fallback, ...added }, guessed), connection);
  }
}

async function askForWhole({ request, guessed, whole }, connection) {
  try {
    return await askAsAnyone(varied(request, whole, guessed), connection);
  } catch (error) {
    if (error.isTemporary) throw error;
    return { candidates: [], warnings: whole.format ? [error] : [] };
  }
}

/** Whether the first stroke scratches out the ink `behind` it, which has been committed. */
async function scratchesBehind({ request, behind }, connection) {
  const json = { strokes: [...behind, request.json.strokes[0]], model: request.json.model, top_k: 1, segments: false };
  const { candidates, warnings } = await askAsAnyone({ ...request, json }, connection);
  return isAllErased(warnings) || Boolean(candidates[0]?.erased.includes(behind.length));
}

const isAllErased = (warnings) => warnings.some(({ code }) => code === "all-scratched-out");

/** The first candidate is what a pause or Enter commits, so it has to be the reading of the ink as finished. */
async function answer(question, connection) {
  const completing = question.unfinished && askForPiece(question, question.unfinished, connection).catch(() => null);
  const [main, whole, piled, isScratch] = await Promise.all([
    askForPiece(question, {}, connection),
    question.whole && askForWhole(question, connection),
    question.piled && askForPiece(question, question.piled, connection),
    question.behind && scratchesBehind(question, connection),
  ]);
  const likely = (reply) => reply?.candidates.find(({ confidence }) => confidence >= LEADING_CONFIDENCE);
  // Read freely, a pile can pass for its densest character alone.
  const [first] = main.candidates;
  const hidesMore = first && [...first.text].length === 1 && likely(piled)?.segments.length > 1;
  let candidates = ledBy(likely(whole) ?? (hidesMore ? likely(piled) : null), main.candidates);
  if (completing) {
    const completions = await Promise.race([completing, wait(COMPLETIONS_GRACE_MS, connection.signal)]);
    candidates = withCompletions(candidates, completions?.candidates ?? []);
  }
  const [best] = candidates;
  const cut = [best, piled?.candidates[0]].find((candidate) => candidate?.segments && candidate.text === best?.text);
  return {
    candidates,
    warnings: [...main.warnings, ...(whole?.warnings.filter(({ status }) => status) ?? [])],
    covered: cut ? coveredStrokes(cut) : [],
    isErased: isAllErased(main.warnings),
    isScratch,
  };
}

/** The answer, after as many attempts as it takes. */
export const read = (question, { server, key }, { signal, onRetry }) =>
  persist((patience) => answer(question, { server, key, signal, patience }), { signal, onRetry });
