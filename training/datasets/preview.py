"""What training is about to learn, shown first so that a person can see a label from the wrong column."""

import logging
from collections.abc import Iterable, Iterator, Sequence

from inkmesh.formats.images import ImageSample
from inkmesh.ink.sample import Sample

_SHOWN = frozenset((1, 2, 3, 10, 100, 1_000, 10_000, 100_000))  # Later ones are from other files and tables.
_log = logging.getLogger("inkmesh")


def previewed(samples: Iterable[Sample | ImageSample]) -> Iterator[Sample | ImageSample]:
    """The same samples. A few are logged with their labels as they pass."""
    for number, sample in enumerate(samples, 1):
        if number in _SHOWN:
            _log.info("sample %d: %s is labelled %r, by %r", number, sample.place, sample.label, sample.writer)
        yield sample


def log_new_classes(labels: Sequence[str]) -> None:
    """Name each label that the base model lacks. A file in the wrong encoding shows up here."""
    if labels:
        _log.warning("%d labels become new classes: %s", len(labels), " ".join(map(repr, labels)))
