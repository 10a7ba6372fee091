"""What verification returns."""

from dataclasses import dataclass
from typing import Literal, get_args

Check = Literal["text", "strokes"]
CHECKS: tuple[Check, ...] = get_args(Check)
Kind = Literal[
    "missing",
    "extra",
    "different",
    "stroke-missing",
    "stroke-extra",
    "stroke-order",
    "stroke-direction",
    "stroke-shape",
]
Box = tuple[float, float, float, float]  # Left, top, right, bottom.

LEAST_MATCH = 0.5  # The confidence from which writing is accepted.


@dataclass(frozen=True, slots=True)
class Difference:
    """One way in which the writing is not the expected text.

    `index` is a place in that text; what is extra stands before it. `box` is where the fault is, or where something
    is missing; None if nothing is written. `strokes` are the caller's, and None for a picture.
    A stroke's fault also names the standard form's stroke, if there is one: `standard_stroke` counts from 0, and
    `standard_points` lay that stroke over the ink.
    """

    kind: Kind
    index: int
    expected: str
    read: str
    box: Box | None
    strokes: tuple[int, ...] | None
    standard_stroke: int | None = None
    standard_points: tuple[tuple[float, float], ...] | None = None


@dataclass(frozen=True, slots=True)
class Verdict:
    """`confidence` is the chance that the writing is the expected text. A match has no `differences`."""

    model: str
    match: bool
    confidence: float
    differences: tuple[Difference, ...] = ()
    warnings: tuple[str, ...] = ()
