// Requests to the service. A request is {path, method?, json?, file?, form?, accept?}.

const FIRST_PATIENCE_MS = 5000;
const UPLOAD_PATIENCE_MS = 30000;
const LONGEST_PATIENCE_MS = 60000;
const FIRST_WAIT_MS = 400;
const LONGEST_WAIT_MS = 2000; // Someone is waiting for the text, and a server that is busy says how long to wait.

/** A request that failed. Its status is 0 when no usable reply came. */
export class Failure extends Error {
  constructor(status, { detail = "", code, field, retryAfterMs = 0, isLate = false } = {}) {
    super(detail);
    Object.assign(this, { status, code, field, retryAfterMs, isLate });
  }

  /** Whether the same request may succeed later. */
  get isTemporary() {
    return [0, 408, 429].includes(this.status) || this.status >= 500;
  }
}

export const formFields = ({ form }) =>
  Object.entries(form).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));

/** Options go beside an image as form fields: a lexicon may be too long for an address. */
function bodyOf(request) {
  if (!request.file) return request.json && JSON.stringify(request.json);
  const body = new FormData();
  for (const [name, value] of formFields(request)) body.append(name, value);
  body.append("file", request.file);
  return body;
}

function headersOf(request, key) {
  if (/[^ -~]/.test(key ?? "")) throw new Failure(401); // No header can carry it.
  const headers = {};
  if (request.json) headers["Content-Type"] = "application/json";
  if (request.accept) headers.Accept = request.accept;
  if (key) headers.Authorization = `Bearer ${key}`;
  return headers;
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** One attempt of at most `patience` milliseconds. Gives the reply's text, or a Blob if the request has `accept`. */
export async function send(request, { server, key, signal, patience }) {
  const body = bodyOf(request);
  const headers = headersOf(request, key);
  const method = request.method ?? (body ? "POST" : "GET");
  const attempt = new AbortController();
  const abort = () => attempt.abort();
  const timer = setTimeout(abort, request.file ? Math.max(patience, UPLOAD_PATIENCE_MS) : patience);
  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  let reply, content;
  try {
    reply = await fetch(new URL(request.path, server), { method, headers, body, signal: attempt.signal });
    content = await (reply.ok && request.accept ? reply.blob() : reply.text());
  } catch {
    throw new Failure(0, { isLate: attempt.signal.aborted });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
  if (reply.ok) return content;
  const retryAfterMs = 1000 * Number(reply.headers.get("Retry-After")) || 0;
  throw new Failure(reply.status, { ...parsed(content), retryAfterMs });
}

/** One attempt, whose JSON reply must hold a list named `list`: a Wi-Fi login page also answers 200. */
export async function ask(request, list, connection) {
  const reply = parsed(await send(request, connection));
  if (!Array.isArray(reply?.[list])) throw new Failure(0);
  return reply;
}

/** Wait, but no longer than until the signal aborts or the network comes back. */
export function wait(milliseconds, signal) {
  return new Promise((resolve) => {
    const timer = setTimeout(finish, milliseconds);
    function finish() {
      clearTimeout(timer);
      removeEventListener("online", finish);
      signal?.removeEventListener("abort", finish);
      resolve();
    }
    addEventListener("online", finish);
    signal?.addEventListener("abort", finish);
  });
}

/** Call `attempt(patience)` until it succeeds, fails for good or is aborted, waiting longer each time. */
export async function persist(attempt, { signal, onRetry } = {}) {
  let patience = FIRST_PATIENCE_MS;
  for (let growth = 1; !signal?.aborted; growth *= 2) {
    try {
      return await attempt(patience);
    } catch (error) {
      if (!error.isTemporary || signal?.aborted) throw error;
      onRetry?.(error);
      if (error.isLate) patience = Math.min(2 * patience, LONGEST_PATIENCE_MS);
      const backoff = Math.min(growth * FIRST_WAIT_MS, LONGEST_WAIT_MS);
      const jitter = 1 + Math.random() / 4; // Pads that failed together do not come back together.
      await wait(Math.max(backoff, error.retryAfterMs) * jitter, signal);
    }
  }
  throw new Failure(0);
}
