"""Lines and filled shapes on a page, with y down."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]  # (n, 2)
Box = tuple[float, float, float, float]  # Left, top, right, bottom.

_FLATNESS = 1 / 300  # How far a flattened curve may stray, as a share of its path's size.
_MOST_STEPS = 32  # For one curve.


class Colour(NamedTuple):
    """Each part runs from 0 to 1."""

    red: float
    green: float
    blue: float
    alpha: float = 1.0

    @classmethod
    def of_bytes(cls, *parts: float) -> "Colour":
        return cls(*(part / 255 for part in parts))


BLACK, WHITE = Colour(0, 0, 0), Colour(1, 1, 1)


@dataclass(frozen=True, slots=True, eq=False)
class Shape:
    """Paths that are drawn with a pen of `width`, or filled if that is None.

    `widths` has the pen's width at each point of a single path, where pressure changes it.
    With `dots`, the paths are drawn as dots that far apart.
    """

    paths: Sequence[Points]
    colour: Colour = BLACK
    width: float | None = None
    widths: NDArray[np.float64] | None = None
    is_even_odd: bool = False
    dots: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Drawing:
    """A page as it looks. `unit` is the length of 1 in points. `lacks` names what is on it but not in `shapes`."""

    box: Box
    shapes: Sequence[Shape]
    paper: Colour = WHITE
    unit: float = 1.0
    lacks: str = ""


def flattened(curves: NDArray[np.float64]) -> Points:
    """The path of (n, 4, 2) cubic Bézier curves that follow each other."""
    bends = np.abs(np.diff(curves, 2, axis=1)).max(axis=(1, 2))
    tolerance = _FLATNESS * np.ptp(curves, axis=(0, 1)).max() + 1e-9
    steps = np.ceil(np.sqrt(0.75 * bends / tolerance)).clip(1, _MOST_STEPS).astype(np.intp)
    curve = np.repeat(np.arange(len(curves)), steps)
    t = ((np.arange(len(curve)) - (steps.cumsum() - steps)[curve] + 1) / steps[curve])[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return np.vstack([curves[0, :1], np.einsum("nk,nkd->nd", weights, curves[curve])])


def straight(start: complex, end: complex) -> tuple[complex, complex, complex, complex]:
    """A line as a cubic curve."""
    return start, start + (end - start) / 3, start + (end - start) * 2 / 3, end


def as_points(values: Sequence[complex] | Sequence[Sequence[complex]]) -> NDArray[np.float64]:
    """x and y along a new last axis."""
    return np.array(values, np.complex128)[..., None].view(np.float64)


def box_around(paths: Sequence[Points], margin: float = 0.0) -> Box:
    points = np.vstack([*paths]) if any(map(len, paths)) else np.zeros((1, 2))
    left, top, right, bottom = map(float, (*points.min(axis=0) - margin, *points.max(axis=0) + margin))
    return left, top, right, bottom


def lengths_along(path: Points) -> NDArray[np.float64]:
    return np.append(0.0, np.hypot(*np.diff(path, axis=0).T).cumsum())


def resampled(path: Points, count: int) -> Points:
    """`count` points at equal steps, from the first to the last."""
    along = lengths_along(path)
    at = np.linspace(0, along[-1], count)
    return np.column_stack([np.interp(at, along, values) for values in path.T])
