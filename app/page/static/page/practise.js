// The practice view: gives a character or a word, and marks the strokes that were wrong.

import { html, svg } from "../pad/dom.js";
import { bounds, corners, extentOf, pathData, viewBoxOf } from "../pad/geometry.js";
import { warningsOf } from "../pad/messages.js";
import { ask } from "../pad/service.js";
import { Latest, insist, notifyFailure } from "./api.js";
import { byId, recall, remember } from "./dom.js";
import { notify } from "./notices.js";
import { PromptedPad, promptsOf, showPrompt } from "./prompts.js";
import { say, sayMessage } from "./words.js";

const DEFAULT_EXERCISES = "十 人 口 山 火 水 中 女 九 力 方 万 北 出 必 我 学 明天 朋友";
const BADGE = 0.065; // The radius of a stroke's number, in heights of the ink.

const pad = byId("practise-pad");
const checking = new Latest();
const prompted = new PromptedPad(pad, () => exercises()[position], forgetVerdict);
let position = 0;
let checked = null; // {expected, strokes, verdict}, for as long as that ink is on the pad.

const exercises = () => promptsOf(byId("exercises").value);

function forgetVerdict() {
  checking.next();
  checked = null;
  notify();
  draw();
}

/** The ink, with each wrong stroke coloured and numbered where it begins, and the standard stroke dotted in. */
function markedInk(strokes, differences) {
  const ofStrokes = differences.filter(({ kind }) => kind.startsWith("stroke-"));
  const wrong = new Set(ofStrokes.flatMap((difference) => difference.strokes));
  const standards = ofStrokes.filter(({ kind }) => ["stroke-missing", "stroke-shape"].includes(kind));
  const guides = standards.map(({ standard_points: points }) => points).filter(Boolean);
  const boxes = differences.flatMap(({ kind, box }) => (box && !kind.startsWith("stroke-") ? [box] : []));
  const all = bounds([...strokes.flat(), ...guides.flat(), ...boxes.flatMap((box) => corners(box))]);
  const radius = BADGE * Math.max(all[3] - all[1], extentOf(all) / 2);
  const frame = ([x, y, right, bottom]) => svg("rect", { x, y, width: right - x, height: bottom - y });
  const badge = (index) => {
    const [x, y] = strokes[index][0];
    const number = svg("text", { x, y, "font-size": 1.4 * radius }, String(index + 1));
    return svg("g", {}, svg("circle", { cx: x, cy: y, r: radius }), number);
  };
  return svg(
    "svg",
    { viewBox: viewBoxOf(all, 0.1), "aria-hidden": true },
    ...boxes.map(frame),
    ...guides.map((points) => svg("path", { class: "standard", d: pathData(points) })),
    ...strokes.map((stroke, index) => svg("path", { class: wrong.has(index) ? "wrong" : "", d: pathData(stroke) })),
    ...Array.from(wrong, badge),
  );
}

function sentenceOf({ kind, expected, read, strokes, standard_stroke: standard }) {
  if (kind === "stroke-missing") return say(kind, expected, standard + 1);
  if (kind.startsWith("stroke-")) return say(kind, expected, strokes.map((index) => index + 1).join(", "));
  return kind === "missing" ? say(kind, expected) : say(kind, read, expected);
}

function drawVerdict({ expected, strokes, verdict }) {
  const { match, differences } = verdict;
  const faults = match || differences.length ? differences.map(sentenceOf) : [say("unclear", expected)];
  const sentences = [...faults, ...warningsOf(verdict).map(sayMessage)];
  byId("verdict").classList.toggle("matched", match);
  byId("verdict-title").textContent = say(match ? "right" : "wrong");
  byId("faults").replaceChildren(...sentences.map((sentence) => html("li", {}, sentence)));
  byId("marked").replaceChildren(markedInk(strokes, differences));
}

function draw() {
  const { task } = prompted;
  const all = exercises();
  showPrompt(byId("exercise"), task ?? say("noExercise"));
  byId("exercise-number").textContent = all.includes(task) ? `${all.indexOf(task) + 1} / ${all.length}` : "";
  byId("check").disabled = !task || !pad.strokes.length;
  byId("next-exercise").disabled = !all.length;
  byId("verdict").hidden = !checked;
  if (checked) drawVerdict(checked);
}

async function check() {
  const [expected, strokes] = [prompted.task, pad.strokes];
  if (!expected || !strokes.length) return;
  const signal = checking.next();
  const json = { strokes, expected, check: "strokes" };
  try {
    const verdict = await insist((via) => ask({ path: "v1/verify", json }, "differences", via), signal);
    if (signal.aborted) return;
    checked = { expected, strokes, verdict };
    draw();
    byId("verdict").scrollIntoView({ block: "nearest" });
  } catch (error) {
    if (!signal.aborted) notifyFailure(error);
  }
}

function next() {
  position = (exercises().indexOf(prompted.task) + 1) % exercises().length;
  remember("exercise", position);
  pad.clear();
  forgetVerdict();
}

export const practiseView = {
  pad,

  start() {
    byId("exercises").value = recall("exercises") || DEFAULT_EXERCISES;
    position = Number(recall("exercise")) % exercises().length || 0;
    byId("exercises").addEventListener("input", ({ target }) => {
      remember("exercises", target.value);
      remember("exercise", (position = 0));
      draw();
    });
    byId("check").addEventListener("click", check);
    byId("next-exercise").addEventListener("click", next);
    prompted.onEnter(() => (checked?.verdict.match ? next() : check()));
    document.addEventListener("translated", draw);
  },
};
