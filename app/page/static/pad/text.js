// Text by characters, of which many take two UTF-16 units.

const CONTEXT_LENGTH = 20;
const LONGEST_GRAPHEME = 64; // UTF-16 units.

export const graphemes = (text) =>
  Intl.Segmenter ? Array.from(new Intl.Segmenter().segment(text), (part) => part.segment) : [...text];

/** The end of a text, as a request's `context`. Half of a surrogate pair would be refused. */
export function contextOf(text) {
  const tail = text.slice(-2 * CONTEXT_LENGTH).replace(/\p{Surrogate}/gu, "");
  return [...tail].slice(-CONTEXT_LENGTH).join("");
}

/** Rows joined for a field of one line. Only Latin words and numbers need a space between them. */
export const inOneLine = (text) => text.replace(/([!-~])\n(?=[!-~])/g, "$1 ").replaceAll("\n", "");

export const lastGrapheme = (text) => graphemes(text.slice(-LONGEST_GRAPHEME)).at(-1) ?? "";

/** The one replacement that makes `now` of `old`: units `start` to `end` become `text`. */
export function changeOf(old, now) {
  const shorter = Math.min(old.length, now.length);
  let head = 0;
  while (head < shorter && old[head] === now[head]) head++;
  if (old.codePointAt(head - 1) > 0xffff) head--;
  let tail = 0;
  while (head + tail < shorter && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  if (tail && old.codePointAt(old.length - tail - 1) > 0xffff) tail--;
  return { start: head, end: old.length - tail, text: now.slice(head, now.length - tail) };
}

/** The entries of a list as people type or paste it: one a line, or parted by commas or semicolons. */
export const entriesOf = (text) => text.split(/[\n\t,，、;；]/).map((entry) => entry.trim()).filter(Boolean);
