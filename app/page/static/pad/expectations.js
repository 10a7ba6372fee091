// What a field expects, from its own attributes and the pad's `format`.
// A value is often written in pieces, so each piece is held only to the field's alphabet.

const ASCII_SETS = ["letters", "digits", "symbols"];
const NUMERALS = "〇零一二三四五六七八九十";

// `alphabet` is the inside of a character class. `marks` are the keys that take the place of ，。？！.
const KINDS = {
  digits: { alphabet: "0-9", marks: "" },
  tel: { alphabet: "0-9+\\-", marks: "+-" },
  decimal: { alphabet: "0-9.\\-", marks: ".-" },
  url: { alphabet: "!-~", marks: "./:-" },
  email: { alphabet: "A-Za-z0-9@._+\\-", marks: "@._-" },
  "cn-id": { alphabet: "0-9X", marks: "X" },
  "cn-mobile": { alphabet: "0-9+\\-", marks: "" },
  "cn-uscc": { alphabet: "0-9A-Z", marks: "" },
  "cn-plate": { alphabet: "0-9A-Z·京津冀晋蒙辽吉黑沪苏浙皖闽赣鲁豫鄂湘粤桂琼渝川贵云藏陕甘青宁新港澳学警挂领使", marks: "" },
  "bank-card": { alphabet: "0-9", marks: "" },
  number: { alphabet: "0-9.,+%\\-", marks: ".-" },
  date: { alphabet: `0-9./年月日号號${NUMERALS}\\-`, marks: "年月日" },
  time: { alphabet: `0-9:：点點时時分秒半上中下午早晚${NUMERALS}`, marks: ":" },
};
const PROSE = { marks: "，。？！" };
const KIND_BY_TYPE = { tel: "tel", number: "decimal", email: "email", url: "url", date: "date", time: "time" };
const KIND_BY_INPUT_MODE = { tel: "tel", numeric: "digits", decimal: "decimal", email: "email", url: "url" };
const KINDS_BY_AUTOCOMPLETE = [
  [/\btel\b/, "tel"],
  [/\bemail\b/, "email"],
  [/\burl\b/, "url"],
  [/\bcc-number\b/, "bank-card"],
  [/\b(cc-csc|cc-exp-(month|year)|bday-(day|month|year))\b/, "digits"],
  [/\bbday\b/, "date"],
  [/\btransaction-amount\b/, "decimal"],
  [/(^|\s)(cc-)?name\b/, "name"],
];
const FORMATS = ["email", "bank-card", "date", "time", "name"]; // The kinds above that the service knows by name.

// The parts of a regular expression.
const LOOKAROUND = /\(\?<?[=!][^()]*\)/g;
const SYNTAX = String.raw`\(\?<?[=!]|\(\?(?::|<\w+>)|\{\d+,?\d*\}|\\[bB1-9]|[()|?*+^$]`;
const CHARACTER = String.raw`\[(?:\\.|[^\]\\])*\]|\\[pPu]\{[^}]*\}|\\u\w{4}|\\x\w\w|\\.|.`;
const TOKEN = new RegExp(`(${SYNTAX})|${CHARACTER}`, "gu");

/** A pattern for any piece of a text that matches `pattern`. */
function piecesOf(pattern) {
  const tokens = [...pattern.replace(LOOKAROUND, "").matchAll(TOKEN)];
  const atoms = new Set(tokens.filter(([, syntax]) => !syntax).map(([character]) => character));
  return atoms.size && !atoms.has(".") ? `(?:${[...atoms].join("|")})+` : null;
}

function kindOf(node) {
  const autocomplete = node.getAttribute("autocomplete")?.toLowerCase() ?? "";
  const [, named] = KINDS_BY_AUTOCOMPLETE.find(([expression]) => expression.test(autocomplete)) ?? [];
  const typed = KIND_BY_TYPE[node.type];
  if (named === "bank-card") return named; // Such a field is often of type `tel`, for the keypad.
  return typed ?? named ?? KIND_BY_INPUT_MODE[node.getAttribute("inputmode")];
}

/**
 * Gives `piece`, the request's options for any ink in the field, `whole`, those for ink that is the field's
 * whole value, and `marks`. The first two may be null. A field's `data-format` goes before the pad's `format`.
 */
export function expectationsOf(node, padsFormat) {
  const given = node?.dataset.format || padsFormat;
  const kind = given || (node && kindOf(node));
  const { alphabet, marks } = Object.hasOwn(KINDS, kind) ? KINDS[kind] : PROSE;
  const pattern = !given && node?.getAttribute("pattern");
  const format = given || (FORMATS.includes(kind) && kind);
  const whole = pattern ? { pattern } : format ? { format } : null;
  const pieces = pattern && piecesOf(pattern);
  const plain = alphabet ? { pattern: `[${alphabet}]+` } : null;
  if (plain && /^[ -~]+$/.test(alphabet)) plain.sets = ASCII_SETS;
  // `fallback` stands in if the service refuses the page's own expression.
  return { piece: pieces ? { pattern: pieces } : plain, fallback: pieces ? plain : null, whole, marks };
}
