"""What a worker holds (`Service`), and what is known of one request (`Call`)."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

from starlette.requests import Request

from inkmesh.base.errors import DeadlineError
from inkmesh.base.results import Result
from inkmesh.pipeline.warm_up import start_compiler
from inkmesh.recognizer import Recognizer
from inkmesh_app import metrics
from inkmesh_app.costs import Work
from inkmesh_app.keys import NO_KEY, Grant, former_owners
from inkmesh_app.lanes import LoopLane, ThreadLane, Value
from inkmesh_app.local_key import kept_local_key
from inkmesh_app.memory import MemoryBudget
from inkmesh_app.problems import Problem
from inkmesh_app.settings import Settings
from inkmesh_app.writers import Writers
from inkmesh_model_store import DEFAULT, find_bundles

_QUICK_SECONDS = 0.05  # Of CPU. What the quick lane has not finished by then starts again in the ordinary lane.
_SHORTEST_GRACE_SECONDS = 5.0


def load_recognizers(settings: Settings) -> dict[str, Recognizer]:
    """Every bundle, checked and having answered once. Workers share it, since they are forked afterwards."""
    recognizers = {}
    with ThreadPoolExecutor(1) as helper:
        helper.submit(start_compiler)
        for name, path in find_bundles(settings.models).items():
            recognizers[name] = Recognizer(path, name=name, ocr_model=settings.ocr_model, limits=settings.limits)
            recognizers[name].warm_up(quick=True)
    return recognizers


class Service:
    """With `own_loop`, the event loop serves nothing else, so quick work may run on it."""

    def __init__(self, settings: Settings, *, own_loop: bool) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.local_key = settings.local_key or kept_local_key()
        self.writers = Writers(settings.database, settings.quotas, former_owners(settings.api_keys))
        self.recognizers = load_recognizers(settings)
        self.image_memory = MemoryBudget(settings.image_bytes)
        self.held_bytes = 0
        self.stopping = False
        self._quick = LoopLane(settings.queue_size) if own_loop else ThreadLane("quick", 1, settings.queue_size)
        self._ordinary = ThreadLane("ordinary", settings.threads, settings.queue_size)
        self._heavy = ThreadLane("heavy", settings.heavy_threads, settings.queue_size)

    @property
    def hung(self) -> bool:
        """Whether a thread has gone on so long past its job's deadline that it will not come back."""
        lanes = (self._quick, self._ordinary, self._heavy)
        longest = max(lane.longest_run() for lane in lanes if isinstance(lane, ThreadLane))
        return longest > self.settings.deadline + max(self.settings.deadline, _SHORTEST_GRACE_SECONDS)

    def recognizer(self, name: object = DEFAULT) -> Recognizer:
        if not isinstance(name, str):
            raise Problem(422, "model: expected a string")
        if name not in self.recognizers:
            raise Problem(404, "model: there is no such model; /v1/models lists them", code="no-such-model")
        return self.recognizers[name]

    async def run(self, call: "Call", work: Work[Value]) -> Value:
        """Run `work`, or refuse with 503 if cheaper work fills the queue or the deadline passes."""
        if work.quick:
            with suppress(DeadlineError):
                return await self._quick.run(lambda: self._briefly(call, work), work.cost, call.deadline)
        return await self._ordinary.run(work.run, work.cost, call.deadline)

    async def run_heavy(self, call: "Call", work: Work[Value]) -> Value:
        """As `run`, for images, files and large bodies."""
        return await self._heavy.run(work.run, work.cost, call.deadline)

    def report_queues(self) -> None:
        """Bring the metric of the queues' depths up to date."""
        for name, lane in (("quick", self._quick), ("ordinary", self._ordinary), ("heavy", self._heavy)):
            metrics.QUEUE.labels(name).set(lane.waiting)

    def _briefly(self, call: "Call", work: Work[Value]) -> Value:
        # Busy threads share the core, so the same work takes that much longer by the clock.
        seconds = _QUICK_SECONDS * (1 + self._ordinary.busy + self._heavy.busy)
        call.interrupt_at = time.monotonic() + seconds
        try:
            return work.run()
        finally:
            call.interrupt_at = math.inf


@dataclass(slots=True)
class Call:
    """Times are on the clock of `time.monotonic`. `grant` is what the caller's key allows."""

    service: Service
    id: str
    headers: dict[bytes, bytes]
    grant: Grant = NO_KEY
    deadline: float = 0.0
    interrupt_at: float = math.inf  # Set while the quick lane tries the work.
    held_bytes: int = 0
    _mark: float = 0.0

    @property
    def stop_at(self) -> float:
        """When a recognition that begins now has to give up."""
        return min(self.deadline, self.interrupt_at)

    def start_clock(self) -> None:
        self._mark = time.monotonic()
        self.deadline = self._mark + self.service.settings.deadline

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
