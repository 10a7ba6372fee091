// The page's one line of news, and copying, which reports there.

import { html } from "../pad/dom.js";
import { byId } from "./dom.js";
import { say } from "./words.js";

const GOOD_NEWS_MS = 8000;

let current = null;
let timer;

const draw = () => (byId("notice").textContent = current?.() ?? "");
document.addEventListener("translated", draw);

/** `words()` gives the text in the language of the moment, and null clears the line. Gives `words` back. */
export function notify(words = null, failed = false) {
  current = words;
  draw();
  byId("notice").classList.toggle("failed", failed);
  clearTimeout(timer);
  if (words && !failed) timer = setTimeout(notify, GOOD_NEWS_MS);
  return words;
}

/** Clear a notice that is no longer true, unless another has taken its place. */
export function withdrawNotice(notice) {
  if (notice === current) notify();
}

async function putOnClipboard(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text).then(() => true, () => false);
  // Plain HTTP on another host has no clipboard object.
  const focused = document.activeElement;
  const field = document.body.appendChild(html("textarea", {}, text));
  field.select();
  const isCopied = document.execCommand("copy");
  field.remove();
  focused.focus();
  return isCopied;
}

/** Gives whether the text is on the clipboard. An empty one leaves the clipboard as it is. */
export async function copy(text) {
  const isCopied = Boolean(text.trim()) && (await putOnClipboard(text));
  notify(() => say(isCopied ? "copied" : text.trim() ? "notCopied" : "nothingToCopy"), !isCopied);
  return isCopied;
}
