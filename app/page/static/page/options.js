// The side panel: recognition options, the writer's id and the API key.

import { html } from "../pad/dom.js";
import { ask } from "../pad/service.js";
import { Latest, explain, insist } from "./api.js";
import { byId, notify, randomId, recall, remember } from "./dom.js";
import { setName } from "./words.js";

const loading = new Latest();
let models = [];

const announce = (name) => document.dispatchEvent(new Event(name));

const chosenSets = () => Array.from(byId("sets").querySelectorAll(":checked"), (box) => box.value);

const lexicon = () =>
  byId("lexicon").value.split(/[\n\t]/).map((entry) => entry.trim()).filter(Boolean);

export const writerId = () => byId("writer").value.trim();

/** The writer's id, made up if there is none yet. */
export function ensureWriterId() {
  if (!writerId()) {
    byId("writer").value = randomId();
    remember("writer", writerId());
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
  if (models.length && byId("model").value !== "default") options.model = byId("model").value;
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
    if (!signal.aborted) notify(explain(error), true);
    return;
  }
  byId("model").replaceChildren(...models.map(({ name }) => new Option(name, name, false, name === "default")));
  byId("model-field").hidden = models.length < 2;
  drawSets();
}

/** The address that the server prints holds its local key, which is kept and leaves the address bar. */
function takeKeyFromAddress() {
  const key = new URLSearchParams(location.hash.slice(1)).get("key");
  if (!key) return null;
  remember("local-key", key);
  history.replaceState(null, "", location.pathname + location.search);
  return key;
}

/** Fires "options" on the document when recognition would differ, and "writer" when stored ink would. */
export function startOptions() {
  byId("writer").value = recall("writer") ?? "";
  byId("key").value = takeKeyFromAddress() ?? recall("key", "sessionStorage") ?? recall("local-key") ?? "";
  byId("key-field").hidden = !recall("key", "sessionStorage");
  byId("model").addEventListener("input", drawSets);
  byId("options").addEventListener("input", () => {
    byId("sets").parentElement.disabled = lexicon().length > 0;
    announce("options");
  });
  byId("writer").addEventListener("change", () => {
    remember("writer", writerId());
    announce("writer");
  });
  byId("key").addEventListener("change", () => {
    remember("key", byId("key").value, "sessionStorage");
    notify();
    loadModels();
    announce("writer");
  });
  document.addEventListener("translated", drawSets);
  loadModels();
}
