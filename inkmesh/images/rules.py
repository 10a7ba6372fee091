"""Find and erase the printed lines of ruled and squared paper.

A path opening finds every long, nearly straight run of ink, so lines may slope or bend as they do in
a photograph. Such a run is a rule only if no stroke could look like it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from inkmesh.base.compiled import compiled
from inkmesh.images.components import Components, Darkness, Mask, pen_width

STEP_EVERY = 3  # A path may move a pixel sideways once in this many, which is 18 degrees.
SHORTEST = 25  # Pen widths; and at least 48 pixels, unless the picture is smaller.
LONGER_THAN_WRITING = 4.5  # Character sizes.
FAINTER = 0.7  # Of the writing's darkness.
SLENDER = 60  # Length over thickness, of rules as dark as the writing.


@dataclass(frozen=True, slots=True, eq=False)
class Lines:
    """The long runs along the rows of an array. `bare` is where no stroke crosses or lies on them."""

    darkness: Darkness
    bare: Mask
    runs: Components
    thickness: NDArray[np.float64]
    level: NDArray[np.float64]

    @property
    def lengths(self) -> NDArray[np.float64]:
        return self.runs.boxes[:, 2] - self.runs.boxes[:, 0]


def erase_rules(darkness: Darkness, floor: float) -> bool:
    """Erase in place, and tell whether there were any. `floor` is the darkness of the faintest ink."""
    mask = darkness > floor
    pen = pen_width(mask)
    shortest = max(48.0, SHORTEST * pen)
    across, down = (_long_runs(d, m, shortest) for d, m in ((darkness, mask), (darkness.T, mask.T)))
    if across is None and down is None:
        return False
    writing = darkness * mask
    for lines, plane in ((across, writing), (down, writing.T)):
        if lines:
            _erase(lines, plane, np.ones(len(lines.level), np.bool_))
    components = Components.of(writing > 0)
    marks = (components.boxes[:, 2:] - components.boxes[:, :2]).max(axis=1) > 3.5 * pen
    level = float(np.quantile(writing[components.only(marks)], 0.75)) if marks.any() else 0.0
    size = components.character_size() if np.count_nonzero(marks) >= 8 else np.inf
    found = [(lines, _are_rules(lines, level, size)) for lines in (across, down) if lines]
    for lines, rules in found:
        _erase(lines, lines.darkness, rules)
    return any(rules.any() for _, rules in found)


def _long_runs(darkness: Darkness, mask: Mask, shortest: float) -> Lines | None:
    mask = np.ascontiguousarray(mask)
    on_path, heights = _open_paths(mask, int(max(24, min(shortest, 0.97 * mask.shape[1]))))
    crest = on_path & mask  # The top of each column of a run, since a pixel count would favour crossings.
    crest[1:] &= ~crest[:-1]
    if not crest.any():
        return None
    runs = Components.of(on_path)
    labels, index = runs.labels[on_path], np.arange(1, len(runs.areas) + 1)
    thickness = np.maximum(ndimage.median(heights[crest], runs.labels[crest], index), 1.0)
    bare = np.zeros_like(mask)
    bare[on_path] = heights[on_path] <= 1.3 * thickness[labels - 1] + 1
    bare &= mask
    total, count = (
        np.bincount(runs.labels[bare], w, len(index) + 1)[1:] for w in (darkness[bare] ** 2, darkness[bare])
    )
    return Lines(darkness, bare, runs, thickness, total / np.maximum(count, 1e-9))


def _are_rules(lines: Lines, writing_level: float, character_size: float) -> Mask:
    lengths = lines.lengths
    height, width = lines.bare.shape
    bare = np.bincount(lines.runs.labels[lines.bare], minlength=len(lengths) + 1)[1:] / (lengths * lines.thickness)
    spanning = lengths >= 0.97 * width
    slender = lengths > SLENDER * lines.thickness
    faint = lines.level < FAINTER * writing_level
    # In a tight crop, strokes too run from edge to edge.
    printed = faint | (slender & (np.count_nonzero(spanning & slender) >= 3 or writing_level == 0))
    rules = (lengths > LONGER_THAN_WRITING * character_size) | (spanning & printed) | (faint & slender)
    return rules & (bare > 0.3) & (lines.thickness < height / 10)


def _erase(lines: Lines, darkness: Darkness, rules: Mask) -> None:
    """Where a stroke meets a rule, only what is as faint as the rule goes, and only if the stroke is darker."""
    if not rules.any():
        return
    reach = 2 * int(lines.thickness[rules].max()) + 1
    levels = np.append(0, lines.level * rules).astype(np.float32)[lines.runs.labels]
    levels = ndimage.maximum_filter1d(levels, reach, axis=0)
    darkest = ndimage.maximum_filter(darkness, reach + 2)
    bare = ndimage.maximum_filter1d(lines.bare & (levels > 0), 3, axis=0) & ((darkness < 0.5 * levels) | lines.bare)
    darkness[(darkness < 1.5 * levels) & (bare | (darkest > 1.6 * levels) & (darkness < 1.2 * levels))] = 0


@compiled
def _open_paths(mask: Mask, shortest: int) -> tuple[Mask, NDArray[np.int32]]:
    """The pixels on a path of that length or more, and the height of the ink at every pixel."""
    height, width = mask.shape
    heights = np.zeros((height, width), np.int32)
    for y in range(height):
        for x in range(width):
            if mask[y, x]:
                heights[y, x] = 1 + (heights[y - 1, x] if y else 0)
    for y in range(height - 2, -1, -1):
        for x in range(width):
            if mask[y, x] and mask[y + 1, x]:
                heights[y, x] = heights[y + 1, x]
    # By column, with a border. A path may run a pixel under the ink, and over a gap of two pixels.
    lengths = np.zeros((2, width + 2, height + 2), np.uint16)
    for y in range(height):
        for x in range(width):
            if mask[y, x]:
                for k in range(6):
                    lengths[0, x + k % 3, y + 1 + k // 3] = lengths[1, x + k % 3, y + 1 + k // 3] = 1
    for side in range(2):
        plane = lengths[side]
        for count in range(2, width + 1):
            x = width + 1 - count if side else count
            before = x + 1 if side else x - 1
            turn = 1 if min(x, before) % STEP_EVERY == 0 else 0
            for y in range(1, height + 1):
                if plane[x, y]:
                    plane[x, y] += max(plane[before, y - turn], plane[before, y], plane[before, y + turn])
    on_path = np.zeros((height, width), np.bool_)
    for x in range(width):
        for y in range(height):
            if np.int64(lengths[0, x + 1, y + 1]) + lengths[1, x + 1, y + 1] > shortest:
                on_path[y, x] = True
    return on_path, heights
