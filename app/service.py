"""What a worker holds (`Service`), and what is known of one request (`Call`)."""

import math
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from functools import partial

from starlette.requests import Request

from inkmesh.base.errors import DeadlineError
from inkmesh.base.results import Result
from inkmesh.pipeline.warm_up import start_compiler
from inkmesh.recognizer import Recognizer
from inkmesh_app import metrics
from inkmesh_app.backlog import Party
from inkmesh_app.costs import Cost
from inkmesh_app.keys import NO_KEY, Grant, former_owners
from inkmesh_app.lanes import LoopLane, ThreadLane, Value
from inkmesh_app.learning import Learner, Subject, UnlearntError
from inkmesh_app.local_key import kept_local_key
from inkmesh_app.memory import HeldBodies, MemoryBudget
from inkmesh_app.problems import Problem
from inkmesh_app.settings import Settings
from inkmesh_app.writers import Writers
from inkmesh_app.writers.writers import Adaptation
from inkmesh_model_store import DEFAULT, find_bundles

_QUICK_SECONDS = 0.05  # Of CPU. What the quick lane has not finished by then starts again in the ordinary lane.
_SHORTEST_GRACE_SECONDS = 5.0
_CROWDED_SECONDS = 1.0


def load_recognizers(settings: Settings) -> dict[str, Recognizer]:
    """Every bundle, checked and having answered once. Workers share it, since they are forked afterwards."""
    recognizers = {}
    with ThreadPoolExecutor(1) as helper:
        helper.submit(start_compiler)
        for name, path in find_bundles(settings.models).items():
            recognizers[name] = Recognizer(path, name=name, ocr_model=settings.ocr_model, limits=settings.limits)
            recognizers[name].warm_up(quick=True)
    return recognizers


def _is_quick(grant: Grant, cost: Cost) -> bool:
    return cost.quick and grant.writer is None  # A token's writer has to be looked up.


