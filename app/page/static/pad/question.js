// What to ask the service about what is on the pad.

import { expectationsOf } from "./expectations.js";
import { bounds } from "./geometry.js";

const SUGGESTIONS = 10;
const PILE_STROKES = 3;
const PILE_ASPECT = 1.7; // Characters that lie on top of each other fill a box that is no longer than this.
const CONSTRAINTS = ["lexicon", "sets", "pattern", "format"];

function mayBePile(strokes) {
  const [left, top, right, bottom] = bounds(strokes.flat());
  const sides = [right - left, bottom - top];
  return strokes.length >= PILE_STROKES && Math.max(...sides) < PILE_ASPECT * Math.min(...sides);
}

/**
 * The question about some `strokes`, a `picture` or neither, for a place. Null if there is nothing to ask.
 * `request` is the main one. The others are options that give it a second opinion, or null:
 * `unfinished` for completions, `whole` for a field's whole value, and `piled` for overlaid characters.
 * `fallback` replaces the options in `guessed`, which came from the field, if they are refused.
 */
export function questionOf({ strokes, picture, place }, { options, format, partial, inspect }) {
  const expected = CONSTRAINTS.some((name) => name in options) ? {} : expectationsOf(place?.node, format);
  const context = options.context ?? place?.context;
  if (!picture && !strokes.length) {
    if (!context?.trim() || expected.piece) return null;
    return { request: { path: "v1/suggest", json: { context, top_k: SUGGESTIONS, model: options.model } } };
  }
  const fields = { ...(!inspect && { segments: false }), ...expected.piece, ...options, ...(context && { context }) };
  const guesses = { guessed: Object.keys(expected.piece ?? {}), fallback: expected.fallback };
  const whole = place?.isWholeField ?? true ? expected.whole : null;
  if (picture) return { request: { path: "v1/recognize/image", form: fields, file: picture.file }, ...guesses, whole };
  const isPile = ["auto", "overlaid"].includes(options.mode ?? "auto") && mayBePile(strokes);
  return {
    request: { path: "v1/recognize", json: { ...fields, strokes } },
    ...guesses,
    whole,
    unfinished: partial && !expected.piece?.sets ? { partial: true } : null,
    piled: isPile ? { mode: "overlaid", top_k: 1, segments: true } : null,
  };
}
