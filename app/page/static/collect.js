// The collection view: prompts for characters, and a gallery of stored ink to review and redo.

import { Latest, send, storeSample, writerPath } from "./api.js";
import { byId, graphemes, html, notify, recall, remember, svg } from "./dom.js";
import { bounds, pathData } from "./geometry.js";
import { ensureWriterId, writerId } from "./options.js";
import { Pad } from "./pad.js";
import { DEFAULT_PROMPTS } from "./prompts.js";
import { say } from "./words.js";

const GALLERY_STEP = 48;

const pad = new Pad(byId("collect-pad"));
const loading = new Latest();
const skipped = new Set();
let samples = []; // Oldest first.
let redoing = null;
let shown = GALLERY_STEP;
let busy = false;

function prompts() {
  const text = byId("prompts").value.normalize("NFC").trim();
  const entries = /[ \u3000]/.test(text) ? text.split(/\s+/) : graphemes(text.replace(/\s/g, ""));
  return [...new Set(entries)];
}

function unwritten() {
  const written = new Set(samples.map(({ label }) => label));
  return prompts().filter((label) => !written.has(label));
}

const currentPrompt = () => redoing?.label ?? unwritten().find((label) => !skipped.has(label));

function drawPrompt() {
  const prompt = currentPrompt();
  const total = prompts().length;
  const done = total - unwritten().length;
  byId("prompt").textContent = prompt ?? say("finished");
  byId("prompt").classList.toggle("long", !prompt || graphemes(prompt).length > 1);
  Object.assign(byId("progress"), { max: total || 1, value: done });
  byId("progress-text").textContent = `${done} / ${total}`;
  byId("save").disabled = busy || pad.isEmpty || !prompt;
  byId("skip").disabled = busy || !prompt;
}

function thumbnail(strokes) {
  const [left, top, right, bottom] = bounds(strokes.flat());
  const margin = 0.08 * Math.max(right - left, bottom - top) || 1;
  const viewBox = [left - margin, top - margin, right - left + 2 * margin, bottom - top + 2 * margin].join(" ");
  return svg("svg", { class: "ink", viewBox, "aria-hidden": true }, svg("path", { d: strokes.map(pathData).join("") }));
}

function card(sample) {
  const button = (name, caption, action) => {
    const node = html("button", { class: `quiet ${name}`, "aria-label": `${say(name)} ${sample.label}` }, caption);
    node.addEventListener("click", action);
    return node;
  };
  return html(
    "li",
    { class: sample === redoing ? "redoing" : "" },
    html("b", { lang: "zh" }, sample.label),
    thumbnail(sample.strokes),
    button("redo", say("redo"), () => redo(sample)),
    button("remove", "✕", () => change(() => remove(sample))),
  );
}

function draw() {
  drawPrompt();
  byId("review-title").textContent = say("stored", samples.length);
  byId("gallery").replaceChildren(...samples.slice(-shown).reverse().map(card));
  byId("more").hidden = samples.length <= shown;
  byId("export").disabled = byId("erase").disabled = !samples.length;
}

/** One change to the stored ink at a time. When it fails, the pad keeps its ink. */
async function change(action) {
  if (busy) return;
  busy = true;
  drawPrompt();
  try {
    await action();
    notify();
  } catch (error) {
    notify(error.message, true);
  }
  busy = false;
  draw();
}

const fetchExport = (signal) => send({ path: `${writerPath(writerId())}/samples` }, signal);

async function load() {
  if (byId("view-collect").hidden) return;
  const signal = loading.next();
  [samples, redoing, shown] = [[], null, GALLERY_STEP];
  skipped.clear();
  try {
    draw();
    const lines = writerId() ? await (await fetchExport(signal)).text() : "";
    if (signal.aborted) return;
    samples = lines.split("\n").filter(Boolean).map((line) => JSON.parse(line));
    draw();
  } catch (error) {
    if (!signal.aborted) notify(error.message, true);
  }
}

async function remove(sample) {
  await send({ method: "DELETE", path: `${writerPath(writerId())}/samples/${sample.id}` }).catch((error) => {
    if (error.status !== 404) throw error; // Gone already.
  });
  samples = samples.filter((other) => other !== sample);
  if (redoing === sample) redoing = null;
}

function redo(sample) {
  redoing = sample;
  pad.clear();
  draw();
  pad.node.focus();
}

/** A redone sample is deleted only once the new one is stored. */
async function save() {
  const [label, strokes, replaced] = [currentPrompt(), pad.strokes, redoing];
  if (!label || !strokes.length) return;
  const { ids } = await storeSample(ensureWriterId(), label, strokes);
  samples.push({ id: ids[0], label, strokes });
  redoing = null;
  pad.clear();
  if (replaced) await remove(replaced);
}

function skip() {
  if (redoing) redoing = null;
  else skipped.add(currentPrompt());
  pad.clear();
  draw();
}

async function download() {
  const href = URL.createObjectURL(await (await fetchExport()).blob());
  html("a", { href, download: `${writerId()}.jsonl` }).click();
  URL.revokeObjectURL(href);
}

async function erase() {
  if (!confirm(say("confirmErase", writerId()))) return;
  await send({ method: "DELETE", path: writerPath(writerId()) });
  [samples, redoing] = [[], null];
}

export const collectView = {
  start() {
    byId("prompts").value = recall("prompts") || DEFAULT_PROMPTS;
    byId("prompts").addEventListener("input", ({ target }) => {
      remember("prompts", target.value);
      drawPrompt();
    });
    const actions = {
      "collect-undo": () => pad.undo(),
      "collect-clear": () => pad.clear(),
      skip,
      save: () => change(save),
      export: () => change(download),
      erase: () => change(erase),
      more() {
        shown += GALLERY_STEP;
        draw();
      },
    };
    for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
    pad.addEventListener("change", drawPrompt);
    document.addEventListener("writer", load);
    document.addEventListener("translated", draw);
  },

  enter: load,

  handleKey(event) {
    if (event.key === "Enter" && event.target === pad.node) change(save);
    else pad.handleKey(event);
  },
};
