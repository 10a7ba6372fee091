// Requests to the service. A request is {path, method?, json?, file?, form?}; paths are relative,
// so the page works under any prefix.

import { byId } from "./dom.js";
import { say } from "./words.js";

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

const address = ({ path }) => new URL(path, document.baseURI).href;

const formFields = ({ form }) =>
  Object.entries(form).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));

/** Options go beside an image as form fields: a lexicon may be too long for an address. */
function upload(request) {
  const body = new FormData();
  for (const [name, value] of formFields(request)) body.append(name, value);
  body.append("file", request.file);
  return body;
}

const apiKey = () => byId("key").value.trim();

export async function send(request, signal) {
  const body = request.file ? upload(request) : request.json && JSON.stringify(request.json);
  const headers = {};
  if (request.json) headers["Content-Type"] = "application/json";
  if (apiKey()) headers.Authorization = `Bearer ${apiKey()}`;
  const method = request.method ?? (body ? "POST" : "GET");
  const reply = await fetch(address(request), { method, headers, body, signal }).catch(() => {
    throw new Refusal(0, say("unreachable"));
  });
  if (reply.ok) return reply;
  if (reply.status === 401) {
    byId("key-field").hidden = false;
    throw new Refusal(401, say("needsKey"));
  }
  const problem = await reply.json().catch(() => ({}));
  throw new Refusal(reply.status, problem.detail ?? say("refused", reply.status));
}

export const ask = async (request, signal) => (await send(request, signal)).json();

export const writerPath = (writer) => `v1/writers/${encodeURIComponent(writer)}`;

export const storeSample = (writer, label, strokes) =>
  ask({ path: `${writerPath(writer)}/samples`, json: { samples: [{ label, strokes }] } });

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
  if (request.file) {
    for (const [name, value] of formFields(request)) words.push("--form-string", quoted(`${name}=${value}`));
    return [...words, "--form", quoted(`file=@"./${request.file.name.replace(/["\\]/g, "\\$&")}"`)].join(" ");
  }
  words.push("-H 'Content-Type: application/json' --data-binary @- <<'JSON'");
  return `${words.join(" ")}\n${JSON.stringify(request.json)}\nJSON`;
}
