"""Learning writers' profiles in a lane of their own, so that the requests that wait for one hold no thread."""

import asyncio
import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple

from inkmesh.recognizer import Recognizer
from inkmesh_app.backlog import Job, Party
from inkmesh_app.lanes import ThreadLane
from inkmesh_app.writers.records import WriterKey
from inkmesh_app.writers.writers import Adaptation, Writers

_THREADS = 1  # The lane's spare threads keep one writer, or one key, from holding up the others.


class Subject(NamedTuple):
    """A profile belongs to one writer and one model."""

    writer: WriterKey
    recognizer: Recognizer


class UnlearntError(Exception):
    """Work raises it before it has done anything. It is run again once these profiles are learnt."""

    def __init__(self, subjects: list[Subject]) -> None:
        self.subjects = subjects


@dataclass(slots=True)
class _Attempt:
    result: Future[Adaptation] = field(default_factory=Future)
    began: float | None = None


class Learner:
    """Requests for the same profile wait for one job. It goes on if they leave, since they are likely to return."""

    def __init__(self, writers: Writers, capacity: int, seconds: float) -> None:
        self.lane = ThreadLane("learning", _THREADS, capacity)
        self._writers = writers
        self._seconds = seconds
        self._attempts: dict[Subject, _Attempt] = {}
        self._lock = threading.Lock()

    async def learn(self, subject: Subject, party: Party, deadline: float) -> Adaptation:
        """The profile of the samples that are stored now."""
        asked = time.monotonic()
        async with asyncio.timeout(deadline - asked):
            while True:
                attempt = self._attempt(subject, party)
                waiting = asyncio.wrap_future(attempt.result)
                waiting.add_done_callback(asyncio.Future.exception)  # Nobody may be left to hear of a failure.
                adaptation = await asyncio.shield(waiting)
                if attempt.began is not None and attempt.began >= asked:  # An earlier one may have missed a write.
                    return adaptation

    def _attempt(self, subject: Subject, party: Party) -> _Attempt:
        with self._lock:
            self._attempts = {each: known for each, known in self._attempts.items() if not known.result.done()}
            if subject not in self._attempts:
                attempt = _Attempt()

                def work() -> Adaptation:
                    attempt.began = time.monotonic()
                    return self._writers.learn(*subject, deadline=attempt.began + self._seconds)

                self.lane.submit(Job(work, 1.0, Party(party.key, subject.writer.name), attempt.result))
                self._attempts[subject] = attempt
            return self._attempts[subject]
