"""Everything that the service does with writers, free of HTTP."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from inkmesh_app.writers.location import database_url
from inkmesh_app.writers.profiles import ProfileCache
from inkmesh_app.writers.records import FormerOwners, Quotas, Receipt, Record, StorageError, Version, WriterKey

if TYPE_CHECKING:
    from inkmesh import Recognizer, WriterProfile
    from inkmesh_app.writers.caller import Caller
    from inkmesh_app.writers.store import SampleStore

Page = dict[int, Record]


class Adaptation(NamedTuple):
    """A profile, or None for a writer without samples, and warnings for the reply."""

    profile: "WriterProfile | None"
    warnings: tuple[str, ...] = ()


class Writers:
    """Methods block, and may be called from any thread. All but `learnt` and `learn` may raise `StorageError`."""

    def __init__(self, database: str | None, quotas: Quotas, former_owners: FormerOwners | None = None) -> None:
        self._url = database_url(database)
        self._quotas = quotas
        self._former_owners = former_owners
        self._profiles = ProfileCache()
        self._opened: tuple[SampleStore, Caller] | None = None
        self._opening = threading.Lock()

    def add(self, key: WriterKey, records: Sequence[Record]) -> Receipt:
        """Returns once the records are durable."""
        store, caller = self._open()
        return caller.patiently(lambda: store.add(key, records))

    def export(self, key: WriterKey) -> Iterator[bytes]:
        """JSON Lines, oldest sample first."""
        store, caller = self._open()
        for page in _pages(partial(store.page, key), caller.patiently, 0):
            yield b"".join(record.line(number, key.name) for number, record in page.items())

    def remove(self, key: WriterKey, number: int) -> bool:
        """Delete one sample. Returns whether it was there."""
        store, caller = self._open()
        removed = caller.patiently(lambda: store.remove(key, number))
        self._profiles.forget(key)
        return removed

    def erase(self, key: WriterKey) -> bool:
        """Delete the writer's ink and profile. Returns whether there was such a writer."""
        store, caller = self._open()
        erased = caller.patiently(lambda: store.erase(key))
        self._profiles.forget(key)
        return erased

    def learnt(self, key: WriterKey, recognizer: "Recognizer") -> Adaptation | None:
        """The writer's current profile, or None if it has to be learnt first."""
        try:
            if (version := self._version(key)) is None:
                return Adaptation(None)
        except StorageError as error:
            return _without_samples(error)
        profile = self._profiles.current(key, recognizer, version)
        return Adaptation(profile) if profile else None

    def learn(self, key: WriterKey, recognizer: "Recognizer", *, deadline: float) -> Adaptation:
        """Bring the writer's profile up to date. Raises `DeadlineError`, and goes on from there the next time."""
        store, caller = self._open()

        def records_after(number: int) -> Iterator[tuple[int, Record]]:
            for page in _pages(partial(store.page, key), caller.briefly, number):
                yield from page.items()

        try:
            if (version := self._version(key)) is None:
                return Adaptation(None)
            return Adaptation(self._profiles.learn(key, recognizer, version, records_after, deadline))
        except StorageError as error:
            return _without_samples(error)

    def close(self) -> None:
        """Release threads and connections."""
        if self._opened:
            store, caller = self._opened
            caller.close()
            store.database.close()

    def _version(self, key: WriterKey) -> Version | None:
        store, caller = self._open()
        version = caller.briefly(lambda: store.version(key))
        if version is None:
            self._profiles.forget(key)
        return version

    def _open(self) -> "tuple[SampleStore, Caller]":
        with self._opening:
            if self._opened is None:  # SQLAlchemy and Alembic are too slow to import at the start.
                from inkmesh_app.writers.caller import Caller
                from inkmesh_app.writers.database import Database
                from inkmesh_app.writers.store import SampleStore

                self._opened = SampleStore(Database(self._url, self._former_owners), self._quotas), Caller()
            return self._opened


def _without_samples(error: StorageError) -> Adaptation:
    return Adaptation(None, (f"writer: the ink was read without the writer's samples, since {error}",))


def _pages(fetch: Callable[[int], Page], call: Callable[[Callable[[], Page]], Page], after: int) -> Iterator[Page]:
    while page := call(partial(fetch, after)):
        yield page
        after = max(page)
