// Stores picks and corrections as samples of the writer's hand, once the writer has opted in.

import { turned } from "../pad/geometry.js";
import { coveredSegments, strokesOf } from "../pad/readings.js";
import { byId, recall, remember } from "./dom.js";
import { notify } from "./notices.js";
import { ensureWriterId } from "./options.js";
import { store, withdraw } from "./outbox.js";
import { say } from "./words.js";

const samplesByCommit = new WeakMap();
let withdrawals = 0;
const teaching = () => byId("teach").checked;

/** Upright ink without what was scratched out or only drawn. Characters in a pile are a sample each. */
function samplesOf({ text, strokes, candidate, angle }) {
  const upright = strokes.map((stroke) => turned(stroke, -angle));
  if (candidate && coveredSegments(candidate).length) {
    return candidate.segments.map((segment) => ({ label: segment.text, strokes: strokesOf(segment, upright) }));
  }
  const unwritten = candidate ? [...candidate.erased, ...candidate.drawn] : [];
  return [{ label: text, strokes: upright.filter((_, index) => !unwritten.includes(index)) }];
}

/** Nobody confirmed what a pause entered, and half a character is no sample of it. */
function learn({ detail: commit }) {
  if (!teaching() || commit.cause !== "pick" || !commit.strokes.length || commit.candidate?.unfinished) return;
  const writer = ensureWriterId();
  samplesByCommit.set(commit, samplesOf(commit).map((sample) => store({ writer, ...sample })));
}

/** Whether the server may still have a sample that was taken back. It would then read that ink as the wrong pick. */
export const isUnlearning = () => withdrawals > 0;

async function unlearn({ detail: commit }) {
  const samples = samplesByCommit.get(commit);
  notify();
  if (!samples) return;
  withdrawals++;
  document.dispatchEvent(new Event("options"));
  await Promise.all(samples.map(withdraw));
  withdrawals--;
  document.dispatchEvent(new Event("options"));
}

export function startTeaching(pad) {
  byId("teach").checked = recall("teach") === "true";
  byId("correction").hidden = !teaching();
  byId("teach").addEventListener("change", () => {
    if (teaching()) ensureWriterId();
    remember("teach", teaching());
    byId("correction").hidden = !teaching();
  });
  byId("correction").addEventListener("submit", (event) => {
    event.preventDefault();
    const label = byId("correct-label").value.trim();
    if (!label || !pad.strokes.length) return;
    event.target.reset();
    pad.commit(label);
    pad.focus({ preventScroll: true });
  });
  pad.addEventListener("inkmesh-commit", learn);
  pad.addEventListener("inkmesh-undo", unlearn);
  document.addEventListener("stored", ({ detail }) => {
    if (!byId("view-write").hidden) notify(() => say("taught", detail.label));
  });
}
