// The file view: a photo, an ink file or a PDF, with its rows of text beside it.

import { html } from "../pad/dom.js";
import { warningsOf } from "../pad/messages.js";
import { ask, send } from "../pad/service.js";
import { Latest, connection, explain } from "./api.js";
import { byId, download, isTyping } from "./dom.js";
import { copy } from "./notices.js";
import { chosenAttributes, chosenOptions } from "./options.js";
import { Viewer } from "./viewer.js";
import { say, sayMessage } from "./words.js";

const ROUTE = "v1/recognize/file";
const PATIENCE_MS = 600000; // The server's own deadline comes first.
const ZOOM_STEP = 1.5;
const SURE_CONFIDENCE = 0.8; // Of each of a row's characters.

const reading = new Latest();
const viewer = new Viewer(byId("picture"), (index) => byId("rows").querySelectorAll("textarea")[index].focus());
// {file, options, pages}. A page is {picture, rows, warnings}, and a row {read, text, box, isUnsure}.
let opened = null;
let pageIndex = 0;
let hasUnsavedEdits = false;
let status = null; // {words, failed}, in the place of the page's warnings.

function fileOptions() {
  const { language, writer } = chosenAttributes();
  return { ...chosenOptions(), ...(language && { language }), ...(writer && { writer }) };
}

function pageOf(result) {
  const { lines = [], segments } = result.candidates[0] ?? {};
  const rows = lines.map(({ text, box, begin, end }) => {
    const isUnsure = segments.slice(begin, end).some(({ confidence }) => (confidence ?? 1) < SURE_CONFIDENCE);
    return { read: text, text, box, isUnsure };
  });
  return { picture: result.picture, rows, warnings: warningsOf(result) };
}

const wholeText = () => opened.pages.map(({ rows }) => rows.map(({ text }) => text).join("\n")).join("\n\n");

/** A row's field grows with its text, by a hidden copy of that text which lies in the same cell. */
function rowItem(row, index) {
  const label = say(row.isUnsure ? "unsureRow" : "row", index + 1);
  const field = html("textarea", { rows: 1, lang: "zh", spellcheck: false, "aria-label": label }, row.text);
  const item = html("li", { class: row.isUnsure ? "unsure" : "", "data-row": row.text }, field);
  field.addEventListener("focus", () => viewer.mark(index));
  field.addEventListener("input", () => {
    row.text = item.dataset.row = field.value;
    row.isUnsure = false;
    item.className = "";
    hasUnsavedEdits = true;
  });
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    item.nextElementSibling?.firstChild.focus();
  });
  return item;
}

function drawStatus() {
  const page = opened?.pages[pageIndex];
  const remarks = page ? [...page.warnings.map(sayMessage), ...(page.rows.length ? [] : [say("noWriting")])] : [];
  byId("file-status").textContent = status?.words() ?? remarks.join(" ");
  byId("file-status").classList.toggle("failed", Boolean(status?.failed));
  byId("read-again").hidden = !opened || JSON.stringify(opened.options) === JSON.stringify(fileOptions());
}

function setStatus(words, failed) {
  status = words ? { words, failed } : null;
  drawStatus();
}

function drawPage() {
  drawStatus();
  if (!opened) return;
  const { picture, rows } = opened.pages[pageIndex];
  byId("document").hidden = false;
  byId("file-invitation").hidden = true;
  byId("file-name").textContent = opened.file.name;
  byId("copy-file").disabled = byId("save-pdf").disabled = false;
  byId("pager").hidden = opened.pages.length < 2;
  byId("page-number").value = `${pageIndex + 1} / ${opened.pages.length}`;
  byId("page-before").disabled = pageIndex === 0;
  byId("page-after").disabled = pageIndex === opened.pages.length - 1;
  byId("rows").replaceChildren(...rows.map(rowItem));
  viewer.show(picture, rows.map(({ box }) => box));
}

function turnTo(index) {
  pageIndex = index;
  drawPage();
}

/** A file is sent once: it may be large, and one that took too long would do so again. */
const reasonOf = (failure) => {
  if (!failure.status) return say("noAnswer");
  return failure.isTemporary ? sayMessage(failure) : explain(failure);
};

/** What is open stays until the new file has been read. */
async function open(file) {
  if (!file || (hasUnsavedEdits && !confirm(say("confirmLoseEdits")))) return;
  location.hash = "file";
  const [signal, options] = [reading.next(), fileOptions()];
  const request = { path: ROUTE, form: { ...options, top_k: 1, pictures: true }, file };
  setStatus(() => say("reading", file.name));
  try {
    const { results } = await ask(request, "results", connection(PATIENCE_MS, signal));
    if (signal.aborted) return;
    if (!results.length) return setStatus(() => `${say("notRead", file.name)} ${say("noWriting")}`, true);
    opened = { file, options, pages: results.map(pageOf) };
    hasUnsavedEdits = false;
    status = null;
    turnTo(0);
  } catch (failure) {
    if (!signal.aborted) setStatus(() => `${say("notRead", file.name)} ${reasonOf(failure)}`, true);
  }
}

async function savePdf() {
  const { file, options, pages } = opened;
  const corrections = pages.flatMap(({ rows }, page) =>
    rows.flatMap(({ read, text }, line) => (text === read ? [] : [{ page, line, text }])));
  const form = { ...options, top_k: 1, corrections: JSON.stringify(corrections) };
  const request = { path: ROUTE, form, file, accept: "application/pdf" };
  byId("save-pdf").disabled = true;
  setStatus(() => say("makingPdf"));
  try {
    download(await send(request, connection(PATIENCE_MS)), `${file.name.replace(/\.[^.]*$/, "")}.searchable.pdf`);
    hasUnsavedEdits = false;
    setStatus();
  } catch (failure) {
    setStatus(() => reasonOf(failure), true);
  }
  byId("save-pdf").disabled = false;
}

async function copyText() {
  if (await copy(wholeText())) hasUnsavedEdits = false;
}

function listenForFiles() {
  byId("file").addEventListener("change", ({ target }) => {
    open(target.files[0]);
    target.value = "";
  });
  document.addEventListener("paste", (event) => isTyping(event) || open(event.clipboardData.files[0]));
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", name === "dragover");
      if (name === "drop") open(event.dataTransfer.files[0]);
    });
  }
}

export const fileView = {
  start() {
    const actions = {
      "open-file": () => byId("file").click(),
      "read-again": () => open(opened.file),
      "copy-file": copyText,
      "save-pdf": savePdf,
      "zoom-in": () => viewer.zoomBy(ZOOM_STEP),
      "zoom-out": () => viewer.zoomBy(1 / ZOOM_STEP),
      "zoom-fit": () => viewer.fit(),
      "page-before": () => turnTo(pageIndex - 1),
      "page-after": () => turnTo(pageIndex + 1),
    };
    for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
    listenForFiles();
    addEventListener("beforeunload", (event) => hasUnsavedEdits && event.preventDefault());
    for (const name of ["options", "writer"]) document.addEventListener(name, drawStatus);
    document.addEventListener("translated", drawPage);
  },
};
