"""Database calls with a time limit. No driver setting covers a server that is connected but frozen."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from sqlalchemy.exc import SQLAlchemyError

from inkmesh_app.writers.database import CONNECTIONS, cause_of
from inkmesh_app.writers.records import StorageError

Value = TypeVar("Value")

_STORAGE_SECONDS = 20.0
_LOOKUP_SECONDS = 2.0
_PROBE_SECONDS = 0.2
_TOO_SLOW = "the writer database did not answer in time"
_log = logging.getLogger("inkmesh.writers")


class Caller:
    """Runs calls on threads of its own and turns every database failure into `StorageError`."""

    def __init__(self) -> None:
        # Lookups have their own threads, so that writes waiting for a lock do not hold up recognition.
        self._storage = ThreadPoolExecutor(CONNECTIONS, "writer-storage")
        self._lookups = ThreadPoolExecutor(CONNECTIONS, "writer-lookups")
        self._probe: Future[Any] | None = None
        self._slow = False
        self._failing = False

    def patiently(self, call: Callable[[], Value]) -> Value:
        """For a request that exists to use the database."""
        return self._await(self._storage.submit(self._attempt, call), _STORAGE_SECONDS)

    def briefly(self, call: Callable[[], Value]) -> Value:
        """For recognition, which can do without. After a timeout, one call at a time probes briefly."""
        if not self._slow:
            return self._await(self._lookups.submit(self._attempt, call), _LOOKUP_SECONDS)
        if self._probe and not self._probe.done():
            raise StorageError(_TOO_SLOW)
        self._probe = probe = self._lookups.submit(self._attempt, call)
        return self._await(probe, _PROBE_SECONDS)

    def close(self) -> None:
        """Drop the calls that have not begun."""
        for pool in (self._storage, self._lookups):
            pool.shutdown(wait=False, cancel_futures=True)

    def _await(self, future: Future[Value], seconds: float) -> Value:
        if not wait([future], seconds).done:
            future.cancel()
            self._slow = True
            self._report("it did not answer in time")
            raise StorageError(_TOO_SLOW)
        return future.result()

    def _attempt(self, call: Callable[[], Value]) -> Value:
        try:
            value = call()
        except (SQLAlchemyError, OSError, StorageError) as error:
            self._report(cause_of(error))
            if isinstance(error, StorageError):
                raise
            raise StorageError("the writer database is unavailable") from None
        if self._failing:
            _log.info("the writer database answers again")
        self._slow = self._failing = False
        return value

    def _report(self, cause: str) -> None:
        if not self._failing:
            _log.warning("the writer database failed: %s; --database says where it is", cause)
        self._failing = True
