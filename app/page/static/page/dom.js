// Small helpers of the page.

import { html } from "../pad/dom.js";

const DOWNLOAD_MS = 60000; // Safari reads a download only after it has asked the user.

export const byId = (id) => document.getElementById(id);

/** Whether a key press belongs to a field, or to an input method, and so is no shortcut. */
export const isTyping = (event) =>
  event.isComposing || event.target.matches("textarea, select, [type=text], [type=password]");

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/** Storage can be switched off; the page then forgets on reload. */
export function recall(name, area = "localStorage") {
  try {
    return window[area].getItem(`inkmesh.${name}`);
  } catch {
    return null;
  }
}

/** Null forgets. */
export function remember(name, value, area = "localStorage") {
  try {
    if (value === null) window[area].removeItem(`inkmesh.${name}`);
    else window[area].setItem(`inkmesh.${name}`, value);
  } catch {
    // See `recall`.
  }
}

/** The values of all the names that begin with a prefix, in the order of the names. */
export function recallAll(prefix) {
  try {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(`inkmesh.${prefix}`));
    return names.sort().map((name) => localStorage.getItem(name));
  } catch {
    return [];
  }
}

export const randomId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join("");
