// A place is a caret or a selection in a field. It stays where it is when the writer moves on.
// It has `node`, `context` and `isWholeField`. Its edits, `type(text)` and `deleteBackwards()`,
// give a function that takes them back, or null if they were refused.

import { CalendarPlace, OpaquePlace } from "./opaque-place.js";
import { RichPlace } from "./rich-place.js";
import { TextPlace } from "./text-place.js";

const UNWRITTEN_TYPES = ["button", "checkbox", "color", "file", "hidden", "image", "radio", "range", "reset", "submit"];
const latest = new WeakMap();

/** Stands in for a field that the page lacks or the writer has not chosen yet, so that the ink is kept. */
export const NOWHERE = { node: null, context: "", isWholeField: false, type: () => null, deleteBackwards: () => null };

export const isField = (node) =>
  node.localName === "input" ? !UNWRITTEN_TYPES.includes(node.type) : isMultiline(node);

export const isMultiline = (node) =>
  node.localName === "textarea" || (node.localName !== "input" && Boolean(node.isContentEditable));

function kindOf(node) {
  if (!node.matches("input, textarea")) return RichPlace;
  if (node.selectionStart !== null) return TextPlace;
  return ["number", "email"].includes(node.type) ? OpaquePlace : CalendarPlace;
}

/** The place of a field's caret. It is the same object until the writer moves the caret. */
export function placeIn(node) {
  const Place = kindOf(node);
  const place = latest.get(node);
  if (!(place instanceof Place && place.isAtCaret())) latest.set(node, new Place(node));
  return latest.get(node);
}

/** A framework may have put a new field in the place of the old one. */
export function surviving(place, current) {
  if (place.node.isConnected) return place;
  return place.node.id && place.node.id === current?.node?.id ? current : NOWHERE;
}
