// What typing into any kind of field needs.

const FOCUS_EVENTS = ["focus", "blur", "focusin", "focusout"];
const visited = new WeakSet();
document.addEventListener("focusin", (event) => visited.add(event.composedPath()[0]), true);

export function activeElement() {
  let focused = document.activeElement;
  while (focused?.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement;
  return focused;
}

/** Whether a field's caret means anything. In one that nobody has entered, text is added at the end. */
export const wasVisited = (node) => visited.has(node) || activeElement() === node;

export const visit = (node) => visited.add(node);

export const isLocked = (node) => node.matches(":disabled") || node.readOnly;

export const selectionAround = (node) => node.getRootNode().getSelection?.() ?? document.getSelection();

export const select = (selection, { startContainer, startOffset, endContainer, endOffset }) =>
  selection.setBaseAndExtent(startContainer, startOffset, endContainer, endOffset);

/** Send `beforeinput` or `input` for a text, which is empty for a deletion. Gives false if the page cancels it. */
export function announce(node, name, text) {
  const inputType = { "": "deleteContentBackward", "\n": "insertLineBreak" }[text] ?? "insertText";
  const data = inputType === "insertText" ? text : null;
  const cancelable = name === "beforeinput";
  return node.dispatchEvent(new InputEvent(name, { inputType, data, bubbles: true, composed: true, cancelable }));
}

export const announceChange = (node) => node.dispatchEvent(new Event("change", { bubbles: true }));

/** Through the prototype, because React ignores an event for a value that was set on the node itself. */
export const setValue = (input, value) =>
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(input, value);

/** Have the browser type a text at the focus, or delete backwards if the text is empty. */
export const command = (text) =>
  document.execCommand({ "": "delete", "\n": "insertLineBreak" }[text] ?? "insertText", false, text);

/** Move the focus without the page hearing of it, which would take the field for entered or left. */
function quietly(move) {
  const mute = (event) => event.stopImmediatePropagation();
  for (const name of FOCUS_EVENTS) addEventListener(name, mute, true);
  move();
  for (const name of FOCUS_EVENTS) removeEventListener(name, mute, true);
}

/** Lend a field the focus for one edit, and give what the edit gives, or null if the field takes no focus. */
export function withFocus(node, edit) {
  const owner = activeElement();
  if (owner === node) return edit();
  const selection = owner?.isContentEditable ? selectionAround(owner) : null;
  const ownersRange = selection?.rangeCount ? selection.getRangeAt(0).cloneRange() : null;
  const inputMode = node.getAttribute("inputmode");
  node.inputMode = "none"; // A phone's keyboard stays closed.
  quietly(() => node.focus({ preventScroll: true }));
  try {
    return activeElement() === node ? edit() : null;
  } finally {
    if (activeElement() === node) {
      quietly(() => (owner === document.body ? node.blur() : owner?.focus({ preventScroll: true })));
      if (ownersRange) select(selection, ownersRange);
    }
    if (inputMode === null) node.removeAttribute("inputmode");
    else node.setAttribute("inputmode", inputMode);
  }
}
