"""Learn a writer's profile from labelled samples of any length."""

import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from inkmesh.base.errors import InvalidInputError, LimitError
from inkmesh.base.query import Query
from inkmesh.classifiers.examples import Examples, observe
from inkmesh.classifiers.profile import WriterProfile
from inkmesh.ink.cleaning import clean
from inkmesh.ink.ink import Ink
from inkmesh.ink.sample import Sample
from inkmesh.ink.scratching import without_scratches
from inkmesh.pipeline.alignment import align, graphemes
from inkmesh.pipeline.reader import Reader

BATCH = 128
MOST_CHARACTERS = 5000  # A profile rests on this many of the newest.


def learn(
    reader: Reader, samples: Iterable[Sample], base: WriterProfile | None = None, deadline: float | None = None
) -> WriterProfile:
    """A profile from the samples, oldest first, and from those that `base` was learnt from.

    Raises `DeadlineError` once the clock of `time.monotonic` has passed `deadline`.
    """
    query = Query(deadline=deadline)
    labelled = []
    for index, sample in enumerate(samples):
        query.check_deadline()
        label = unicodedata.normalize("NFC", (sample.label or "").strip())
        if not label or not len(sample.ink):
            raise InvalidInputError(f"samples[{index}]: needs both a label and ink")
        labelled.append((label, sample.ink))
    parts = _examples_of(reader, labelled, query) + ([base.examples] if base and base.examples else [])
    fields = [np.concatenate(field)[:MOST_CHARACTERS].copy() for field in zip(*parts, strict=True)]
    return WriterProfile(reader.classifier, Examples(*fields) if parts else None, query.check_deadline)


def _examples_of(reader: Reader, samples: Sequence[tuple[str, Ink]], query: Query) -> list[Examples]:
    """From the newest sample back, until there are as many characters as a profile uses."""
    labelled = list[tuple[str, Ink]]()
    for label, ink in reversed(samples):
        if len(labelled) >= MOST_CHARACTERS:
            break
        query.check_deadline()
        labelled += _characters(reader, label, clean(without_scratches(ink)), query.deadline)
    parts = []
    for first in range(0, len(labelled), BATCH):
        query.check_deadline()
        parts.append(observe(reader.classifier, labelled[first : first + BATCH]))
    return parts


def _characters(reader: Reader, label: str, ink: Ink, deadline: float | None) -> list[tuple[str, Ink]]:
    """A text's characters if its ink bears them out; else one shape for all of it, such as a shorthand."""
    characters = graphemes(label)
    if len(characters) == 1:
        return [(characters[0], ink)]
    try:
        parts = align(reader, ink, characters, deadline)
    except LimitError:  # One stored tangle must not spoil the whole profile.
        parts = []
    if parts:
        labelled = list(zip(characters, parts, strict=True))
        seen = observe(reader.classifier, labelled)
        believable = np.where(seen.classes >= 0, seen.believable, seen.well_formed)
        if 2 * believable.sum() > len(characters):
            return labelled
    return [(label, ink)]
