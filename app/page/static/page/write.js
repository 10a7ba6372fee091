// The writing view: a pad that types into the text box, with turning and the request as a command.

import { apiKey, curl, notifyFailure } from "./api.js";
import { byId, recall, remember } from "./dom.js";
import { copy, notify, withdrawNotice } from "./notices.js";
import { chosenAttributes, chosenOptions } from "./options.js";
import { isUnlearning, startTeaching } from "./teaching.js";
import { say } from "./words.js";

const pad = byId("pad");
const text = byId("text");
let notice; // This view's last, which holds only for the ink and the text as they were.

function applyOptions() {
  const attributes = { ...chosenAttributes(), ...(isUnlearning() && { writer: null }) };
  Object.assign(pad, { key: apiKey() || null, options: chosenOptions(), ...attributes });
  showRequest();
}

function showRequest() {
  const empty = { path: "v1/recognize", json: { ...chosenOptions(), strokes: [] } };
  byId("curl").textContent = curl(pad.request ?? empty);
}

function showTurn() {
  byId("turn").disabled = !pad.strokes.length;
  byId("turn").value = pad.turn;
  byId("turn-value").value = `${pad.turn}°`;
}

/** Safari lets a page copy only during the click, so there is no waiting unless ink is left. */
async function copyText() {
  const finished = pad.finish();
  if (pad.strokes.length && !(await finished)) notice = notify(() => say("inkNotEntered"), true);
  else copy(text.value);
}

/** The text and the ink outlast a reload, but not the tab. */
function keepDraft() {
  const draft = JSON.parse(recall("draft", "sessionStorage") ?? "{}");
  text.value = draft.text ?? "";
  if (draft.strokes?.length) pad.strokes = draft.strokes;
  const keep = () => remember("draft", JSON.stringify({ text: text.value, strokes: pad.strokes }), "sessionStorage");
  text.addEventListener("input", keep);
  pad.addEventListener("inkmesh-ink", keep);
}

export const writeView = {
  pad,

  start() {
    startTeaching(pad);
    byId("copy").addEventListener("click", copyText);
    byId("copy-curl").addEventListener("click", () => copy(byId("curl").textContent));
    byId("turn").addEventListener("input", ({ target }) => (pad.turn = target.valueAsNumber));
    text.addEventListener("input", () => notify());
    pad.addEventListener("inkmesh-ink", ({ detail }) => {
      showTurn();
      if (detail.added) notify();
    });
    pad.addEventListener("inkmesh-error", ({ detail }) => detail.status === 401 && (notice = notifyFailure(detail)));
    pad.addEventListener("inkmesh-candidates", ({ detail }) => detail.kind === "none" || withdrawNotice(notice));
    for (const name of ["inkmesh-ink", "inkmesh-candidates"]) pad.addEventListener(name, showRequest);
    for (const name of ["options", "writer"]) document.addEventListener(name, applyOptions);
    applyOptions();
    keepDraft();
  },
};
