"""Bounded queues of work, in which cheap jobs go first and costly ones are refused first.

Each kind of work has a lane of its own, so that a page cannot hold up a character.
"""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from inkmesh_app import metrics
from inkmesh_app.problems import Problem

Value = TypeVar("Value")

# A job lets cheaper ones pass that arrive within this long of it, so a costly job is delayed but not starved.
_YIELD_SECONDS_A_CHARACTER = 0.1
_LONGEST_YIELD_SECONDS = 3.0
_SHORTEST_TURN_SECONDS = 0.002
_LONGEST_TURN_SECONDS = 0.05
_LONGEST_PAUSE_SECONDS = 1.0


def overloaded(reason: str) -> Problem:
    """Count a refusal, and return its 503."""
    metrics.REFUSALS.labels(reason).inc()
    return Problem(503, "the service is overloaded; try again shortly")


@dataclass(slots=True, eq=False)
class _Job:
    work: Callable[[], Any]
    cost: float  # In characters: see `costs`.
    result: "asyncio.Future[Any] | Future[Any]"
    arrival: float = field(default_factory=time.monotonic)


class _Backlog:
    """The jobs that wait in one lane."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._places: dict[_Job, float] = {}  # The lowest place is served next.

    def __len__(self) -> int:
        return len(self._places)

    @property
    def full(self) -> bool:
        return len(self._places) >= self._capacity

    def add(self, job: _Job) -> None:
        """When the lane is full, the costliest job is refused, and of equal ones the newest."""
        if self.full:
            costliest = max(reversed(self._places), key=lambda waiting: waiting.cost)
            if costliest.cost <= job.cost:
                raise overloaded("queue")
            self.discard(costliest)
            with suppress(InvalidStateError, asyncio.InvalidStateError):  # Its client has just left.
                costliest.result.set_exception(overloaded("queue"))
        self._places[job] = job.arrival + min(job.cost * _YIELD_SECONDS_A_CHARACTER, _LONGEST_YIELD_SECONDS)

    def take(self) -> _Job:
        job = min(self._places, key=self._places.__getitem__)
        self.discard(job)
        return job

    def discard(self, job: _Job) -> None:
        self._places.pop(job, None)


class LoopLane:
    """Runs jobs of about a millisecond on the event loop, since a hand-over to a thread costs a fifth of one.

    Jobs and sockets take turns. Between turns the loop answers probes and refuses the excess. A turn
    is as long as that took, so that refusing never crowds out the work.
    """

    def __init__(self, capacity: int) -> None:
        self._backlog = _Backlog(capacity)
        self._due_since: float | None = None

    @property
    def waiting(self) -> int:
        return len(self._backlog)

    async def run(self, work: Callable[[], Value], cost: float, deadline: float) -> Value:
        """The result of `work`, which has to watch the deadline itself."""
        loop = asyncio.get_running_loop()
        result: asyncio.Future[Value] = loop.create_future()
        job = _Job(work, cost, result)
        self._backlog.add(job)
        if self._due_since is None:
            self._due_since = time.monotonic()
            loop.call_soon(self._take_turn, loop)
        try:
            return await result
        finally:
            self._backlog.discard(job)

    def _take_turn(self, loop: asyncio.AbstractEventLoop) -> None:
        now = time.monotonic()
        waited = now - (self._due_since or now)
        end = now + min(max(waited, _SHORTEST_TURN_SECONDS), _LONGEST_TURN_SECONDS)
        while self._backlog and now < end:
            job = self._backlog.take()
            if not job.result.cancelled():
                _finish(job)
            now = time.monotonic()
        self._due_since = now if self._backlog else None
        if self._backlog:
            loop.call_soon(self._take_turn, loop)


class ThreadLane:
    """Runs jobs on a few threads. A job that is cancelled or late while it waits leaves the queue at once.

    It belongs to no event loop, since an application that mounts the service may run several.
    """

    def __init__(self, name: str, threads: int, capacity: int) -> None:
        self._threads = threads
        self._backlog = _Backlog(capacity)
        self._began: dict[int, float] = {}  # When each busy thread began its job.
        self._busy = 0
        self._lock = threading.Lock()
        self._caught_up = threading.Event()
        self._caught_up.set()
        self._pool = ThreadPoolExecutor(threads, name)  # Threads start on first use, after the fork.

    @property
    def waiting(self) -> int:
        return len(self._backlog)

    @property
    def busy(self) -> int:
        """How many threads have a job."""
        return self._busy

    def longest_run(self) -> float:
        """Seconds since the oldest running job began."""
        now = time.monotonic()
        with self._lock:
            return now - min(self._began.values(), default=now)

    async def run(self, work: Callable[[], Value], cost: float, deadline: float) -> Value:
        """The result of `work`. Its thread stays taken until it ends, even when nobody waits for it any more."""
        result: Future[Value] = Future()
        job = _Job(work, cost, result)
        if self._backlog.full:
            self._pause_threads()
        self._submit(job)
        try:
            async with asyncio.timeout(deadline - time.monotonic()):
                return await asyncio.wrap_future(result)
        finally:
            with self._lock:
                self._backlog.discard(job)

    def _pause_threads(self) -> None:
        """Begin no job until the event loop has dealt with the requests that it has read.

        Busy threads leave the loop too little of the GIL to refuse a flood as fast as it comes, and
        a cheap request would then wait unread behind it.
        """
        if self._caught_up.is_set():
            self._caught_up.clear()
            asyncio.get_running_loop().call_soon(self._caught_up.set)

    def _submit(self, job: _Job) -> None:
        with self._lock:
            if self._busy == self._threads:
                self._backlog.add(job)
                return
            first = [job]  # In a list that the thread empties, so that the pool keeps no hold on a large body.
            try:
                self._pool.submit(self._work_through, first)
            except RuntimeError:  # The system would not start a thread. The pool may still make the call later.
                first.clear()
                raise overloaded("memory") from None
            self._busy += 1

    def _work_through(self, first: list[_Job]) -> None:
        """Run the first job, and then others until none waits."""
        thread = threading.get_ident()
        with self._lock:
            if not first:
                return
            job = first.pop()
        while True:
            with self._lock:
                self._began[thread] = time.monotonic()
            assert isinstance(job.result, Future)
            if job.result.set_running_or_notify_cancel():
                _finish(job)
            if not self._caught_up.wait(_LONGEST_PAUSE_SECONDS):
                self._caught_up.set()  # The loop may have closed.
            with self._lock:
                if not self._backlog:
                    del self._began[thread]
                    self._busy -= 1
                    return
                job = self._backlog.take()


def _finish(job: _Job) -> None:
    try:
        job.result.set_result(job.work())
    except Exception as error:
        job.result.set_exception(error)
