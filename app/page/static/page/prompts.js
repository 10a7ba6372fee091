// What the views that prompt for characters and words share.

import { entriesOf, graphemes } from "../pad/text.js";

const LONGEST_PROMPT = 20; // Characters. A longer run is a list of single ones.
const NUMBERING = /^\s*\d+[.、)）](?!\d)/gm;

// Common characters with varied components.
export const DEFAULT_PROMPTS = [
  "的是我不了在有这他们来到时大地为子中你说生国年着就那和要她出也得里后自以会家可下而过天去能对小多然于心",
  "学么之都好看起发当没成只如事把还用第样道想作种开美总从无情己面最女但现前些所同日手又行意动方期它头经长",
  "儿回位分爱老因很给名法间斯知世什两次使身者被高已亲其进此话常与活正感见明问力理尔点文几定本公特做外孩相",
  "西果走将月十实向声车全信重三机工物气每并别真打太新比才便夫再书部水像眼等体却加电主界门利海受听表德少克",
  "代员许先口由死安写性马光白或住难望教命花结乐色更拉东神记处让母父应直字场平报友关放至张认接告入笑内英军",
  "候民岁往何度山觉路带万男边风解叫任金快原吃妈变通师立象数四失满战远格士音轻目条呢病钱饭雪鱼鸟院跑阳草",
].join("");

/** The prompts in a text: the entries of a list, or the characters of a text that nothing parts. */
export function promptsOf(typed) {
  const text = typed.normalize("NFC").trim();
  const entries = entriesOf(text.replace(NUMBERING, "").replace(/\s/g, "\n"));
  const isWord = (entry) => entry !== text && graphemes(entry).length <= LONGEST_PROMPT;
  return [...new Set(entries.flatMap((entry) => (isWord(entry) ? [entry] : graphemes(entry))))];
}

export function showPrompt(node, text) {
  if (node.textContent !== text) node.textContent = text; // It is a live region.
  node.classList.toggle("long", graphemes(text).length > 1);
}

/** A pad whose ink belongs to the task for which it was begun, also when Undo brings it back. */
export class PromptedPad {
  #pad;
  #nextTask;
  #tasks = new Map(); // By first stroke.

  /** `nextTask()` gives the task for new ink, and `changed()` hears that the ink has changed. */
  constructor(pad, nextTask, changed) {
    this.#pad = pad;
    this.#nextTask = nextTask;
    pad.addEventListener("inkmesh-ink", ({ detail: { strokes, added } }) => {
      if (added && strokes.length === 1) this.#tasks.set(String(strokes[0]), nextTask());
      changed();
    });
  }

  get task() {
    return this.#tasks.get(String(this.#pad.strokes[0])) ?? this.#nextTask();
  }

  onEnter(action) {
    this.#pad.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && !event.composedPath()[0].matches("button")) action();
    });
  }
}
