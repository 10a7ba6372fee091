"""The decoder's tuned constants, which travel in the bundle."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from inkmesh.base.stages import Stages
from inkmesh.layout.hypothesis import LayoutCosts


class Weights(NamedTuple):
    """The path evaluation function. Each weight multiplies a natural logarithm, summed over characters."""

    shape: float = 0.6  # The classifier's log p(class)...
    shape_by_width: float = 0.6  # ...and the same times the character's width in row heights.
    fit: float = 0.45  # The non-character score, which is log p(one whole character)...
    fit_by_width: float = 0.1  # ...likewise.
    cut: float = 0.05  # Binary class-independent geometry.
    whole: float = 0.65  # Unary class-independent geometry.
    placement: float = 0.8  # Unary class-dependent geometry.
    neighbours: float = 0.45  # Binary class-dependent geometry.
    pitch: float = 0.78  # The same, for the distance between Han characters.
    trigram: float = 0.85  # The language model, with the character trigram for prose...
    words: float = 0.25  # ...and with the word trigram.
    insertion: float = -1.7  # Times 1. It offsets the language model, so it applies only with it.
    space: float = 1.0  # The ink's log p of a space or of none, wherever one can stand.
    # With the stroke model, a sign is scored by the terms below in place of `shape`, `fit` and `insertion`.
    kind: float = 0.0  # The stroke model's log p(no sign), for a Han character.
    sign: float = 0.0  # Its log p(this sign).
    sign_shape: float = 0.0  # The classifier's log p(this sign).
    sign_bias: float = 0.0  # Times 1.
    sign_insertion: float = 0.0  # Times 1, with the language model.
    sign_rarity: float = 0.0  # The sign's negative log share of the stroke model's training, likewise.


@dataclass(frozen=True)
class DecoderSettings:
    """Margins, costs and odds are in nats of path score."""

    weights: Weights = field(default_factory=Weights)
    fit_doubt: float = 8.0  # Taken off the classifier's character odds, since most patterns are no character.
    sign_fit: float = 0.0  # The weight of a sign's non-character score, times its width in row heights.
    opinion: float = 1.0  # The weight of a second opinion.
    holistic: float = 0.2  # The weight of the holistic word model.

    least_cut_odds: float = -6.0
    sketch_margin: float = 1.5  # Patterns this near the best path by geometry are classified first...
    geometry_margin: float = 7.5  # ...and these wherever that gives an ill-formed character:
    sure_fit: float = -2.4  # one whose non-character score is less than this.
    widening_margin: float = 99.0  # Those must also be this near, or a little less near for worse characters.
    rough_margin: float = 6.0  # Patterns this near the best path by rough scores are scored in full.
    rough_candidates: int = 8  # Classes a pattern...
    candidates: int = 16  # ...and when it is scored in full.
    listed_candidates: int = 16  # The same, when answers come from a list.
    followers: int = 8  # Classes that the context adds to a pattern.
    beam: int = 12  # Paths kept at a cut.
    listed_beam: int = 32
    beam_margin: float = 13.0
    unseen_cost: float = 1.0  # Of a class that a list wants, below the pattern's worst candidate.
    unlisted_cost: float = 2.5  # Of a string that is no listed word; twice this in `mode: word`.
    plain_unlisted_cost: float = 2.5  # In its place in `auto` with all Han characters, where the language model judges.

    turn_cost: float = 4.0  # Of ink that is not upright.
    single_gain: float = 3.0  # Of reading all the ink as one character, which is what is most often sent.
    single_kind: float = 0.6  # The weight of the stroke model among the classes of one character.
    single_lag: float = 6.0  # A good row that leads one character by this much in geometry is not read as one.
    overlaid_cost: float = 1.5
    column_cost: float = 1.5
    row_cost: float = 2.0  # Of splitting compact ink into rows.
    rival_margin: float = 4.0  # Another layout is read in full if its rough score is this near the best.
    convincing: float = -2.2  # With this mean non-character score, no further layout is tried.
    certain: float = -1.6  # With this one, the holistic model is not asked.
    word_fit: float = -0.6  # The least of those two and of `sure_fit` for a word set, where some word always fits.

    temperature: float = 0.9  # Of the readings' posterior.
    trust: float = 7.0  # Log odds that a perfectly written character is among the readings...
    trust_slope: float = 0.9  # ...what each nat of doubt about it takes away...
    sign_trust_slope: float = 0.9  # ...the same for a sign...
    listed_trust: float = 3.0  # ...and what a list adds.
    shape_trust: float = 0.0  # What each nat by which the ink speaks against its class takes away.
    outside_cost: float = 5.0  # Of a text that is not in the list: it takes confidence, and is no answer.

    @property
    def layout_costs(self) -> LayoutCosts:
        return LayoutCosts(self.turn_cost, self.column_cost, self.row_cost)

    def under(self, stages: Stages) -> Self:
        """Without the parts that are switched off."""
        weights = self.weights
        if not stages.width:
            shape = weights.shape + weights.shape_by_width
            fit = weights.fit + weights.fit_by_width
            weights = weights._replace(shape=shape, fit=fit, shape_by_width=0.0, fit_by_width=0.0)
        dropped = [name for name in Weights._fields if not getattr(stages, name.removesuffix("_by_width"), True)]
        weights = weights._replace(**{name: 0.0 for name in dropped if not name.startswith("shape")})
        followers = self.followers if stages.augmentation else 0
        return replace(self, weights=weights, followers=followers, beam=self.beam if stages.beam else 1)

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        weights = Weights(**{name: float(weight) for name, weight in values["weights"].items()})
        return cls(**{**values, "weights": weights})

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"weights": self.weights._asdict()}
