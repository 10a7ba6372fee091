"""What the later stages know of a classifier."""

from typing import Protocol

from inkmesh.base.arrays import Classes, Floats
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.observations import Observations


class Scorer(Protocol):
    """The character classifier, either as it was trained or as a writer's profile changes it."""

    @property
    def new_labels(self) -> tuple[str, ...]:
        """The labels of the classes that it has after those of the alphabet."""

    @property
    def adapted(self) -> bool:
        """Whether it has learnt from a user's ink."""

    def score(
        self, seen: Observations, prior: Floats, count: int, extra: Classes | None = None, rough: bool = False
    ) -> Scores:
        """See `CharacterClassifier.score`."""
