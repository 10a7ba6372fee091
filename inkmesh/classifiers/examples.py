"""A writer's samples as the classifier sees them: one character each, in every space."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Flags
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.ink.ink import Ink

STEP = 0.25  # Of the stored vectors, in a space where a class's standard deviation is near 1.


class Examples(NamedTuple):
    """Newest first."""

    labels: NDArray[np.object_]
    classes: Classes  # -1 for a label that the model lacks.
    vectors: NDArray[np.int8]  # In all spaces, side by side, in units of `STEP`.
    rivals: Classes  # What the unadapted model reads.
    believable: Flags  # Whether that model finds the label not too unlikely.
    well_formed: Flags  # Whether it takes the ink for a character at all.


def observe(classifier: CharacterClassifier, labelled: Sequence[tuple[str, Ink]]) -> Examples:
    """Each ink taken as one character. There must be at least one."""
    labels, inks = zip(*labelled, strict=True)
    ends = np.cumsum([len(ink) for ink in inks])
    whole = Ink.from_path(np.concatenate([i.points for i in inks]), np.concatenate([i.down for i in inks]))
    seen = classifier.observe(whole, np.column_stack([np.append(0, ends[:-1]), ends]))
    classes = np.array([classifier.alphabet.index.get(label, -1) for label in labels], np.int32)
    vectors = np.rint(np.hstack(list(classifier.project(seen).values())) / STEP).clip(-127, 127).astype(np.int8)
    prior = np.where(classifier.light[:-1], -np.inf, 0).astype(np.float32)
    scores = classifier.score(seen, prior, extra=classes[:, None])
    rivals = scores.classes[np.arange(len(classes)), scores.log_p.argmax(1)]
    own = np.where(scores.classes == classes[:, None], scores.log_p, -np.inf).max(1)
    believable = own > scores.log_p.max(1) - classifier.adaptation.doubt
    return Examples(np.array(labels, np.object_), classes, vectors, rivals, believable, scores.character_odds > 0)
