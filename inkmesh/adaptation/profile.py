"""What is learnt about one writer, and scoring with it."""

import copy
import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from inkmesh.adaptation.examples import Examples, examples_of
from inkmesh.adaptation.scorer import AdaptedScorer
from inkmesh.adaptation.settings import AdaptationSettings
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.observations import Observations
from inkmesh.errors import InvalidInputError
from inkmesh.ink.sample import Sample

if TYPE_CHECKING:
    from inkmesh.reading import Reader


class WriterProfile:
    """One writer's hand. `new_labels[i]`, which the model lacks, is scored as the class after the model's i-th."""

    def __init__(
        self, classifier: CharacterClassifier, examples: Examples | None, settings: AdaptationSettings
    ) -> None:
        self.examples, self._classifier = examples, copy.copy(classifier)
        self.new_labels: tuple[str, ...] = ()
        known = len(classifier.alphabet)
        self._owners = np.arange(known, dtype=np.int32)
        self.nbytes = 0
        if examples is None:
            return
        new = examples.classes < 0
        self.new_labels = tuple(dict.fromkeys(examples.labels[new]))
        trusted = ~new & (examples.gaps < settings.doubt)
        scorers: list[Any] = []
        start = 0
        for scorer in classifier.scorers:
            vectors = examples.vectors[:, start : start + scorer.means.shape[1]]
            start += scorer.means.shape[1]
            residuals = vectors[trusted] - scorer.means[examples.classes[trusted]]
            moved = scorer.means + residuals.sum(0) / np.float32(len(residuals) + 10)
            rows = [list(examples.labels).index(label) for label in self.new_labels]
            means = np.vstack([moved, vectors[rows]])
            shapes = np.append(self._owners, examples.rivals[rows])
            scorers.append(AdaptedScorer(scorer, means, shapes, np.arange(known, len(means), dtype=np.int32)))
            self.nbytes += means.nbytes
        self._classifier.scorers = scorers

    def score(
        self, seen: Observations, prior: Floats, count: int, extra: Classes | None, rough: bool
    ) -> Scores:
        """As `CharacterClassifier.score`. New labels that `prior` does not reach are open."""
        missing = len(self._owners) + len(self.new_labels) - len(prior)
        prior = np.append(prior, np.full(missing, prior.max(), np.float32))
        return self._classifier.score(seen, prior, count, extra, rough)


def learn(reader: "Reader", samples: Iterable[Sample], base: WriterProfile | None = None) -> WriterProfile:
    """A profile from the samples, oldest first, and from those that `base` was learnt from."""
    settings, labelled = AdaptationSettings(), []
    for index, sample in enumerate(samples):
        label = unicodedata.normalize("NFC", (sample.label or "").strip())
        if not label or not len(sample.ink):
            raise InvalidInputError(f"samples[{index}]: needs both a label and ink")
        labelled.append((label, sample.ink))
    parts = examples_of(reader, labelled, settings) + ([base.examples] if base and base.examples else [])
    examples = Examples.joined(parts, settings.most_characters) if parts else None
    return WriterProfile(reader.classifier, examples, settings)
