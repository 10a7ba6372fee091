// Small helpers. Text reaches the page only as text nodes and attributes, never as markup.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const graphemes = (text) =>
  Intl.Segmenter ? Array.from(new Intl.Segmenter().segment(text), (part) => part.segment) : [...text];

/** Whether a key press belongs to a field, or to an input method, and so is no shortcut. */
export const isTyping = (event) =>
  event.isComposing || event.target.matches("textarea, select, [type=text], [type=password]");

export function notify(message = "", failed = false) {
  byId("notice").textContent = message;
  byId("notice").classList.toggle("failed", failed);
}

export async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Plain HTTP on another host has no clipboard object.
  const focused = document.activeElement;
  const field = document.body.appendChild(html("textarea", {}, text));
  field.select();
  document.execCommand("copy");
  field.remove();
  focused.focus();
}

/** Storage can be switched off; the page then forgets on reload. */
export function recall(name, area = "localStorage") {
  try {
    return window[area].getItem(`inkmesh.${name}`);
  } catch {
    return null;
  }
}

export function remember(name, value, area = "localStorage") {
  try {
    window[area].setItem(`inkmesh.${name}`, value);
  } catch {
    // See `recall`.
  }
}
