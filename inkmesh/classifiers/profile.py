"""What is learnt about one writer, and scoring with it."""

from collections.abc import Callable

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.adapted import AdaptedClassifier
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.examples import Examples
from inkmesh.classifiers.learning_settings import (
    DOUBT,
    LEAST_CHARACTER_ODDS,
    MOST_ANCHORS,
    MOST_PROTOTYPES,
    TAUGHT_LOG_PRIOR,
)
from inkmesh.classifiers.means import Means
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.shifts import Shifts


class WriterProfile:
    """One writer's hand, from `Recognizer.learn`. It is valid only with the recognizer that made it.

    `new_labels` are those that the model lacks; they follow its own classes. `nbytes` is the memory held.
    """

    def __init__(
        self, classifier: CharacterClassifier, examples: Examples | None, check_deadline: Callable[[], None]
    ) -> None:
        self.examples = examples
        self.made_with = classifier
        self.new_labels: tuple[str, ...] = ()
        self.nbytes = 0
        self._classifier = classifier
        self._owners = np.empty(0, np.int32)  # The class of each prototype.
        self._rare = np.empty(0, np.intp)  # The prototypes of light classes.
        if examples is None:
            return
        usual = (examples.classes >= 0) & (examples.gaps < DOUBT) & (examples.character_odds > LEAST_CHARACTER_ODDS)
        usual &= ~classifier.light[examples.classes]  # These have no shift of their own, so they become prototypes.
        own = np.flatnonzero(~usual)[:MOST_PROTOTYPES]
        known = len(classifier.alphabet)
        self.new_labels = tuple(dict.fromkeys(examples.labels[own[examples.classes[own] < 0]]))
        new = {label: known + i for i, label in enumerate(self.new_labels)}
        self._owners = np.array([new.get(examples.labels[row], examples.classes[row]) for row in own], np.int32)
        self._rare = known + np.flatnonzero(classifier.light[examples.classes[own]])
        shifts = []
        prototypes = []
        start = 0
        for scorer, discriminant in enumerate(classifier.discriminants):
            check_deadline()
            end = start + discriminant.means.dimensions
            vectors = examples.vectors[:, start:end].astype(np.float32)
            shifts.append(_shifts(scorer, discriminant.means, examples.classes[usual], vectors[usual]))
            prototypes.append(vectors[own])
            start = end
        self.nbytes = examples.vectors.nbytes + sum(part.nbytes for part in shifts + prototypes)
        self._classifier = AdaptedClassifier(classifier, shifts, prototypes, examples.rivals[own])

    def score(
        self, seen: Observations, prior: Floats, count: int, extra: Classes | None = None, rough: bool = False
    ) -> Scores:
        """As `CharacterClassifier.score`. New labels that `prior` does not reach are open."""
        known = len(self.made_with.alphabet)
        unreached = known + len(self.new_labels) - len(prior)
        prior = np.append(prior, np.full(unreached, max(prior.max(), TAUGHT_LOG_PRIOR), np.float32))
        if extra is not None:
            extra = np.where(extra < known, extra, np.int32(-1))
        prior = np.append(prior[:known], prior[self._owners])
        # A rare character that this writer has taught is no longer rare: its score makes up for its prior.
        lifts = np.zeros(len(prior) + 1, np.float32)
        rare = self._rare[prior[self._rare] > -np.inf]
        lifts[rare] = np.maximum(min(prior.max(), TAUGHT_LOG_PRIOR) - prior[rare], 0)
        scores = self._classifier.score(seen, prior + lifts[:-1], count, extra, rough)
        scores.log_p[:] += lifts[scores.classes]
        _give_to_owners(scores.classes, scores.log_p, self._owners, known)
        return scores


def _shifts(scorer: int, means: Means, classes: Classes, vectors: Floats) -> Shifts:
    seen, places, counts = np.unique(classes, return_inverse=True, return_counts=True)
    sums = np.zeros((len(seen), means.dimensions), np.float32)
    np.add.at(sums, places, vectors)
    residuals = (sums / counts[:, None] - means[seen]).astype(np.float32)
    return Shifts(scorer, means, seen, residuals, counts.astype(np.float64), MOST_ANCHORS)


@compiled
def _give_to_owners(classes: Classes, log_p: Floats, owners: Classes, known: int) -> None:
    """In place: a prototype's score becomes its label's, which then stands once in its row."""
    for n in range(len(classes)):
        places = np.flatnonzero(classes[n] >= known)
        for k in places:
            classes[n, k] = owners[classes[n, k] - known]
        for k in places:
            for other in range(classes.shape[1]):
                if other != k and classes[n, other] == classes[n, k]:
                    log_p[n, other] = max(log_p[n, other], log_p[n, k])
                    classes[n, k] = -1
                    log_p[n, k] = -np.inf
                    break
