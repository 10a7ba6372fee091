// The page's own requests to the service. Paths are relative, so the page works under any prefix.

import { persist, send } from "../pad/service.js";
import { byId } from "./dom.js";
import { notify, withdrawNotice } from "./notices.js";
import { say, sayMessage } from "./words.js";

const EXPORT_PATIENCE_MS = 30000;

const address = ({ path }) => new URL(path, document.baseURI).href;

export const apiKey = () => byId("key").value.trim();

/** Where and how to send one attempt. */
export const connection = (patience, signal) => ({ server: document.baseURI, key: apiKey(), patience, signal });

/** A failure in the page's words. One for want of a key also shows the key's field. */
export function explain(failure) {
  if (failure.isTemporary) return say("retrying");
  if (failure.status !== 401) return sayMessage(failure);
  byId("key-field").hidden = false;
  return say("needsKey");
}

export const notifyFailure = (failure) => notify(() => explain(failure), true);

/** Call `attempt(connection)` until it succeeds or fails for good, with a notice while it does neither. */
export async function insist(attempt, signal) {
  let notice;
  const onRetry = (failure) => (notice = notifyFailure(failure));
  try {
    return await persist((patience) => attempt(connection(patience, signal)), { signal, onRetry });
  } finally {
    withdrawNotice(notice);
  }
}

/** The service takes no slash or control character, and a browser would resolve dots in an address. */
export const isWriterId = (id) => !/[/\p{Cc}\p{Cs}\p{Zl}\p{Zp}]|^\.\.?$/u.test(id);

export const writerPath = (writer) => `v1/writers/${encodeURIComponent(writer)}`;

/** A writer's samples, as JSON Lines. */
export const exportSamples = (writer, via) =>
  send({ path: `${writerPath(writer)}/samples` }, { ...via, patience: Math.max(via.patience, EXPORT_PATIENCE_MS) });

export const parseSamples = (lines) => lines.split("\n").filter(Boolean).map((line) => JSON.parse(line));

/** What is gone already counts as erased. */
export async function erase(path, via) {
  await send({ method: "DELETE", path }, via).catch((error) => {
    if (error.status !== 404) throw error;
  });
}

export const deleteSample = (writer, id, via) => erase(`${writerPath(writer)}/samples/${id}`, via);

/** One piece of work at a time: starting the next aborts the last, whose outcome is then ignored. */
export class Latest {
  #controller = new AbortController();

  next() {
    this.#controller.abort();
    this.#controller = new AbortController();
    return this.#controller.signal;
  }
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** For a POSIX shell. The key stays out, and JSON goes in a here-document, which has no length limit. */
export function curl(request) {
  const words = ["curl", quoted(address(request))];
  if (apiKey()) words.push('-H "Authorization: Bearer $INKMESH_KEY"');
  words.push("-H 'Content-Type: application/json' --data-binary @- <<'JSON'");
  return `${words.join(" ")}\n${JSON.stringify(request.json)}\nJSON`;
}
