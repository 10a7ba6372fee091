"""What is learnt about one writer, and scoring with it."""

from collections.abc import Callable

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.adapted import AdaptedDiscriminant
from inkmesh.classifiers.calibration import TAUGHT_LOG_PRIOR
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.examples import STEP, Examples
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.shifts import Sampled, Shifts

MOST_PROTOTYPES = 1000
MOST_ANCHORS = 1000  # Classes that the shifts of all others rest on. The time to read grows with them.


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
        self.adapted = classifier.adapted or examples is not None
        self.nbytes = 0
        self._classifier = classifier
        self._owners = np.empty(0, np.int32)  # The class of each prototype.
        self._rare = np.empty(0, np.intp)  # The prototypes of light classes.
        if examples is None:
            return
        # Light classes have no shift of their own, so their samples become prototypes.
        usual = (
            (examples.classes >= 0) & examples.believable & examples.well_formed & ~classifier.light[examples.classes]
        )
        own = np.flatnonzero(~usual)[:MOST_PROTOTYPES]
        known = len(classifier.alphabet)
        self.new_labels = tuple(dict.fromkeys(examples.labels[own[examples.classes[own] < 0]]))
        new = {label: known + i for i, label in enumerate(self.new_labels)}
        self._owners = np.array([new.get(examples.labels[row], examples.classes[row]) for row in own], np.int32)
        self._rare = known + np.flatnonzero(classifier.light[examples.classes[own]])
        self.nbytes = examples.vectors.nbytes
        ends = np.cumsum([space.means.dimensions for space in classifier.spaces])
        spaces: list[Discriminant] = []
        for number, space in enumerate(classifier.spaces):
            check_deadline()
            vectors = np.split(examples.vectors, ends, axis=1)[number] * np.float32(STEP)
            sampled = _by_class(examples.classes[usual], vectors[usual])
            shifts = Shifts(classifier.adaptation, number, space.means, sampled, MOST_ANCHORS)
            spaces.append(adapted := AdaptedDiscriminant(space, shifts, vectors[own], examples.rivals[own]))
            self.nbytes += adapted.nbytes
        self._classifier = classifier.with_spaces(spaces)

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


def _by_class(classes: Classes, vectors: Floats) -> Sampled:
    seen, places, counts = np.unique(classes, return_inverse=True, return_counts=True)
    means = np.zeros((len(seen), vectors.shape[1]), np.float32)
    np.add.at(means, places, vectors / counts[places, None])
    return Sampled(seen, means, counts.astype(np.float64))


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
