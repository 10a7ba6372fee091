"""A layout hypothesis: one way in which the writing may run. Ink and pictures share it."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from inkmesh.segmentation.primitives import PrimitiveSegments

Primitives = TypeVar("Primitives", bound=PrimitiveSegments, covariant=True)


class LayoutCosts(NamedTuple):
    """How much less likely than one upright row a layout is, in nats."""

    turn: float
    column: float
    rows: float

    def of_turn(self, angle: float) -> float:
        """A slight slope costs less than a turn."""
        return self.turn * min(1.0, abs(angle) / 30)


@dataclass(frozen=True, eq=False)
class LayoutHypothesis(Generic[Primitives]):
    """The writing as rows, or columns if `vertical`, that are turned clockwise by `angle` degrees.

    Its `cost` is a prior in nats, which is taken off the score of every path.
    """

    primitives: Primitives
    angle: float
    vertical: bool
    cost: float
    single: bool = False  # All of it is one character.
