// Scratching out. The service finds the scribbles, and these rules say what the writer meant by them.

import { bounds, extentOf, lengthOf } from "./geometry.js";

const SCRIBBLE_LENGTH = 3; // In diagonals of its own box.
const REMNANT = 0.5; // The most that a remnant measures, and lies away, in sizes of what was scratched out.

/** Whether a stroke is long enough to be worth asking about. */
export function mayBeScribble(stroke) {
  const [left, top, right, bottom] = bounds(stroke);
  return lengthOf(stroke) > SCRIBBLE_LENGTH * Math.hypot(right - left, bottom - top);
}

/**
 * The indices of what the last stroke, a scribble, has missed of a character, such as the top dot of 家.
 * They are small strokes above or below it that were written just before, among or after those that it erased.
 */
export function remnantsOf(strokes, erased = []) {
  if (!erased.includes(strokes.length - 1)) return [];
  const [left, top, right, bottom] = bounds(strokes.at(-1));
  const reach = REMNANT * Math.min(right - left, bottom - top);
  const isRemnant = (stroke) => {
    const box = bounds(stroke);
    const middle = (box[0] + box[2]) / 2;
    return extentOf(box) < reach && middle > left && middle < right && box[3] > top - reach && box[1] < bottom + reach;
  };
  const gone = new Set(erased);
  const spread = (index, step) => {
    for (let at = index + step; strokes[at] && !gone.has(at) && isRemnant(strokes[at]); at += step) gone.add(at);
  };
  for (const index of erased) for (const step of [-1, 1]) spread(index, step);
  return [...gone].slice(erased.length);
}
