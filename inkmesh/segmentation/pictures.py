"""Over-segmentation of a row, by connected components and the seams that pass between or through them.

A seam that meets no ink parts components, also where they overlap. A seam that crosses a stroke or two
splits a component, as touching characters need.
"""

from bisect import bisect
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from inkmesh.base.compiled import compiled
from inkmesh.base.rows import Pixels, Row
from inkmesh.images.components import Boxes, Components, Darkness, Labels, Mask, measure_labels, pen_width
from inkmesh.images.sheet import Sheet
from inkmesh.segmentation.seams import cells_between, seam_costs, trace_seams

# Lengths are in character sizes, costs in strokes crossed, and ink in strokes one character long.
SIDEWAYS = 2.2  # The cost of a seam that strays by a character's size.
DEAREST = 3.2
SPACING = 0.09  # A seam is the cheapest within this distance.
ANCHORS = (0.25, 0.5, 0.75)  # The heights at which seams are sought.
LEAST_INK = 0.03  # Between two seams...
INK_PER_COST = 0.45  # ...and for each stroke that the dearer one crosses.
FLATTEST = 3.0  # Pen widths. A lower row is one bar, which is not cut.
STUB = 0.12  # A seam cuts no less than this off a component.


@dataclass(frozen=True, slots=True, eq=False)
class CutLine:
    """A row or column in primitive segments. The i-th has label i + 1, and is `joined` if it touches the last.

    `fine` is the sheet's ink in finer pixels, where the picture has them.
    """

    sheet: Sheet
    labels: Labels
    boxes: Boxes
    joined: Mask
    vertical: bool
    fine: Darkness | None = None

    def row(self) -> Row:
        return Row(self.boxes, self.joined, self.vertical, pixels=Pixels(self._finest, self.labels))

    def crop(self, begin: int, end: int) -> Darkness:
        """The ink of a run of primitives, without that of its neighbours."""
        return _crop(self._finest, self.labels, self.boxes, begin, end)

    @property
    def _finest(self) -> Darkness:
        return np.ascontiguousarray(self.sheet.ink) if self.fine is None else self.fine

    def upload_boxes(self) -> Boxes:
        """Each primitive's box in the upload's pixels."""
        boxes = measure_labels(self.labels, len(self.boxes), np.ascontiguousarray(self.sheet.matrix[:2]))[0]
        if self.sheet.bend:
            centres = (boxes[:, :2] + boxes[:, 2:]) / 2
            boxes += np.tile(self.sheet.bend(centres) - centres, 2)
        return boxes


def over_segment(sheet: Sheet, vertical: bool = False) -> CutLine:
    """`sheet` is one trimmed row or column."""
    ink = np.ascontiguousarray(sheet.ink.T if vertical else sheet.ink)
    mask = ink > 0
    components = Components.of(mask)
    pen = pen_width(ink > ink.max() / 2)
    size = max(0.8 * len(ink), 6 * pen)
    seams = np.empty((0, len(ink)), np.int64) if len(ink) < FLATTEST * pen else _seams(ink, pen, size)
    cells = cells_between(seams, ink.shape[1])
    labels, joined = _assign(components.labels, len(components.areas), cells, STUB * size * pen)
    labels = np.ascontiguousarray(labels.T if vertical else labels)
    return CutLine(sheet, labels, measure_labels(labels, len(joined), np.eye(2, 3))[0], joined, vertical)


def _seams(ink: Darkness, pen: float, size: float) -> NDArray[np.int64]:
    """The cheapest first, each if enough ink lies between it and those taken already."""
    height = len(ink)
    through, steps = seam_costs(ink / np.float32(pen), SIDEWAYS / size)
    levels = (np.array(ANCHORS) * height).astype(np.int64)
    # Along a level stroke every seam costs the same, and the one with least ink around it is best.
    costs = through[levels] + 0.05 * ndimage.gaussian_filter1d(ink.sum(axis=0) / pen, 0.06 * size)
    least = ndimage.minimum_filter1d(costs, 2 * round(SPACING * size) + 1, axis=1)
    anchors, xs = np.nonzero((costs == least) & (costs < DEAREST))
    seams = trace_seams(steps, np.ascontiguousarray(xs), levels[anchors])
    rows = np.arange(height)
    crossed = ink[rows, seams].sum(axis=1) / pen
    before = (ink.cumsum(axis=1) - ink)[rows, seams].sum(axis=1) / (pen * size)
    taken = [0.0, float(ink.sum()) / (pen * size)]
    kept = []
    for index in np.argsort(costs[anchors, xs], kind="stable").tolist():
        at = min(bisect(taken, before[index]), len(taken) - 1)
        if min(before[index] - taken[at - 1], taken[at] - before[index]) >= LEAST_INK + INK_PER_COST * crossed[index]:
            taken.insert(at, before[index])
            kept.append(index)
    return seams[kept]


@compiled
def _assign(components: Labels, count: int, cells: Labels, stub: float) -> tuple[Labels, Mask]:
    """Number the cells that hold ink. A component's stubs in the cells at its two ends stay with it."""
    height, width = components.shape
    first, last = np.full(count + 1, width, np.int64), np.zeros(count + 1, np.int64)
    for y in range(height):
        for x in range(width):
            c = components[y, x]
            first[c], last[c] = min(first[c], cells[y, x]), max(last[c], cells[y, x])
    ends = np.zeros((count + 1, 2))
    for y in range(height):
        for x in range(width):
            c = components[y, x]
            ends[c, 0] += cells[y, x] == first[c]
            ends[c, 1] += cells[y, x] == last[c]
    for c in range(1, count + 1):
        lesser = 0 if ends[c, 0] < ends[c, 1] else 1
        for side in (lesser, 1 - lesser):
            if first[c] < last[c] and ends[c, side] < stub:
                first[c], last[c] = first[c] + 1 - side, last[c] - side
    labels = np.zeros((height, width), np.int32)
    numbers = np.zeros(cells[0, -1] + 2, np.int32)
    for y in range(height):
        for x in range(width):
            c = components[y, x]
            if c:
                labels[y, x] = min(max(cells[y, x], first[c]), last[c]) + 1
                numbers[labels[y, x]] = 1
    for cell in range(1, len(numbers)):
        numbers[cell] += numbers[cell - 1]
    for y in range(height):
        for x in range(width):
            labels[y, x] = numbers[labels[y, x]]
    joined = np.zeros(numbers[-1], np.bool_)
    for c in range(1, count + 1):
        for primitive in range(numbers[first[c] + 1], numbers[last[c] + 1]):
            joined[primitive] = True
    return labels, joined


@compiled
def _crop(ink: Darkness, labels: Labels, boxes: Boxes, begin: int, end: int) -> Darkness:
    """`ink` may be finer than `labels` by a whole factor."""
    factor = len(ink) // len(labels)
    left, top = int(boxes[begin:end, 0].min()), int(boxes[begin:end, 1].min())
    right, bottom = int(boxes[begin:end, 2].max()), int(boxes[begin:end, 3].max())
    crop = np.zeros((factor * (bottom - top), factor * (right - left)), np.float32)
    for y in range(top, bottom):
        for x in range(left, right):
            if begin < labels[y, x] <= end:
                for row in range(factor * y, factor * (y + 1)):
                    for column in range(factor * x, factor * (x + 1)):
                        crop[row - factor * top, column - factor * left] = ink[row, column]
    return crop
