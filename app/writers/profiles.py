"""Profiles kept in a worker's memory. The database says, at each request, whether one is current."""

import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from inkmesh.base.errors import DeadlineError
from inkmesh_app.writers.records import Record, Version, WriterKey

if TYPE_CHECKING:
    from inkmesh import Recognizer, WriterProfile

Numbered = tuple[int, Record]

_ENTRY_BYTES = 2000  # So that even empty profiles count against the budget.
_SLICE_CHARACTERS = 500
_SLICE_POINTS = 100_000


class ProfileCache:
    """Least recently used profiles go first; the newest stays whatever its size."""

    def __init__(self, budget_bytes: int = 100 << 20) -> None:
        self._budget = budget_bytes
        self._entries: OrderedDict[tuple[WriterKey, Recognizer], tuple[Version, WriterProfile]] = OrderedDict()
        self._lock = threading.Lock()

    def current(self, key: WriterKey, recognizer: "Recognizer", version: Version) -> "WriterProfile | None":
        """The profile at `version` or later, if it has been learnt."""
        last, profile = self._so_far(key, recognizer, version)
        return profile if last >= version.last else None

    def learn(
        self,
        key: WriterKey,
        recognizer: "Recognizer",
        version: Version,
        records_after: Callable[[int], Iterator[Numbered]],
        deadline: float,
    ) -> "WriterProfile":
        """Learn the samples that the kept profile lacks. What is learnt by the deadline is kept for the next try."""
        last, profile = self._so_far(key, recognizer, version)
        for records in _slices(_newest(records_after(last), deadline)):
            profile = recognizer.learn((record.sample() for _, record in records), base=profile, deadline=deadline)
            last = records[-1][0]
            self._keep(key, recognizer, Version(version.epoch, last), profile)
        profile = profile or recognizer.learn([])
        self._keep(key, recognizer, Version(version.epoch, max(last, version.last)), profile)
        return profile

    def forget(self, key: WriterKey) -> None:
        """Drop the writer's profile for every model."""
        with self._lock:
            for place in [place for place in self._entries if place[0] == key]:
                del self._entries[place]

    def _so_far(self, key: WriterKey, recognizer: "Recognizer", version: Version) -> "tuple[int, WriterProfile | None]":
        """The kept profile and its last sample's number, unless a sample has been removed since."""
        with self._lock:
            kept = self._entries.get((key, recognizer))
            if kept is None or kept[0].epoch != version.epoch:
                return 0, None
            self._entries.move_to_end((key, recognizer))
            return kept[0].last, kept[1]

    def _keep(self, key: WriterKey, recognizer: "Recognizer", version: Version, profile: "WriterProfile") -> None:
        with self._lock:
            self._entries[key, recognizer] = version, profile
            self._entries.move_to_end((key, recognizer))
            size = sum(_ENTRY_BYTES + kept.nbytes for _, kept in self._entries.values())
            while size > self._budget and len(self._entries) > 1:
                size -= _ENTRY_BYTES + self._entries.popitem(last=False)[1][1].nbytes


def _newest(records: Iterable[Numbered], deadline: float) -> deque[Numbered]:
    """The last records, whose labels have as many characters as a profile uses."""
    from inkmesh.pipeline.learning import MOST_CHARACTERS  # The settings import this file, and need no engine.

    newest = deque[Numbered]()
    characters = 0
    for numbered in records:
        if time.monotonic() > deadline:
            raise DeadlineError
        newest.append(numbered)
        characters += len(numbered[1].label)
        while characters - len(newest[0][1].label) >= MOST_CHARACTERS:
            characters -= len(newest.popleft()[1].label)
    return newest


def _slices(records: deque[Numbered]) -> Iterator[list[Numbered]]:
    while records:
        taken, characters, points = [], 0, 0
        while records and characters < _SLICE_CHARACTERS and points < _SLICE_POINTS:
            taken.append(records.popleft())
            characters += len(taken[-1][1].label)
            points += taken[-1][1].points
        yield taken
