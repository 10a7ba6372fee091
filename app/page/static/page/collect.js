// The collection view: prompts for characters, and a gallery of stored ink to review and redo.

import { button, html, svg } from "../pad/dom.js";
import { bounds, pathData, viewBoxOf } from "../pad/geometry.js";
import {
  Latest, connection, deleteSample, erase, exportSamples, insist, notifyFailure, parseSamples, writerPath,
} from "./api.js";
import { byId, download, recall, remember } from "./dom.js";
import { notify } from "./notices.js";
import { ensureWriterId, writerId } from "./options.js";
import { store, unsavedSamples, withdraw } from "./outbox.js";
import { DEFAULT_PROMPTS, PromptedPad, promptsOf, showPrompt } from "./prompts.js";
import { say } from "./words.js";

const GALLERY_STEP = 48;
const ERASE_PATIENCE_MS = 30000;

const pad = byId("collect-pad");
const loading = new Latest();
const skipped = new Set();
// A task is {label}, and for a redo also the `writer` and the id that it `replaces`.
const prompted = new PromptedPad(pad, nextTask, drawTask);
let stored = []; // Oldest first. One that is `deleted` keeps its card, from which it can be stored again.
let redoing = null; // A task.
let shown = GALLERY_STEP;

/** What the writer has, or will have once the outbox is empty. */
function samples() {
  const unsaved = unsavedSamples(writerId());
  const superseded = new Set(unsaved.flatMap(({ id, replaces }) => [id, replaces]));
  return [...stored.filter(({ id }) => !superseded.has(id)), ...unsaved];
}

const kept = (all) => all.filter(({ deleted }) => !deleted);

const prompts = () => promptsOf(byId("prompts").value);

function unwritten() {
  const written = new Set(kept(samples()).map(({ label }) => label));
  return prompts().filter((label) => !written.has(label));
}

function nextTask() {
  const label = unwritten().find((prompt) => !skipped.has(prompt));
  return redoing ?? (label && { label });
}

function drawPrompt() {
  const prompt = prompted.task?.label;
  const total = prompts().length;
  const done = total - unwritten().length;
  showPrompt(byId("prompt"), prompt ?? say("finished"));
  Object.assign(byId("progress"), { max: total || 1, value: done });
  byId("progress-text").textContent = `${done} / ${total}`;
  byId("save").disabled = !pad.strokes.length || !prompt;
  byId("skip").disabled = !prompt;
}

function drawTask() {
  drawPrompt();
  const redone = String(prompted.task?.replaces);
  for (const item of byId("gallery").children) item.classList.toggle("redoing", item.dataset.id === redone);
}

function thumbnail(strokes) {
  const viewBox = viewBoxOf(bounds(strokes.flat()), 0.08);
  return svg("svg", { viewBox, "aria-hidden": true }, svg("path", { d: strokes.map(pathData).join("") }));
}

function card(sample) {
  const face = [html("b", { lang: "zh" }, sample.label), thumbnail(sample.strokes)];
  if (!stored.includes(sample)) return html("li", { class: "unsaved" }, ...face, html("small", {}, say("saving")));
  const action = (name, caption, act) =>
    button({ class: `quiet ${name}`, "aria-label": `${say(name)} ${sample.label}` }, act, caption);
  if (sample.deleted) {
    // Nothing takes the place of ✕, so a double click does no more than one.
    return html("li", { class: "deleted" }, ...face, action("restore", say("restore"), () => restore(sample)));
  }
  return html(
    "li",
    { "data-id": sample.id },
    ...face,
    action("redo", say("redo"), () => redo(sample)),
    action("remove", "✕", () => remove(sample)),
  );
}

function draw() {
  const all = samples();
  byId("review-title").textContent = say("stored", kept(stored).length);
  byId("gallery").replaceChildren(...all.slice(-shown).reverse().map(card));
  drawTask();
  byId("more").hidden = all.length <= shown;
  byId("export").disabled = !kept(stored).length;
  byId("erase").disabled = !kept(all).length;
}

/** Run an action on the stored ink, and show how it went. */
async function report(action) {
  try {
    await action();
    notify();
  } catch (error) {
    notifyFailure(error);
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
    if (!signal.aborted) notifyFailure(error);
  }
}

function noteStored({ detail: { writer, id, label, strokes, replaces } }) {
  if (writer !== writerId()) return;
  stored = [...stored.filter((sample) => sample.id !== replaces && sample.id !== id), { id, label, strokes }];
}

function remove(sample) {
  const writer = writerId();
  if (redoing?.replaces === sample.id) redoing = null;
  sample.deleted = true;
  draw();
  report(() => insist((via) => deleteSample(writer, sample.id, via)).catch((error) => {
    sample.deleted = false;
    throw error;
  }));
}

function restore({ id, label, strokes }) {
  store({ writer: writerId(), label, strokes, replaces: id });
}

function redo({ id, label }) {
  pad.clear();
  redoing = { label, writer: writerId(), replaces: id };
  draw();
  pad.focus();
}

/** The outbox takes the ink at once, so the next prompt can be written however long saving takes. */
function save() {
  const { task } = prompted;
  const { strokes } = pad;
  if (!task || !strokes.length) return;
  const writer = ensureWriterId();
  if (task === redoing) redoing = null;
  store({ writer, label: task.label, strokes, replaces: task.writer === writer ? task.replaces : undefined });
  pad.reset();
}

function skip() {
  const { task } = prompted;
  if (task === redoing) redoing = null;
  else skipped.add(task.label);
  pad.clear();
  draw();
}

async function exportAll() {
  const writer = writerId();
  const lines = await insist((via) => exportSamples(writer, via));
  download(new Blob([lines], { type: "application/x-ndjson" }), `${writer}.jsonl`);
}

/** Asked only once: a later attempt would also erase what has been saved since. */
async function eraseAll() {
  const writer = writerId();
  if (!confirm(say("confirmErase", writer))) return;
  unsavedSamples(writer).forEach(withdraw);
  await erase(writerPath(writer), connection(ERASE_PATIENCE_MS)).catch((error) => {
    throw error.isTemporary ? new Error(say("notErased")) : error;
  });
  stored = [];
  redoing = null;
}

export const collectView = {
  pad,

  start() {
    byId("prompts").value = recall("prompts") || DEFAULT_PROMPTS;
    byId("prompts").addEventListener("input", ({ target }) => {
      remember("prompts", target.value);
      drawPrompt();
    });
    const actions = {
      skip,
      save,
      export: () => report(exportAll),
      erase: () => report(eraseAll),
      more() {
        shown += GALLERY_STEP;
        draw();
      },
    };
    for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
    prompted.onEnter(save);
    document.addEventListener("writer", load);
    document.addEventListener("stored", noteStored);
    for (const name of ["outbox", "translated"]) document.addEventListener(name, draw);
  },

  enter: load,
};
