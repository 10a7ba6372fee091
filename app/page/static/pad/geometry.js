// Strokes are lists of [x, y], y down; angles are degrees clockwise.

export function bounds(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}

export const extentOf = ([left, top, right, bottom]) => Math.max(right - left, bottom - top);

export const lengthOf = (stroke) =>
  stroke.slice(1).reduce((sum, [x, y], at) => sum + Math.hypot(x - stroke[at][0], y - stroke[at][1]), 0);

const tenths = (value) => Math.round(value * 10) / 10;

export const moved = (points, { a, b, c, d, e, f }) =>
  points.map(([x, y]) => [tenths(a * x + c * y + e), tenths(b * x + d * y + f)]);

export const turned = (points, degrees) => moved(points, new DOMMatrix().rotate(degrees));

export function corners([left, top, right, bottom], margin = 0) {
  const [x0, y0, x1, y1] = [left - margin, top - margin, right + margin, bottom + margin];
  return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
}

/** Turn points about their centre, then shrink and shift them no more than it takes to stay in view. */
export function turnWithin(points, degrees, width, height) {
  if (!degrees || !points.length) return new DOMMatrix();
  const margin = 0.1 * Math.min(width, height);
  const [x0, y0, x1, y1] = bounds(points);
  const [left, top, right, bottom] = bounds(turned(points, degrees));
  const scale = Math.min(1, (width - 2 * margin) / (right - left), (height - 2 * margin) / (bottom - top));
  const within = (centre, extent, room) => {
    const edge = margin + (scale * extent) / 2;
    return Math.min(Math.max(centre, edge), room - edge);
  };
  return new DOMMatrix()
    .translate(within((x0 + x1) / 2, right - left, width), within((y0 + y1) / 2, bottom - top, height))
    .scale(scale)
    .translate(-(left + right) / 2, -(top + bottom) / 2)
    .rotate(degrees);
}

/** SVG path data. The first point comes twice, so that a dot shows. */
export const pathData = (stroke) => `M${stroke[0]}L${stroke.join(" ")}`;

/** Centre a box in a room, enlarged to fill it but by no more than `most`. */
export function fit([left, top, right, bottom], room, most = Infinity) {
  const scale = Math.min(most, room.width / (right - left), room.height / (bottom - top));
  return new DOMMatrix()
    .translate(room.width / 2, room.height / 2)
    .scale(Number.isFinite(scale) ? scale : 1)
    .translate(-(left + right) / 2, -(top + bottom) / 2);
}

/** The view box of an SVG that shows a box, with a margin as a share of its longer side. */
export function viewBoxOf([left, top, right, bottom], share = 0) {
  const margin = share * (extentOf([left, top, right, bottom]) || 1);
  return [left - margin, top - margin, right - left + 2 * margin, bottom - top + 2 * margin].join(" ");
}

/** Whether two boxes share at least half of the smaller one's width and height. */
export const overlap = (a, b) =>
  [0, 1].every((axis) => {
    const shared = Math.min(a[axis + 2], b[axis + 2]) - Math.max(a[axis], b[axis]);
    return shared >= Math.min(a[axis + 2] - a[axis], b[axis + 2] - b[axis]) / 2;
  });
