"""Where work runs. Each kind of work has a lane with a bounded queue, so that a page cannot hold up a character."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from inkmesh_app.backlog import Backlog, Job, Party, overloaded

Value = TypeVar("Value")

_SHORTEST_TURN_SECONDS = 0.002
_LONGEST_TURN_SECONDS = 0.05
_TURN_OVER_SOCKETS = 8
_ROUNDS_BETWEEN_TURNS = 4  # Of the event loop. In so many it opens a connection, reads its request and queues the job.
_IDLE_TURN_SECONDS = 0.0001  # A turn of the event loop that is this short has served nothing.
_LONGEST_PAUSE_SECONDS = 0.1
_SPARE_THREADS = 2  # One for a client that has no job running, and one more for a key that has none.


class LoopLane:
    """Runs jobs of a few milliseconds on the event loop, which saves a hand-over to a thread and a fight for the GIL.

    Jobs and sockets take turns. Between turns the loop answers probes and refuses the excess. A turn
    is several times as long as that took, since both go faster when each has the processor's caches for a while.
    """

    def __init__(self, capacity: int) -> None:
        self._backlog = Backlog(capacity)
        self._due_since: float | None = None

    @property
    def waiting(self) -> int:
        return len(self._backlog)

    @property
    def refused_at(self) -> float:
        return self._backlog.refused_at

    def keep_place(self, party: Party, cost: float) -> None:
        """Refuse such a job now, or count it as waiting until the event loop's next turn."""
        self._backlog.check_room(party, cost)
        self._backlog.add(stand_in := _stand_in(party, cost))
        asyncio.get_running_loop().call_soon(self._backlog.discard, stand_in)

    async def run(self, work: Callable[[], Value], cost: float, party: Party, deadline: float) -> Value:
        """The result of `work`, which has to watch the deadline itself."""
        loop = asyncio.get_running_loop()
        result: asyncio.Future[Value] = loop.create_future()
        job = Job(work, cost, party, result)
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
        end = now + min(max(_TURN_OVER_SOCKETS * waited, _SHORTEST_TURN_SECONDS), _LONGEST_TURN_SECONDS)
        while now < end and (job := self._backlog.next_job()):
            self._backlog.begin(job)
            if not job.result.cancelled():
                _finish(job)
            began, now = now, time.monotonic()
            self._backlog.end(job, now - began)
        self._due_since = now if self._backlog else None
        if self._backlog:
            self._after_rounds(loop, _ROUNDS_BETWEEN_TURNS)

    def _after_rounds(self, loop: asyncio.AbstractEventLoop, rounds: int) -> None:
        if rounds:
            loop.call_soon(self._after_rounds, loop, rounds - 1)
        else:
            self._take_turn(loop)


class ThreadLane:
    """Runs jobs on a few threads. A job that is cancelled or late while it waits leaves the queue at once.

    Long jobs may take all of `threads`, so there are spare ones for parties that have nothing running.
    It belongs to no event loop, since an application that mounts the service may run several.
    """

    def __init__(self, name: str, threads: int, capacity: int) -> None:
        self._threads = threads
        self._backlog = Backlog(capacity)
        self._began: dict[Job, float] = {}  # The running jobs.
        self._lock = threading.Lock()
        self._caught_up = threading.Event()
        self._caught_up.set()
        self._pool = ThreadPoolExecutor(threads + _SPARE_THREADS, name)  # Threads start on first use, after the fork.

    @property
    def waiting(self) -> int:
        return len(self._backlog)

    @property
    def refused_at(self) -> float:
        return self._backlog.refused_at

    @property
    def busy(self) -> int:
        """How many threads have a job."""
        return len(self._began)

    def longest_run(self) -> float:
        """Seconds since the oldest running job began."""
        now = time.monotonic()
        with self._lock:
            return now - min(self._began.values(), default=now)

    def keep_place(self, party: Party, cost: float) -> None:
        """Refuse such a job now, or count it as waiting until the event loop's next turn."""
        self.check_room(party, cost)
        with self._lock:
            if not self._has_thread_for(party):
                self._backlog.add(stand_in := _stand_in(party, cost))
                asyncio.get_running_loop().call_soon(self._discard, stand_in)

    def check_room(self, party: Party, cost: float) -> None:
        if self.waiting:
            self._let_loop_catch_up()
            with self._lock:
                if not self._has_thread_for(party):
                    self._backlog.check_room(party, cost)

    async def run(self, work: Callable[[], Value], cost: float, party: Party, deadline: float) -> Value:
        """The result of `work`. Its thread stays taken until it ends, even when nobody waits for it any more."""
        result: Future[Value] = Future()
        job = Job(work, cost, party, result)
        if self.waiting:
            self._let_loop_catch_up()
        self.submit(job)
        try:
            async with asyncio.timeout(deadline - time.monotonic()):
                return await asyncio.wrap_future(result)
        finally:
            self._discard(job)

    def submit(self, job: Job) -> None:
        """Begin the job, let it wait, or refuse it."""
        with self._lock:
            if not self._has_thread_for(job.party):
                self._backlog.add(job)
                return
            first = [job]  # In a list that the thread empties, so that the pool keeps no hold on a large body.
            try:
                self._pool.submit(self._work_through, first)
            except RuntimeError:  # The system would not start a thread. The pool may still make the call later.
                first.clear()
                raise overloaded("memory") from None
            self._begin(job)

    def _let_loop_catch_up(self) -> None:
        """Begin no waiting job until the event loop has nothing to do.

        Busy threads leave the loop too little of the GIL to refuse a flood as fast as it comes, and
        a cheap request would then wait unread behind it.
        """

        def look(last: float) -> None:
            now = time.monotonic()
            if now - last < _IDLE_TURN_SECONDS:
                self._caught_up.set()
            elif not self._caught_up.is_set():
                loop.call_soon(look, now)

        if self._caught_up.is_set():
            self._caught_up.clear()
            loop = asyncio.get_running_loop()
            loop.call_soon(look, 0.0)

    def _discard(self, job: Job) -> None:
        with self._lock:
            self._backlog.discard(job)

    def _has_thread_for(self, party: Party) -> bool:
        return self.busy < self._threads + self._backlog.idle_shares(party)

    def _begin(self, job: Job) -> None:
        self._backlog.begin(job)
        self._began[job] = time.monotonic()

    def _work_through(self, first: list[Job]) -> None:
        """Run the first job, and then others until none may begin."""
        with self._lock:
            job = first.pop() if first else None
        while job:
            assert isinstance(job.result, Future)
            if job.result.set_running_or_notify_cancel():
                _finish(job)
            ended = time.monotonic()
            if self.waiting and not self._caught_up.wait(_LONGEST_PAUSE_SECONDS):
                self._caught_up.set()  # The loop may never rest, or may have closed.
            with self._lock:
                self._backlog.end(job, ended - self._began.pop(job))
                if job := self._backlog.next_job(idle_shares=self.busy + 1 - self._threads):
                    self._begin(job)


def _stand_in(party: Party, cost: float) -> Job:
    """It is cancelled already, so it never runs."""
    result: Future[int] = Future()
    result.cancel()
    return Job(int, cost, party, result)


def _finish(job: Job) -> None:
    try:
        job.result.set_result(job.work())
    except Exception as error:
        job.result.set_exception(error)
