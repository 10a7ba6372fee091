"""The odds that all the ink is one character, and no word, column or overlaid text.

Among 30,000 classes, some character fits two that stand side by side. So the classifier's score cannot tell alone,
and a logistic model weighs it with the ink's proportions and, once that has run, with the stroke model's opinion.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from inkmesh.base.alphabet import is_han
from inkmesh.base.settings import numbers_of, read_setting
from inkmesh.layout.ink import InkLayouts
from inkmesh.pipeline.characters import CharacterReading
from inkmesh_model_store import Bundle, Component, Source

COMPONENT = "singles"
CLEAR_GAP = 0.08  # Of the ink's height.


class Cues(NamedTuple):
    """What is known of the ink, or the weight of each such thing. The last three come from the stroke model."""

    bias: float
    character_odds: float
    certainty: float  # The log probability of the best class.
    turned: float  # 1 if that class was read at an angle.
    sign: float  # 1 if it is no Han character.
    corners: float  # This and the next three are logarithms.
    length: float
    wide: float
    tall: float
    slanted: float
    gap: float
    stacked: float  # `tall`, as far as a gap parts an upper half from a lower one.
    lead: float = 0.0  # Of one character over any longer path, by geometry.
    whole: float = 0.0  # The geometric score of all the ink as one character.
    not_upright: float = 0.0  # 1 if the stroke model read another layout than an upright row.

    def with_geometry(self, lead: float, whole: float, upright: bool) -> Self:
        return self._replace(lead=_within(lead, -8, 5), whole=_within(whole, -10, 0), not_upright=float(not upright))


def cues_of(reading: CharacterReading, layouts: InkLayouts) -> Cues:
    """Each is bounded, so that no one cue can overrule the others on unusual ink."""
    aspect, correlation, gap, gap_below, length, _ = layouts.proportions
    stretch = _within(math.log(aspect), -1, 1)
    return Cues(
        bias=1.0,
        character_odds=_within(reading.character_odds, -5, 16),
        certainty=max(float(reading.log_p[0]), -2.0),
        turned=float(reading.angles[0] != 0),
        sign=float(not is_han(reading.labels[0])),
        corners=math.log(_within(len(layouts.corners.at), 8, 200)),
        length=math.log(_within(length, 1, 20)),
        wide=max(stretch, 0.0),
        tall=max(-stretch, 0.0),
        slanted=abs(correlation),
        gap=min(gap, 0.3),
        stacked=max(-stretch, 0.0) * min(gap_below / CLEAR_GAP, 1.0),
    )


@dataclass(frozen=True)
class SingleModel:
    """The weights before and after the stroke model has run."""

    before: Cues
    after: Cues

    @classmethod
    def load(cls, bundle: Bundle) -> Self | None:
        """None for a bundle without the component."""
        if COMPONENT not in bundle.components:
            return None
        return cls(*(read_setting(bundle, COMPONENT, name, numbers_of(Cues)) for name in ("before", "after")))

    def component(self, sources: tuple[Source, ...]) -> Component:
        return Component(COMPONENT, {}, {"before": self.before._asdict(), "after": self.after._asdict()}, sources)


def log_odds(weights: Sequence[float], cues: Cues) -> float:
    return sum([weight * cue for weight, cue in zip(weights, cues, strict=True)])


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
