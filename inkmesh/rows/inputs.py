"""A row of ink as the row network takes it: a sequence of corners, and planes on which the ink is drawn."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Doubles, Flags, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import Track
from inkmesh.rows.corner_features import describe_corners

PLANES = 12  # Eight directions of the pen, and these:
STARTS, ENDS, AIR_FORWARDS, AIR_BACKWARDS = 8, 9, 10, 11
CELLS = 16  # In one row height.
ACROSS = 24  # Cells across the row.
MARGIN = 2  # Cells before the first ink.
STRIDE = 4  # Cells along each side of one of the network's own, which it answers for in quarters.
LONGEST = 4096  # Cells. Longer ink is squeezed, which bounds the work.


class Inputs(NamedTuple):
    """A column's planes and places are upright, as its characters were written."""

    planes: NDArray[np.uint8]  # (height, width, PLANES)
    features: Floats  # (n, CORNER_FEATURES)
    places: Floats  # (n, 2) x and y, in row heights
    cells: Indices  # (n, 2) x and y on the planes
    starts: Indices  # Where each primitive begins among those n, and then n.

    @property
    def feed(self) -> dict[str, NDArray[Any]]:
        """The graph's inputs."""
        own = quarters(self.cells, self.planes.shape[1])
        return {"planes": self.planes[None], "quarters": own, "features": self.features}


def inputs_of(track: Track, narrow: bool, overlaid: bool) -> Inputs:
    """`narrow` says that the row holds no Han character."""
    features = describe_corners(track.boxes, track.joined, track.vertical, narrow, overlaid)
    planes, places, cells = _drawn(track.boxes, track.joined, track.vertical)
    return Inputs(planes, features, places, cells, np.arange(len(places) + 1))


def quarters(cells: Indices, width: int) -> Indices:
    """The numbers of the quarters that hold (n, 2) cells of planes so wide."""
    own = cells // STRIDE
    halves = cells // (STRIDE // 2) % 2
    return 4 * (own[:, 1] * (width // STRIDE) + own[:, 0]) + 2 * halves[:, 1] + halves[:, 0]


@compiled
def cells_along(length: float) -> tuple[float, int]:
    """For a row of so many heights, the cells to one height along it, and the length of its planes."""
    scale = min(CELLS, LONGEST / (length + 1e-9))
    return scale, (int(length * scale) + 2 * MARGIN + STRIDE) // STRIDE * STRIDE


@compiled
def empty_sums(long: int, vertical: bool) -> Floats:
    return np.zeros((long, ACROSS, PLANES) if vertical else (ACROSS, long, PLANES), np.float32)


@compiled
def in_bytes(sums: Floats) -> NDArray[np.uint8]:
    planes = np.empty(sums.shape, np.uint8)
    flat = planes.reshape(-1)
    for at, total in enumerate(sums.reshape(-1)):
        flat[at] = np.uint8(np.float32(127) * np.sqrt(min(total, np.float32(4))))
    return planes


@compiled
def _drawn(boxes: Doubles, joined: Flags, vertical: bool) -> tuple[NDArray[np.uint8], Floats, Indices]:
    first = boxes[:, 0].min()
    scale, long = cells_along(boxes[:, 0].max() - first)
    along, across = (1, 0) if vertical else (0, 1)
    sums = empty_sums(long, vertical)
    places = np.empty((len(boxes), 2), np.float32)
    points = np.empty((len(boxes), 2))
    for i in range(len(boxes)):
        places[i, along], places[i, across] = boxes[i, 0], boxes[i, 1]
        points[i, along] = (boxes[i, 0] - first) * scale + MARGIN
        points[i, across] = max(0.5, min(ACROSS - 0.501, boxes[i, 1] * CELLS + ACROSS / 2))
        if i == 0 or not joined[i]:
            add_around(sums, STARTS, points[i, 0], points[i, 1], 1.5)
        if i + 1 == len(boxes) or not joined[i + 1]:
            add_around(sums, ENDS, points[i, 0], points[i, 1], 1.5)
        if i:
            _add_step(sums, points, i, joined[i], along)
    return in_bytes(sums), places, points.astype(np.int64)


@compiled
def _add_step(sums: Floats, points: Doubles, i: int, drawn: bool, along: int) -> None:
    """The line that leads to a corner, shared between the two nearest directions if it was drawn."""
    dx, dy = points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]
    length = np.sqrt(dx * dx + dy * dy)
    steps = min(int(1.5 * length), 4 * CELLS) + 1
    amount = min(length / steps, 1.0)
    direction = np.arctan2(dy, dx) * (4 / np.pi) + 8
    plane = int(direction)
    in_the_air = AIR_FORWARDS if points[i, along] > points[i - 1, along] else AIR_BACKWARDS
    for step in range(steps):
        back = (step + 0.5) / steps
        x, y = points[i, 0] - back * dx, points[i, 1] - back * dy
        if drawn:
            add_around(sums, plane % 8, x, y, amount * (plane + 1 - direction))
            add_around(sums, (plane + 1) % 8, x, y, amount * (direction - plane))
        else:
            add_around(sums, in_the_air, x, y, amount / 2)


@compiled
def add_around(sums: Floats, plane: int, x: float, y: float, amount: float) -> None:
    """Share an amount among the four cells around a point."""
    left, top = int(x - 0.5), int(y - 0.5)
    u, v = x - 0.5 - left, y - 0.5 - top
    sums[top, left, plane] += amount * (1 - u) * (1 - v)
    sums[top, left + 1, plane] += amount * u * (1 - v)
    sums[top + 1, left, plane] += amount * (1 - u) * v
    sums[top + 1, left + 1, plane] += amount * u * v
