"""Samples as the classifier sees them: one character each, in every scorer's space."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Floats
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.ink.ink import Ink


@dataclass(frozen=True)
class Examples:
    """Newest first. `vectors[i]` is example i in the spaces of all scorers, side by side."""

    labels: NDArray[np.object_]
    classes: Classes  # -1 for a label that the model lacks.
    vectors: NDArray[np.float16]
    rivals: Classes  # What the unadapted model reads.
    gaps: Floats  # Its log odds for the rival against the label.
    character_odds: Floats  # Its log odds that the ink is a character at all.

    def __len__(self) -> int:
        return len(self.labels)

    @classmethod
    def joined(cls, parts: Sequence[Self], most: int) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts])[:most].copy() for f in fields(cls)))


def observe(classifier: CharacterClassifier, labelled: Sequence[tuple[str, Ink]]) -> Examples:
    """Each ink taken as one character. There must be at least one."""
    labels, inks = zip(*labelled, strict=True)
    ends = np.cumsum([len(ink) for ink in inks])
    whole = Ink.from_path(np.concatenate([i.points for i in inks]), np.concatenate([i.down for i in inks]))
    seen = classifier.observe(whole, np.column_stack([np.append(0, ends[:-1]), ends]))
    classes = np.array([classifier.alphabet.index.get(label, -1) for label in labels], np.int32)
    projections = classifier.project(seen)
    prior = np.where(classifier.light[:-1], -np.inf, 0).astype(np.float32)
    scores = classifier.score(seen, prior, extra=classes[:, None])
    own = np.where(scores.classes == classes[:, None], scores.log_p, -np.inf).max(1)
    return Examples(
        np.array(labels, np.object_),
        classes,
        np.hstack([projections[scorer] for scorer in sorted(projections)], dtype=np.float16),
        scores.classes[np.arange(len(classes)), scores.log_p.argmax(1)],
        np.minimum(scores.log_p.max(1) - own, 1e3),
        scores.character_odds,
    )
