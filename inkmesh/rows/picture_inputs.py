"""A row of a picture as the row network takes it.

The planes show the ink's edges in eight directions, and the ink itself in the four quarters of each cell.
In place of the pen's corners, the sequence visits the inked patches of each primitive, along the row.
"""

import numpy as np

from inkmesh.base.arrays import Doubles, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP, Pixels, Row, Track
from inkmesh.rows.corner_features import describe_corners
from inkmesh.rows.inputs import ACROSS, CELLS, MARGIN, STRIDE, Inputs, add_around, cells_along, empty_sums, in_bytes

INK = 8  # The first plane of the ink itself.
PATCH = STRIDE // 2  # Cells along a patch's side.
LEAST_INK = 0.1  # Of a patch's area. One with less is left out, unless it is its primitive's fullest.
FAINTEST_EDGE = 0.3  # By Sobel's operator, for which a sharp edge is 4.


def picture_inputs(row: Row, track: Track, seen: slice, narrow: bool) -> Inputs:
    """Of the `seen` primitives."""
    assert row.pixels
    boxes = row.boxes[seen][:, [TOP, LEFT, BOTTOM, RIGHT]] if row.vertical else row.boxes[seen]
    placed = track.boxes[seen]
    first, last = int(boxes[:, LEFT].min()), int(boxes[:, RIGHT].max())
    scale, long = cells_along((last - first) / track.height)
    middles = np.maximum.accumulate(boxes[:, LEFT] + boxes[:, RIGHT]) / 2 - first
    centres = np.interp(np.arange(last - first), middles, boxes[:, TOP] - placed[:, TOP] * track.height)
    ink, labels = _stretch(row.pixels, first, last, row.vertical)
    sums = empty_sums(long, row.vertical)
    _add_pixels(sums, ink, centres, scale / track.height, 1 / track.height, row.vertical)
    own = np.where((labels > seen.start) & (labels <= seen.stop), labels - seen.start, 0)
    owners, points, cells = _patches(own, centres, scale, track.height)
    points[:, 0] += placed[:, LEFT].min()
    joined = np.diff(owners, prepend=0) == 0
    features = describe_corners(np.tile(points, 2), joined, row.vertical, narrow, False)
    axes = [1, 0] if row.vertical else [0, 1]
    starts = np.append(np.flatnonzero(~joined), len(joined))
    return Inputs(in_bytes(sums), features, points[:, axes].astype(np.float32, order="C"), cells[:, axes], starts)


def _stretch(pixels: Pixels, first: int, last: int, vertical: bool) -> Pixels:
    """The ink stays upright, and the labels of a column are transposed."""
    fineness = len(pixels.ink) // len(pixels.labels)
    fine = slice(fineness * first, fineness * last)
    if vertical:
        return Pixels(np.ascontiguousarray(pixels.ink[fine]), pixels.labels[first:last].T)
    return Pixels(np.ascontiguousarray(pixels.ink[:, fine]), pixels.labels[:, first:last])


def _patches(labels: Indices, centres: Doubles, scale: float, height: float) -> tuple[Indices, Doubles, Indices]:
    """Each one's primitive, its ink's middle in row heights, and its cell. Both have the way along the row first."""
    across, along = np.nonzero(labels)
    points = np.column_stack([along + 0.5, across + 0.5 - centres[along]]) / height
    cells = (points * (scale, CELLS) + (MARGIN, ACROSS / 2)).astype(np.int64)
    cells[:, 1] = cells[:, 1].clip(0, ACROSS - 1)
    owners = labels[across, along].astype(np.int64)
    keys = (owners << 32) + cells[:, 0] // PATCH * ACROSS + cells[:, 1] // PATCH
    _, firsts, patches, areas = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    owners = owners[firsts]
    fullest = np.maximum.reduceat(areas, np.flatnonzero(np.diff(owners, prepend=0)))[owners - 1]
    kept = areas >= np.minimum(LEAST_INK * (PATCH * height / CELLS) ** 2, fullest)
    middles = np.column_stack([np.bincount(patches, axis) / areas for axis in points.T])
    return owners[kept], middles[kept], cells[firsts[kept]]


@compiled
def _add_pixels(sums: Floats, ink: Floats, centres: Doubles, along: float, unit: float, vertical: bool) -> None:
    """`centres` is the row's middle at each pixel of its labels, which is `along` cells and `unit` row heights long."""
    height, width = ink.shape
    fineness = (height if vertical else width) / len(centres)
    long = sums.shape[0 if vertical else 1]
    side = CELLS * unit / fineness  # Of a pixel, in cells.
    padded = np.zeros((height + 4, width + 4), np.float32)
    padded[2:-2, 2:-2] = ink
    for row in range(1, height + 3):
        for column in range(1, width + 3):
            falling = padded[row + 1, column + 1] - padded[row - 1, column - 1]
            rising = padded[row - 1, column + 1] - padded[row + 1, column - 1]
            gx = falling + rising + 2 * (padded[row, column + 1] - padded[row, column - 1])
            gy = falling - rising + 2 * (padded[row + 1, column] - padded[row - 1, column])
            if abs(gx) + abs(gy) + padded[row, column] < FAINTEST_EDGE:
                continue
            u, v = (row - 1.5, column - 1.5) if vertical else (column - 1.5, row - 1.5)
            centre = centres[min(max(int(u / fineness), 0), len(centres) - 1)]
            u = max(0.5, min(long - 0.501, u * along / fineness + MARGIN))
            v = max(0.5, min(ACROSS - 0.501, (v - centre * fineness) * side + ACROSS / 2))
            x, y = (v, u) if vertical else (u, v)
            _add_edge(sums, x, y, gy * side / 4, -gx * side / 4)
            quarter = 2 * (int(2 * y) % 2) + int(2 * x) % 2
            sums[int(y), int(x), INK + quarter] += 2 * side * side * padded[row, column]


@compiled
def _add_edge(sums: Floats, x: float, y: float, dx: float, dy: float) -> None:
    """Shared between the nearest axis and the nearest diagonal."""
    axis = (0 if dx > 0 else 4) if abs(dx) > abs(dy) else (2 if dy > 0 else 6)
    diagonal = (1 if dx > 0 else 3) if dy > 0 else (7 if dx > 0 else 5)
    add_around(sums, axis, x, y, abs(abs(dx) - abs(dy)))
    add_around(sums, diagonal, x, y, 1.414 * min(abs(dx), abs(dy)))
