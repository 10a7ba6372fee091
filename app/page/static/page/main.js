// Starts the page, and switches between its views, languages and themes.

import "../pad.js";
import { collectView } from "./collect.js";
import { byId, isTyping, recall, remember } from "./dom.js";
import { fileView } from "./file.js";
import { notify } from "./notices.js";
import { startOptions } from "./options.js";
import { startOutbox } from "./outbox.js";
import { practiseView } from "./practise.js";
import { switchLanguage, translate } from "./words.js";
import { writeView } from "./write.js";

const views = { write: writeView, file: fileView, practise: practiseView, collect: collectView };
const currentView = () => Object.keys(views).find((name) => location.hash === `#${name}`) ?? "write";

function showView() {
  const current = (document.body.dataset.current = currentView());
  for (const part of document.querySelectorAll("[data-view]")) {
    part.hidden = !part.dataset.view.split(" ").includes(current);
  }
  for (const name of Object.keys(views)) byId(`tab-${name}`).setAttribute("aria-current", name === current && "page");
  notify();
  views[currentView()].enter?.();
}

function startTheme() {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const follow = () => (dataset.theme = recall("theme") ?? (system.matches ? "dark" : "light"));
  follow();
  system.addEventListener("change", follow);
  byId("theme").addEventListener("click", () => {
    dataset.theme = dataset.theme === "dark" ? "light" : "dark";
    remember("theme", dataset.theme);
  });
}

startTheme();
startOptions();
for (const view of Object.values(views)) view.start();
startOutbox();
byId("language").addEventListener("click", switchLanguage);
document.addEventListener("keydown", (event) => isTyping(event) || views[currentView()].pad?.handleKey(event));
window.addEventListener("hashchange", showView);
translate();
showView();
