// What the pad works out from a reply's candidates and their segments.

import { overlap } from "./geometry.js";

const MOST_LEADERS = 3;
const LEADER_CONFIDENCE = 0.05;
const SURE_CONFIDENCE = 0.8;
const MOST_ALTERNATIVES = 9;

const distinct = (candidates) =>
  candidates.filter(({ text }, at) => candidates.findIndex((other) => other.text === text) === at);

/** The candidates, with another in front of them if there is one. */
export const ledBy = (leader, candidates) => (leader ? distinct([leader, ...candidates]) : candidates);

/** The likely readings of the finished ink, then what it could become, then the unlikely readings. */
export function withCompletions(finished, completions) {
  const leads = ({ confidence }, at) => at === 0 || confidence >= LEADER_CONFIDENCE;
  const leaders = finished.slice(0, MOST_LEADERS).filter(leads);
  const following = completions.map(
    (completion) => finished.find(({ text }) => text === completion.text) ?? { ...completion, unfinished: true },
  );
  return distinct([...leaders, ...following, ...finished]);
}

/** The same for two segments of the same ink, in one reply or the next, however the ink is turned. */
export const inkOf = ({ spans, box }) => JSON.stringify(spans?.length ? spans : box);

export const strokesOf = ({ spans = [] }, strokes) =>
  spans.map(({ stroke, begin, end }) => strokes[stroke].slice(begin, end));

/** What each finished candidate reads in a segment's ink, with that candidate's confidence. */
function votes(segment, candidates) {
  const ink = inkOf(segment);
  return candidates.flatMap(({ segments, confidence, unfinished }) => {
    const same = !unfinished && segments?.find((other) => inkOf(other) === ink);
    return same ? [{ text: same.text, confidence }] : [];
  });
}

/** A segment with no confidence of its own has that of the candidates that agree with it. */
export function isUnsure(segment, candidates) {
  if (segment.mended) return false;
  const agreeing = () => votes(segment, candidates).filter(({ text }) => text === segment.text);
  const confidence = segment.confidence ?? agreeing().reduce((sum, vote) => sum + vote.confidence, 0);
  return confidence < SURE_CONFIDENCE;
}

/** The segment's own alternatives, then what other candidates read there. */
export function alternativesOf(segment, candidates) {
  const texts = new Set([...(segment.alternatives ?? []), ...votes(segment, candidates).map(({ text }) => text)]);
  texts.delete(segment.text);
  return [...texts].slice(0, MOST_ALTERNATIVES);
}

/** The candidates, led by the first with the writer's mends. `mends` maps `inkOf` a segment to its text. */
export function withMends(candidates, mends) {
  const [first] = candidates;
  if (!first?.segments?.some((segment) => mends.has(inkOf(segment)))) return candidates;
  let text = "";
  let rest = first.text;
  const segments = first.segments.map((segment) => {
    const mend = mends.get(inkOf(segment));
    const gap = rest.indexOf(segment.text); // Spaces and line breaks have no segment.
    text += rest.slice(0, gap) + (mend ?? segment.text);
    rest = rest.slice(gap + segment.text.length);
    if (mend === undefined) return segment;
    return { ...segment, text: mend, alternatives: [segment.text, ...(segment.alternatives ?? [])], mended: true };
  });
  return distinct([{ ...first, text: text + rest, segments, mended: true }, ...candidates]);
}

/** The segments that a later one was written on top of. */
export const coveredSegments = ({ segments = [] }) =>
  segments.filter(({ box }, at) => segments.slice(at + 1).some((later) => overlap(box, later.box)));

/** The indices of the strokes that belong to covered segments only. */
export function coveredStrokes(candidate) {
  const covered = coveredSegments(candidate);
  const indices = (segments) => segments.flatMap(({ spans = [] }) => spans.map(({ stroke }) => stroke));
  const onTop = new Set(indices(candidate.segments.filter((segment) => !covered.includes(segment))));
  return indices(covered).filter((stroke) => !onTop.has(stroke));
}
