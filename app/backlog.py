"""Which waiting job of a lane is served next, and which is refused when the lane is full.

The lane is shared equally among keys, and a key's part equally among its clients. Among one client's
jobs, the cheap go first and the costly are refused first.
"""

import asyncio
import math
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from inkmesh_app import metrics
from inkmesh_app.problems import Problem

OVERLOADED = "the service is overloaded; try again shortly"
# A job lets cheaper ones pass that arrive within this long of it, so a costly job is delayed but not starved.
_YIELD_SECONDS_A_CHARACTER = 0.3
_LONGEST_YIELD_SECONDS = 3.0
# A long queue absorbs a burst. In a lasting flood it only adds delay, so the flooder's part shrinks:
# to so many characters' worth of jobs, but to no fewer than enough to keep the threads busy.
_SHORT_QUEUE_CHARACTERS = 32
_SHORT_QUEUE_JOBS = 14
_CLEARLY_COSTLIER = 1.35  # Estimates are rough, and refusing a new job is cheaper than one that has waited.


def overloaded(reason: str) -> Problem:
    """Count a refusal, and return its 503."""
    metrics.refusals(reason).inc()
    return Problem(503, OVERLOADED)


class Party(NamedTuple):
    """Whom a job is for. `client` tells apart those who share a key: it is an address, or a token's writer."""

    key: str = ""
    client: str = ""


@dataclass(slots=True, eq=False)
class _Share:
    """A lane, a key or a client. It is forgotten once it has no jobs."""

    used: float = 0.0  # Seconds of work. A new share begins at its parent's `clock`.
    waiting: int = 0
    running: int = 0
    excess: int = 0  # How many more of a client's jobs were lately refused than served.
    parts: dict[str, "_Share"] = field(default_factory=dict)
    clock: float = 0.0  # What each of the parts would have used, had they been served equally.

    def part(self, name: str) -> "_Share":
        if name not in self.parts:
            self.parts[name] = _Share(self.clock)
        return self.parts[name]


_NOBODY = _Share()


@dataclass(slots=True, eq=False)
class Job:
    work: Callable[[], Any]
    cost: float  # In characters: see `costs`.
    party: Party
    result: "asyncio.Future[Any] | Future[Any]"


class _Place(NamedTuple):
    key: _Share
    client: _Share
    turn: float


class Backlog:
    """The jobs that wait in one lane, and what each party has had of it. It takes no lock of its own."""

    def __init__(self, capacity: int) -> None:
        self.refused_at = -math.inf  # When a job was last refused.
        self._capacity = capacity
        self._lane = _Share()
        self._places: dict[Job, _Place] = {}  # In the order of arrival.

    def __len__(self) -> int:
        return len(self._places)

    def check_room(self, party: Party, cost: float) -> None:
        """Refuse such a job now, if `add` would."""
        self._place_for(party, cost)

    def idle_shares(self, party: Party) -> int:
        """Of the party's key and client, how many have no job running."""
        key, client = self._shares(party)
        return (not key.running) + (not client.running)

    def add(self, job: Job) -> None:
        """Let the job wait. If the lane is full, either it or another is refused."""
        if displaced := self._place_for(job.party, job.cost):
            self._count_refusal(self._places[displaced].client)
            self.discard(displaced)
            if not displaced.result.cancelled():
                with suppress(InvalidStateError):  # Its client has just left.
                    displaced.result.set_exception(overloaded("queue"))
        turn = time.monotonic() + min(job.cost * _YIELD_SECONDS_A_CHARACTER, _LONGEST_YIELD_SECONDS)
        self._places[job] = _Place(*self._count(job.party, waiting=1), turn)

    def next_job(self, idle_shares: int = 0) -> Job | None:
        """The job whose turn it is, among those whose party has at least so many idle shares."""
        ranks = {
            job: (key.running, key.used, client.running, client.used, turn)
            for job, (key, client, turn) in self._places.items()
            if (not key.running) + (not client.running) >= idle_shares
        }
        return min(ranks, key=ranks.__getitem__, default=None)

    def begin(self, job: Job) -> None:
        """Count a job as running, whether or not it has waited."""
        _, client = self._count(job.party, running=1)
        client.excess = max(client.excess - 1, 0)
        self.discard(job)

    def end(self, job: Job, seconds: float) -> None:
        """Charge the time that the job really took, so that a wrong estimate gains nothing."""
        key, client = self._shares(job.party)
        for whole, part in ((self._lane, key), (key, client)):
            part.used += seconds
            whole.clock += seconds / len(whole.parts)
        self._count(job.party, running=-1)

    def discard(self, job: Job) -> None:
        if self._places.pop(job, None):
            self._count(job.party, waiting=-1)

    def _shares(self, party: Party) -> tuple[_Share, _Share]:
        key = self._lane.parts.get(party.key, _NOBODY)
        return key, key.parts.get(party.client, _NOBODY)

    def _count(self, party: Party, *, waiting: int = 0, running: int = 0) -> tuple[_Share, _Share]:
        key = self._lane.part(party.key)
        client = key.part(party.client)
        for whole, name, part in ((self._lane, party.key, key), (key, party.client, client)):
            part.waiting += waiting
            part.running += running
            if not (part.waiting or part.running):
                del whole.parts[name]
        return key, client

    def _place_for(self, party: Party, cost: float) -> Job | None:
        """The job that has to make way for a new one, if any. Raises 503 if that is the new one itself.

        It is the costliest job of the client with the most waiting, under the key with the most.
        """
        own_key, own_client = self._shares(party)
        allowed = max(self._capacity - own_client.excess, _SHORT_QUEUE_CHARACTERS / cost, _SHORT_QUEUE_JOBS)
        if len(self._places) < self._capacity and own_client.waiting < allowed:
            return None
        worst, worst_rank = None, (own_key.waiting + 1, own_client.waiting + 1, cost * _CLEARLY_COSTLIER)
        for job, (key, client, _) in reversed(self._places.items()):
            rank = (key.waiting + (key is own_key), client.waiting + (client is own_client), job.cost)
            if rank > worst_rank:
                worst, worst_rank = job, rank
        if worst is None:
            self._count_refusal(own_client)
            raise overloaded("queue")
        return worst

    def _count_refusal(self, client: _Share) -> None:
        self.refused_at = time.monotonic()
        if client.waiting:
            client.excess = min(client.excess + 1, self._capacity)
