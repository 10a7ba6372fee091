// The side panel: recognition options, the writer's id and the API key.

import { html } from "../pad/dom.js";
import { ask } from "../pad/service.js";
import { Latest, insist, isWriterId, notifyFailure } from "./api.js";
import { byId, randomId, recall, remember } from "./dom.js";
import { notify } from "./notices.js";
import { setName } from "./words.js";

const TYPING_REST_MS = 400; // A lexicon is used once the typing rests.

const loading = new Latest();
let models = [];
let writer = ""; // The last id that was valid.
let typingTimer;
// Also those of the sets and the model, whose controls come with the server's answer.
const saved = JSON.parse(recall("options") ?? "{}");

const announce = (name) => document.dispatchEvent(new Event(name));

const chosenSets = () => saved.sets ?? [];

const lexicon = () => byId("lexicon").value.split(/[\n\t]/).map((entry) => entry.trim()).filter(Boolean);

export const writerId = () => writer;

function setWriter(id) {
  writer = byId("writer").value = id;
  remember("writer", id);
  byId("bad-writer").hidden = true;
}

/** The writer's id, made up if there is none yet. */
export function ensureWriterId() {
  if (!writerId()) {
    setWriter(randomId());
    announce("options");
  }
  return writerId();
}

/** The pad's attributes. Null leaves one out. */
export function chosenAttributes() {
  const mode = document.querySelector("[name=mode]:checked").value;
  return {
    mode: mode === "auto" ? null : mode,
    language: byId("written-language").value || null,
    writer: writerId() || null,
    partial: byId("partial").checked ? null : "off",
    pause: byId("pause").checked ? null : "off",
  };
}

/** The request's other fields that differ from their defaults. */
export function chosenOptions() {
  const options = {};
  if (lexicon().length) options.lexicon = lexicon();
  else if (chosenSets().length) options.sets = chosenSets();
  if (!byId("rotation").checked) options.rotation = "off";
  if (!byId("language-model").checked) options.language_model = false;
  if (saved.model && saved.model !== "default") options.model = saved.model;
  return options;
}

function drawSets() {
  const chosen = chosenSets();
  const sets = models.find(({ name }) => name === byId("model").value)?.sets ?? {};
  const chips = Object.keys(sets).map((set) => {
    const box = html("input", { type: "checkbox", value: set });
    box.checked = chosen.includes(set);
    return html("label", { title: set }, box, html("span", {}, setName(set)));
  });
  byId("sets").replaceChildren(...chips);
}

async function loadModels() {
  const signal = loading.next();
  try {
    ({ models } = await insist((via) => ask({ path: "v1/models" }, "models", via), signal));
  } catch (error) {
    if (!signal.aborted) notifyFailure(error);
    return;
  }
  const chosen = models.some(({ name }) => name === saved.model) ? saved.model : "default";
  byId("model").replaceChildren(...models.map(({ name }) => new Option(name, name, false, name === chosen)));
  byId("model-field").hidden = models.length < 2;
  drawSets();
  saveOptions(); // Without any set or model that the server no longer has.
}

const controls = () => byId("options").querySelectorAll("[id]:is(input, textarea, #written-language)");
const propertyOf = (control) => (control.type === "checkbox" ? "checked" : "value");

function saveOptions() {
  for (const control of controls()) saved[control.id] = control[propertyOf(control)];
  saved.mode = document.querySelector("[name=mode]:checked").value;
  if (models.length) {
    saved.model = byId("model").value;
    saved.sets = Array.from(byId("sets").querySelectorAll(":checked"), (box) => box.value);
  }
  remember("options", JSON.stringify(saved));
  byId("sets").parentElement.disabled = lexicon().length > 0;
  announce("options");
}

function restoreOptions() {
  for (const control of controls()) control[propertyOf(control)] = saved[control.id] ?? control[propertyOf(control)];
  for (const radio of document.querySelectorAll("[name=mode]")) radio.checked = radio.value === (saved.mode ?? "auto");
}

/** An id that the server would refuse is not taken, and the last good one stays in use. */
function changeWriter() {
  const id = byId("writer").value.trim();
  byId("bad-writer").hidden = isWriterId(id);
  if (!isWriterId(id)) return;
  setWriter(id);
  announce("writer");
}

function useKey(key) {
  byId("key").value = key;
  notify();
  loadModels();
  announce("key");
  announce("writer");
}

/**
 * The address that the server prints holds its local key. The key is kept, so that the bare address works from then on,
 * and leaves the address bar, from where it would be copied and shared.
 */
function takeKeyFromAddress() {
  const key = new URLSearchParams(location.hash.slice(1)).get("key");
  if (!key) return null;
  remember("local-key", key);
  remember("key", null, "sessionStorage");
  history.replaceState(null, "", location.pathname + location.search);
  return key;
}

/**
 * Fires on the document "options" when recognition would differ, "writer" when stored ink would,
 * and "key" when there is a new key.
 */
export function startOptions() {
  const recalled = recall("writer") ?? "";
  writer = byId("writer").value = isWriterId(recalled) ? recalled : "";
  byId("key").value = takeKeyFromAddress() ?? recall("key", "sessionStorage") ?? recall("local-key") ?? "";
  byId("key-field").hidden = !recall("key", "sessionStorage");
  restoreOptions();
  byId("model").addEventListener("input", drawSets);
  byId("options").addEventListener("input", ({ target }) => {
    clearTimeout(typingTimer);
    if (target.id === "lexicon") typingTimer = setTimeout(saveOptions, TYPING_REST_MS);
    else saveOptions();
  });
  byId("lexicon").addEventListener("change", saveOptions);
  byId("writer").addEventListener("change", changeWriter);
  byId("key").addEventListener("change", ({ target }) => {
    remember("key", target.value || null, "sessionStorage");
    remember("local-key", null);
    useKey(target.value);
  });
  addEventListener("hashchange", () => {
    const key = takeKeyFromAddress();
    if (key) useKey(key);
  });
  document.addEventListener("translated", drawSets);
  loadModels();
}
