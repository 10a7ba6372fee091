// Draws a candidate over its ink: a box for each character, and an arrow at the detected angle.

import { svg } from "./dom.js";
import { bounds, corners, turned } from "./geometry.js";

/** A segment's box in the upright frame. With spans it hugs the character at any angle. */
function uprightBox({ box, spans }, strokes, angle) {
  const points = spans?.flatMap(({ stroke, begin, end }) => strokes[stroke].slice(begin, end));
  return points?.length ? bounds(turned(points, -angle)) : box;
}

export function drawMarks(pad, { angle, segments }, strokes) {
  const pixel = 1 / pad.node.getScreenCTM().a;
  const boxes = segments.map((segment) => uprightBox(segment, strokes, angle));
  // An image's boxes come in the image's own frame.
  const frame = svg("g", { transform: `rotate(${strokes.length ? angle : 0})` });
  boxes.forEach((box, index) => {
    const outline = corners(box, (strokes.length ? 6 : 1) * pixel);
    const [x, top] = outline[0];
    const label = svg("text", { x, y: top - 5 * pixel, "font-size": 14 * pixel }, segments[index].text);
    frame.append(svg("polygon", { points: outline.join(" ") }), label);
  });
  if (boxes.length) {
    const [left, , right, bottom] = bounds(boxes.flatMap((box) => corners(box)));
    const [y, head] = [bottom + 18 * pixel, 7 * pixel];
    const d = `M${left},${y}H${right}m${-head},${-head / 2}l${head},${head / 2}l${-head},${head / 2}`;
    const transform = `rotate(${strokes.length ? 0 : angle} ${(left + right) / 2} ${y})`;
    frame.append(svg("path", { class: "direction", d, transform }));
  }
  pad.marks.replaceChildren(frame);
}
