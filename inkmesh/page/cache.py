"""Readings of rows that were seen lately. A note app sends its whole page again after each stroke."""

import hashlib
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cachetools import TTLCache

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.ink.ink import Ink

MOST_BYTES = 16_000_000
SECONDS = 600.0  # For which a reading is kept.
UNKEYED = ("deadline", "warnings", "hints")  # Every other field of a query is spelt out in the key.
BYTES_A_ROW, BYTES_A_CHARACTER, BYTES_A_RIVAL = 1500, 1200, 60  # The last is for a character of a later candidate.


class RowReading(NamedTuple):
    candidates: list[Candidate]
    warnings: list[str]

    @property
    def nbytes(self) -> int:
        """About. Candidates share most of their segments."""
        counts = [len(candidate.segments) for candidate in self.candidates]
        return BYTES_A_ROW + BYTES_A_CHARACTER * max(counts, default=0) + BYTES_A_RIVAL * sum(counts)


class RowCache:
    """The row readings of one model. It keeps no ink, only its hash, and threads may share it."""

    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        self._readings: TTLCache[Hashable, RowReading] = TTLCache(most_bytes, SECONDS, getsizeof=lambda r: r.nbytes)
        self._tokens: WeakKeyDictionary[object, object] = WeakKeyDictionary()  # It keeps no profile alive.
        self._lock = threading.Lock()

    def of(self, writer: object | None) -> "WriterRows":
        """The part of the cache for one writer's profile, or for requests without one."""
        if writer is None:
            return WriterRows(self, None)
        with self._lock:
            return WriterRows(self, self._tokens.setdefault(writer, object()))

    def get(self, key: Hashable, read: Callable[[], RowReading]) -> RowReading:
        with self._lock:
            reading = self._readings.get(key)
        if reading is None:
            reading = read()
            if reading.nbytes <= self._readings.maxsize:
                with self._lock:
                    self._readings[key] = reading
        return reading


@dataclass(frozen=True, slots=True)
class WriterRows:
    cache: RowCache
    token: object

    def get(self, ink: Ink, query: Query, read: Callable[[], RowReading]) -> RowReading:
        """What `read` gave for the same points and options, or gives now."""
        digest = hashlib.sha256(ink.points.tobytes())
        digest.update(ink.down.tobytes())
        options = [getattr(query, field.name) for field in fields(query) if field.name not in UNKEYED]
        digest.update(repr((options, hash(query.hints))).encode())  # Spelling out many hints for each row is slow.
        return self.cache.get((self.token, digest.digest()), read)
