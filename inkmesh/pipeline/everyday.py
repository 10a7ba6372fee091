"""A scorer for pictures that are read with no language model and no sets.

A picture has no stroke order, so among 30,000 classes some rare look-alike fits almost any character as well as its
own class does. The character sets, which say nothing of context, then break the tie.
"""

import numpy as np

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Classes, Floats
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.scorer import Scorer

# Nats. Even a common character costs something, or it would be read as its two halves.
RARE_COST = 7.0
SET_COSTS = (  # A later row overrides an earlier one.
    (("gb2", "big5", "tgh"), 5.5),
    (("tradgb1",), 3.5),
    (("gb1", "letters", "digits", "symbols", "learnt"), 2.0),
)


class EverydayScorer:
    """Another scorer's scores, less a cost for the classes that everyday writing seldom holds."""

    def __init__(self, scorer: Scorer, alphabet: Alphabet) -> None:
        self._scorer = scorer
        self.adapted = scorer.adapted
        self._costs = np.zeros(len(alphabet) + 1, np.float32)  # The last is for the classes that a writer taught.
        self._costs[:-1] = RARE_COST
        for sets, cost in SET_COSTS:
            self._costs[:-1][alphabet.mask(sets)] = cost

    @property
    def new_labels(self) -> tuple[str, ...]:
        return self._scorer.new_labels

    def score(
        self, seen: Observations, prior: Floats, count: int, extra: Classes | None = None, rough: bool = False
    ) -> Scores:
        """See `CharacterClassifier.score`."""
        steering = prior - self._costs.take(np.arange(len(prior)), mode="clip")
        scores = self._scorer.score(seen, steering, count, extra, rough)
        log_p = scores.log_p - self._costs.take(scores.classes, mode="clip")
        return scores._replace(log_p=log_p)
