// The collection view: prompts for characters, and a gallery of stored ink to review and redo.

import { button, html, svg } from "../pad/dom.js";
import { bounds, pathData } from "../pad/geometry.js";
import { send } from "../pad/service.js";
import { graphemes } from "../pad/text.js";
import { Latest, connection, deleteSample, explain, exportSamples, insist, parseSamples, writerPath } from "./api.js";
import { byId, notify, recall, remember } from "./dom.js";
import { ensureWriterId, writerId } from "./options.js";
import { store, unsavedSamples, withdraw } from "./outbox.js";
import { DEFAULT_PROMPTS } from "./prompts.js";
import { say } from "./words.js";

const GALLERY_STEP = 48;
const ERASE_PATIENCE_MS = 30000;

const pad = byId("collect-pad");
const loading = new Latest();
const skipped = new Set();
let stored = []; // Oldest first.
let redoing = null;
let pinned = null; // The prompt that the ink on the pad was written for.
let shown = GALLERY_STEP;

/** What the writer has, or will have once the outbox is empty. */
function samples() {
  const unsaved = unsavedSamples(writerId());
  const superseded = new Set(unsaved.flatMap(({ id, replaces }) => [id, replaces]));
  return [...stored.filter(({ id }) => !superseded.has(id)), ...unsaved];
}

function prompts() {
  const text = byId("prompts").value.normalize("NFC").trim();
  const entries = /[ \u3000]/.test(text) ? text.split(/\s+/) : graphemes(text.replace(/\s/g, ""));
  return [...new Set(entries)];
}

function unwritten() {
  const written = new Set(samples().map(({ label }) => label));
  return prompts().filter((label) => !written.has(label));
}

const currentPrompt = () => redoing?.label ?? pinned ?? unwritten().find((label) => !skipped.has(label));

function drawPrompt() {
  const prompt = currentPrompt();
  const total = prompts().length;
  const done = total - unwritten().length;
  const text = prompt ?? say("finished");
  if (byId("prompt").textContent !== text) byId("prompt").textContent = text; // It is a live region.
  byId("prompt").classList.toggle("long", !prompt || graphemes(prompt).length > 1);
  Object.assign(byId("progress"), { max: total || 1, value: done });
  byId("progress-text").textContent = `${done} / ${total}`;
  byId("save").disabled = !pad.strokes.length || !prompt;
  byId("skip").disabled = !prompt;
}

function thumbnail(strokes) {
  const [left, top, right, bottom] = bounds(strokes.flat());
  const margin = 0.08 * Math.max(right - left, bottom - top) || 1;
  const viewBox = [left - margin, top - margin, right - left + 2 * margin, bottom - top + 2 * margin].join(" ");
  return svg("svg", { viewBox, "aria-hidden": true }, svg("path", { d: strokes.map(pathData).join("") }));
}

function card(sample) {
  const face = [html("b", { lang: "zh" }, sample.label), thumbnail(sample.strokes)];
  if (!stored.includes(sample)) return html("li", { class: "unsaved" }, ...face, html("small", {}, say("saving")));
  const action = (name, caption, act) =>
    button({ class: `quiet ${name}`, "aria-label": `${say(name)} ${sample.label}` }, act, caption);
  return html(
    "li",
    { class: sample === redoing ? "redoing" : "" },
    ...face,
    action("redo", say("redo"), () => redo(sample)),
    action("remove", "✕", () => report(() => remove(sample))),
  );
}

function draw() {
  const all = samples();
  drawPrompt();
  byId("review-title").textContent = say("stored", stored.length);
  byId("gallery").replaceChildren(...all.slice(-shown).reverse().map(card));
  byId("more").hidden = all.length <= shown;
  byId("export").disabled = !stored.length;
  byId("erase").disabled = !all.length;
}

/** Run an action on the stored ink, and show how it went. */
async function report(action) {
  try {
    await action();
    notify();
  } catch (error) {
    notify(explain(error), true);
  }
  draw();
}

async function load() {
  if (byId("view-collect").hidden) return;
  const signal = loading.next();
  const writer = writerId();
  stored = [];
  redoing = null;
  shown = GALLERY_STEP;
  skipped.clear();
  draw();
  if (!writer) return;
  try {
    const loaded = parseSamples(await insist((via) => exportSamples(writer, via), signal));
    if (signal.aborted) return;
    const savedMeanwhile = stored.filter(({ id }) => !loaded.some((sample) => sample.id === id));
    stored = [...loaded, ...savedMeanwhile];
    draw();
  } catch (error) {
    if (!signal.aborted) notify(explain(error), true);
  }
}

function noteStored({ detail: { writer, id, label, strokes, replaces } }) {
  if (writer !== writerId()) return;
  stored = [...stored.filter((sample) => sample.id !== replaces && sample.id !== id), { id, label, strokes }];
}

async function remove(sample) {
  const writer = writerId();
  await insist((via) => deleteSample(writer, sample.id, via));
  stored = stored.filter((other) => other !== sample);
  if (redoing === sample) redoing = null;
}

function redo(sample) {
  redoing = sample;
  pad.clear();
  draw();
  pad.focus();
}

/** The outbox takes the ink at once, so the next prompt can be written however long saving takes. */
function save() {
  const label = currentPrompt();
  const { strokes } = pad;
  if (!label || !strokes.length) return;
  const replaces = redoing?.id;
  redoing = null;
  store({ writer: ensureWriterId(), label, strokes, replaces });
  pad.reset();
}

function skip() {
  if (redoing) redoing = null;
  else skipped.add(currentPrompt());
  pad.clear();
  draw();
}

async function download() {
  const writer = writerId();
  const lines = await insist((via) => exportSamples(writer, via));
  const href = URL.createObjectURL(new Blob([lines], { type: "application/x-ndjson" }));
  html("a", { href, download: `${writer}.jsonl` }).click();
  URL.revokeObjectURL(href);
}

/** Asked only once: a later attempt would also erase what has been saved since. */
async function erase() {
  const writer = writerId();
  if (!confirm(say("confirmErase", writer))) return;
  unsavedSamples(writer).forEach(withdraw);
  await send({ method: "DELETE", path: writerPath(writer) }, connection(ERASE_PATIENCE_MS)).catch((error) => {
    if (error.status !== 404) throw error.isTemporary ? new Error(say("notErased")) : error;
  });
  stored = [];
  redoing = null;
}

function listenToPad() {
  pad.addEventListener("inkmesh-ink", ({ detail }) => {
    pinned = detail.strokes.length ? currentPrompt() : null;
    drawPrompt();
  });
  pad.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.composedPath()[0].matches("button")) save();
  });
}

export const collectView = {
  pad,

  start() {
    byId("prompts").value = recall("prompts") || DEFAULT_PROMPTS;
    byId("prompts").addEventListener("input", ({ target }) => {
      remember("prompts", target.value);
      pinned = null;
      drawPrompt();
    });
    const actions = {
      skip,
      save,
      export: () => report(download),
      erase: () => report(erase),
      more() {
        shown += GALLERY_STEP;
        draw();
      },
    };
    for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
    listenToPad();
    document.addEventListener("writer", load);
    document.addEventListener("stored", noteStored);
    for (const name of ["outbox", "translated"]) document.addEventListener(name, draw);
  },

  enter: load,
};
