// The writing view: ink or an image in, candidates out, and picks that build up a text.

import { Latest, ask, curl, storeSample } from "./api.js";
import { byId, copy, graphemes, html, isTyping, notify, recall, remember } from "./dom.js";
import { turned } from "./geometry.js";
import { drawMarks } from "./marks.js";
import { chosenOptions, ensureWriterId } from "./options.js";
import { Pad } from "./pad.js";
import { say } from "./words.js";

const CONTEXT_LENGTH = 20;
const TURN_PAUSE_MS = 80;

const pad = new Pad(byId("pad"));
const field = byId("text");
const latest = new Latest();
let image = null;
let pause;
// What the strip offers. `strokes` is the ink that was read, which the pad may have outrun.
let offer = { title: "waiting", candidates: [], strokes: [] };

const textBeforeCaret = () => field.value.slice(0, field.selectionStart);
const teaching = () => byId("teach").checked;

function currentRequest() {
  const options = chosenOptions();
  const context = [...textBeforeCaret()].slice(-CONTEXT_LENGTH).join("");
  if (context) options.context = context;
  if (image) return { path: "v1/recognize/image", form: options, file: image };
  if (pad.isEmpty && context) return { path: "v1/suggest", json: { context, top_k: 10 } };
  return { path: "v1/recognize", json: { ...options, strokes: pad.strokes } };
}

/** A server that keeps no writers still reads the ink. */
async function answer(request, signal) {
  try {
    return await ask(request, signal);
  } catch (error) {
    const fields = request.json ?? request.form;
    if (error.status !== 403 || !fields.writer) throw error;
    delete fields.writer;
    return { ...(await ask(request, signal)), warnings: [error.message] };
  }
}

async function refresh() {
  clearTimeout(pause);
  const signal = latest.next();
  const request = currentRequest();
  const reading = Boolean(image) || !pad.isEmpty;
  byId("curl").textContent = curl(request);
  byId("undo").disabled = byId("clear").disabled = !reading;
  byId("turn").disabled = pad.isEmpty;
  if (!reading) show("waiting", []);
  if (!reading && !request.json.context) return;
  byId("choices").ariaBusy = "true";
  try {
    const { candidates, warnings = [] } = await answer(request, signal);
    if (signal.aborted) return;
    if (reading) show(candidates.length ? "candidates" : "nothing", candidates, request.json?.strokes);
    else show(candidates.length ? "suggestions" : "waiting", candidates);
    if (reading) notify(warnings.join(" "));
  } catch (error) {
    if (signal.aborted) return;
    show("waiting", []);
    notify(error.message, true);
  }
}

function show(title, candidates, strokes = []) {
  offer = { title, candidates, strokes };
  byId("choices").ariaBusy = "false";
  drawOffer();
}

function drawOffer() {
  const buttons = offer.candidates.map((candidate, index) => {
    const share = candidate.segments ? `${Math.round(100 * candidate.confidence)}%` : "";
    const note = html("small", {}, html("kbd", {}, (index + 1) % 10), share);
    const button = html("button", {}, html("b", {}, candidate.text.replaceAll("\n", " ↵ ")), note);
    button.addEventListener("click", () => pick(index));
    for (const name of ["pointerenter", "focus"]) button.addEventListener(name, () => preview(index));
    return button;
  });
  byId("strip-title").textContent = say(offer.title);
  byId("strip-title").classList.toggle("alone", !buttons.length);
  byId("choices").replaceChildren(...buttons);
  byId("choices").scrollLeft = 0;
  preview(0);
}

function preview(index) {
  const candidate = offer.candidates[index]?.segments && offer.candidates[index];
  [...byId("choices").children].forEach((button, at) =>
    button.classList.toggle("shown", Boolean(candidate) && at === index));
  byId("reading").textContent = candidate ? say("angle", Math.round(candidate.angle)) : "";
  if (candidate && !byId("view-write").hidden) drawMarks(pad, candidate, offer.strokes);
  else pad.marks.replaceChildren();
}

function pick(index) {
  const candidate = offer.candidates[index];
  if (candidate) accept(candidate.text, offer.strokes.map((stroke) => turned(stroke, -candidate.angle)));
}

