// Gets the candidates for a request: the ink as it stands, and what it could become.

import { withCompletions } from "./readings.js";
import { ask, persist, wait } from "./service.js";

// How long a finished reading waits for the completions, so that the bar changes only once.
const COMPLETIONS_GRACE_MS = 400;

/** A server that keeps no writers for this caller still reads the ink. */
async function askAsAnyone(request, connection) {
  try {
    return await ask(request, "candidates", connection);
  } catch (error) {
    const place = request.file ? "form" : "json";
    const { writer, ...options } = request[place];
    if (![401, 403].includes(error.status) || !writer) throw error;
    const reply = await ask({ ...request, [place]: options }, "candidates", connection);
    return { ...reply, warnings: [error.message, ...(reply.warnings ?? [])] };
  }
}

/**
 * Completions are asked for separately. The first candidate is what a pause or Enter commits,
 * so it has to be the reading of the ink as finished.
 */
async function askWithCompletions(request, connection) {
  const finished = askAsAnyone(request, connection);
  const partial = { ...request, json: { ...request.json, partial: true } };
  const unfinished = askAsAnyone(partial, connection).catch(() => null);
  const reply = await finished;
  const completions = await Promise.race([unfinished, wait(COMPLETIONS_GRACE_MS, connection.signal)]);
  return { ...reply, candidates: withCompletions(reply.candidates, completions?.candidates ?? []) };
}

/** The reply to a request, after as many attempts as it takes. */
export function read(request, { server, key, partial }, { signal, onRetry }) {
  const attempt = partial && request.json?.strokes ? askWithCompletions : askAsAnyone;
  return persist((patience) => attempt(request, { server, key, signal, patience }), { signal, onRetry });
}