class Service:
    """With `own_loop`, the event loop serves nothing else, so quick work may run on it."""

    def __init__(self, settings: Settings, *, own_loop: bool) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.local_key = settings.local_key or kept_local_key()
        self.writers = Writers(settings.database, settings.quotas, former_owners(settings.api_keys))
        self.recognizers = load_recognizers(settings)
        self.image_memory = MemoryBudget(settings.image_bytes)
        self.held_bodies = HeldBodies(settings.queue_bytes)
        self.stopping = False
        self._quick = LoopLane(settings.queue_size) if own_loop else ThreadLane("quick", 1, settings.queue_size)
        self._ordinary = ThreadLane("ordinary", settings.threads, settings.queue_size)
        self._heavy = ThreadLane("heavy", settings.heavy_threads, settings.queue_size)
        self._learner = Learner(self.writers, settings.queue_size, settings.deadline)
        self._lanes = {"quick": self._quick, "ordinary": self._ordinary, "heavy": self._heavy}
        self._lanes["learning"] = self._learner.lane

    @property
    def hung(self) -> bool:
        """Whether a thread has gone on so long past its job's deadline that it will not come back."""
        longest = max(lane.longest_run() for lane in self._lanes.values() if isinstance(lane, ThreadLane))
        return longest > self.settings.deadline + max(self.settings.deadline, _SHORTEST_GRACE_SECONDS)

    @property
    def crowded(self) -> bool:
        """Whether a small request has just been refused, so that the next may be too."""
        return time.monotonic() < max(self._quick.refused_at, self._ordinary.refused_at) + _CROWDED_SECONDS

    def recognizer(self, name: object = DEFAULT) -> Recognizer:
        if not isinstance(name, str):
            raise Problem(422, "model: expected a string")
        if name not in self.recognizers:
            raise Problem(404, "model: there is no such model; /v1/models lists them", code="no-such-model")
        return self.recognizers[name]

    def keep_place(self, party: Party, grant: Grant, cost: Cost) -> None:
        """Refuse a small body now if `run` would, or keep its place until its task begins."""
        lane = self._quick if _is_quick(grant, cost) else self._ordinary
        lane.keep_place(party, cost.characters)

    def check_heavy_room(self, call: "Call", cost: Cost) -> None:
        """Refuse a large body before it is received, if `run_heavy` would."""
        self._heavy.check_room(call.party, cost.characters)

    async def run(self, call: "Call", work: Callable[[], Value], cost: Cost) -> Value:
        """Run `work`, or refuse with 503 if the queue has no room for it or the deadline passes."""
        if _is_quick(call.grant, cost):
            with suppress(DeadlineError):
                briefly = partial(self._briefly, call, work)
                return await self._quick.run(briefly, cost.characters, call.party, call.deadline)
        return await self._run_with_profiles(self._ordinary, call, work, cost)

    async def run_heavy(self, call: "Call", work: Callable[[], Value], cost: Cost) -> Value:
        """As `run`, for images, files and large bodies."""
        return await self._run_with_profiles(self._heavy, call, work, cost)

    def report_queues(self) -> None:
        """Bring the metric of the queues' depths up to date."""
        for name, lane in self._lanes.items():
            metrics.QUEUE.labels(name).set(lane.waiting)

    async def _run_with_profiles(self, lane: ThreadLane, call: "Call", work: Callable[[], Value], cost: Cost) -> Value:
        try:
            return await lane.run(work, cost.characters, call.party, call.deadline)
        except UnlearntError as error:
            unlearnt = error.subjects
            traceback.clear_frames(error.__traceback__)  # They hold the parsed body.
        for subject in unlearnt:
            call.profiles[subject] = await self._learner.learn(subject, call.party, call.deadline)
        return await lane.run(work, cost.characters, call.party, call.deadline)

    def _briefly(self, call: "Call", work: Callable[[], Value]) -> Value:
        # Busy threads share the core, so the same work takes that much longer by the clock.
        seconds = _QUICK_SECONDS * (1 + self._ordinary.busy + self._heavy.busy)
        call.interrupt_at = time.monotonic() + seconds
        try:
            return work()
        finally:
            call.interrupt_at = math.inf


@dataclass(slots=True, eq=False)
class Call:
    """Times are on the clock of `time.monotonic`. `grant` is what the caller's key allows."""

    service: Service
    id: str
    headers: dict[bytes, bytes]
    grant: Grant = NO_KEY
    party: Party = field(default_factory=Party)
    deadline: float = 0.0
    interrupt_at: float = math.inf  # Set while the quick lane tries the work.
    profiles: dict[Subject, Adaptation] = field(default_factory=dict)
    _mark: float = 0.0

    @property
    def stop_at(self) -> float:
        """When a recognition that begins now has to give up."""
        return min(self.deadline, self.interrupt_at)

    def start_clock(self) -> None:
        self._mark = time.monotonic()
        self.deadline = self._mark + self.service.settings.deadline

    def leave_quick_lane(self) -> None:
        """Work that may block, or cannot be stopped, calls this first. It is then begun again on a thread."""
        if self.interrupt_at < math.inf:
            raise DeadlineError

    def check_deadline(self) -> None:
        if time.monotonic() > self.deadline:
            raise DeadlineError

    def image_memory(self, size: int) -> AbstractContextManager[None]:
        """Waits until so many bytes of the memory for images are free, and holds them."""
        return self.service.image_memory.reserved(size, lambda: self.deadline)

    def header(self, name: bytes) -> str:
        return self.headers.get(name, b"").decode("latin-1")

    def observe(self, mode: str, result: Result) -> None:
        """Count one recognition, which took the time since the request's arrival or the one before."""
        latency, confidence = metrics.recognitions(mode)
        now = time.monotonic()
        latency.observe(now - self._mark)
        self._mark = now
        if result.candidates:
            confidence.observe(result.candidates[0].confidence)


def call_of(request: Request) -> Call:
    return request.scope["inkmesh.call"]


def service_of(request: Request) -> Service:
    return call_of(request).service