/** Add text, and teach it if the writer has opted in. `strokes` are upright. */
async function accept(text, strokes) {
  field.setRangeText(text, field.selectionStart, field.selectionEnd, "end");
  pad.clear();
  pad.node.focus({ preventScroll: true });
  if (!teaching() || !strokes.length) return;
  try {
    await storeSample(ensureWriterId(), text, strokes);
    notify(say("taught", text));
  } catch (error) {
    notify(error.message, true);
  }
}

function deleteBackwards() {
  const { selectionStart: start, selectionEnd: end } = field;
  const length = start < end ? 0 : (graphemes(textBeforeCaret()).at(-1)?.length ?? 0);
  field.setRangeText("", start - length, end, "end");
  refresh();
}

async function openImage(file) {
  if (!file || byId("view-write").hidden) return;
  pad.clear();
  image = file;
  const picture = new Image();
  picture.src = URL.createObjectURL(file);
  const visible = await picture.decode().then(() => true, () => false);
  if (image !== file) return URL.revokeObjectURL(picture.src);
  if (visible) pad.showImage(picture.src, picture.naturalWidth, picture.naturalHeight);
  pad.addEventListener("change", () => URL.revokeObjectURL(picture.src), { once: true });
  await refresh();
  if (!visible && image === file && offer.candidates.length) {
    pad.marks.replaceChildren();
    notify(say("noPreview"));
  }
}

function listenForImages() {
  byId("open-image").addEventListener("click", () => byId("image").click());
  byId("image").addEventListener("change", ({ target }) => {
    openImage(target.files[0]);
    target.value = "";
  });
  document.addEventListener("paste", (event) => {
    if (!isTyping(event)) openImage(event.clipboardData.files[0]);
  });
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", name === "dragover");
      if (name === "drop") openImage(event.dataTransfer.files[0]);
    });
  }
}

function listenToPad() {
  let turning = false;
  pad.addEventListener("change", () => {
    image = null;
    if (pad.isEmpty) byId("turn").value = 0;
    byId("turn-value").value = `${byId("turn").value}°`;
    if (!turning) return refresh();
    latest.next(); // A slider fires many times a second: ask only when it rests.
    clearTimeout(pause);
    byId("choices").ariaBusy = "true";
    pause = setTimeout(refresh, TURN_PAUSE_MS);
  });
  byId("turn").addEventListener("input", ({ target }) => {
    turning = true;
    pad.turn(target.valueAsNumber);
    turning = false;
  });
  byId("undo").addEventListener("click", () => pad.undo());
  byId("clear").addEventListener("click", () => pad.clear());
}

function listenForTeaching() {
  byId("teach").checked = recall("teach") === "true";
  byId("correction").hidden = !teaching();
  byId("teach").addEventListener("change", () => {
    if (teaching()) ensureWriterId();
    remember("teach", teaching());
    byId("correction").hidden = !teaching();
  });
  byId("correction").addEventListener("submit", (event) => {
    event.preventDefault();
    const label = byId("correct-label").value.trim();
    if (!label || pad.isEmpty) return;
    event.target.reset();
    accept(label, pad.strokes.map((stroke) => turned(stroke, -byId("turn").valueAsNumber)));
  });
}

function copyButton(id, text) {
  byId(id).addEventListener("click", () =>
    copy(text()).then(() => notify(say("copied")), (error) => notify(error.message, true)));
}

export const writeView = {
  start() {
    listenToPad();
    listenForImages();
    listenForTeaching();
    copyButton("copy", () => field.value);
    copyButton("copy-curl", () => byId("curl").textContent);
    byId("backspace").addEventListener("click", deleteBackwards);
    byId("choices").addEventListener("pointerleave", () => preview(0));
    field.addEventListener("input", refresh);
    for (const name of ["options", "writer"]) document.addEventListener(name, refresh);
    document.addEventListener("translated", drawOffer);
  },

  enter: refresh,

  handleKey(event) {
    if (isTyping(event)) return;
    const plain = !(event.ctrlKey || event.metaKey || event.altKey);
    if (plain && /^\d$/.test(event.key)) pick((Number(event.key) + 9) % 10);
    else if (event.key === "Enter" && event.target === pad.node) pick(0);
    else if (event.key === "Backspace" && pad.isEmpty && !image) deleteBackwards();
    else pad.handleKey(event);
  },
};
