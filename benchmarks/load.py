"""Load for a server on loopback, from a client far lighter than the server."""

import selectors
import socket
import threading
import time
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import cast

import httptools
import numpy as np

from tests.service.helpers import connect, receive
from tests.support import Server

PROBE = b"GET /health/ready HTTP/1.1\r\n\r\n"
LOST = 0  # In place of a status: the connection ended before the reply.


@dataclass
class Run:
    seconds: float = 0.0
    sending_seconds: float = 0.0  # The rest was spent waiting for the last replies.
    statuses: Counter[int] = field(default_factory=Counter)
    latencies: list[float] = field(default_factory=list)  # Of the requests that were served.

    @property
    def rate(self) -> float:
        return self.statuses[200] / self.seconds

    def percentile_ms(self, percent: float) -> float:
        return 1000 * float(np.percentile(self.latencies or [np.nan], percent))


class _Client:
    def __init__(self, connection: socket.socket, run: Run, idle: "deque[_Client]") -> None:
        self.connection = connection
        self.parser = httptools.HttpResponseParser(self)
        self._run = run
        self._idle = idle
        self._sent = 0.0
        self.is_waiting = False
        idle.append(self)

    def send(self, request: bytes) -> None:
        self._sent = time.perf_counter()
        self.is_waiting = True
        self.connection.sendall(request)

    def on_message_complete(self) -> None:
        self.finish(self.parser.get_status_code())

    def finish(self, status: int) -> None:
        if not self.is_waiting:
            return
        self.is_waiting = False
        self._run.statuses[status] += 1
        if status == 200:
            self._run.latencies.append(time.perf_counter() - self._sent)
        self._idle.append(self)


def drive(server: Server, requests: list[bytes], connections: int, seconds: float, per_second: float = 1e9) -> Run:
    """Each connection sends again as soon as it is answered, up to `per_second` in all."""
    run = Run(sending_seconds=seconds)
    idle = deque[_Client]()
    queue = cycle(requests)
    sent = 0
    with ExitStack() as stack, selectors.DefaultSelector() as selector:
        for _ in range(connections):
            client = _Client(stack.enter_context(connect(server)), run, idle)
            selector.register(client.connection, selectors.EVENT_READ, client)
        began = time.perf_counter()
        while run.seconds < seconds or len(idle) < connections:
            while idle and run.seconds < seconds and sent <= run.seconds * per_second:
                idle.popleft().send(next(queue))
                sent += 1
            _receive(selector, 0.001 if idle else None)
            run.seconds = time.perf_counter() - began
    return run


def at_fixed_rates(server: Server, streams: list[list[bytes]], seconds: float, *, late: bool = False) -> list[Run]:
    """Spread each stream's requests evenly over `seconds`, whether or not the earlier ones are answered.

    Each has a connection of its own, which stays open. With `late`, it is made only when the request is due.
    """
    runs = [Run() for _ in streams]
    with ExitStack() as stack, selectors.DefaultSelector() as selector:

        def new_client(run: Run) -> _Client:
            client = _Client(stack.enter_context(connect(server)), run, deque())
            selector.register(client.connection, selectors.EVENT_READ, client)
            return client

        plan = [
            (seconds * number / len(requests), run, None if late else new_client(run), request)
            for requests, run in zip(streams, runs, strict=True)
            for number, request in enumerate(requests, 1)
        ]
        with connect(server, PROBE) as last:  # Once it is answered, all before it have been accepted.
            receive(last)
        began = time.perf_counter()
        for due, run, client, request in sorted(plan, key=lambda planned: planned[0]):
            while (wait := began + due - time.perf_counter()) > 0:
                _receive(selector, wait)
            (client or new_client(run)).send(request)
        sending_seconds = time.perf_counter() - began
        while sum(run.statuses.total() for run in runs) < len(plan):
            _receive(selector, None)
        seconds = time.perf_counter() - began
    return [replace(run, seconds=seconds, sending_seconds=sending_seconds) for run in runs]


def _receive(selector: selectors.BaseSelector, timeout: float | None) -> None:
    for key, _ in selector.select(timeout):
        client = cast(_Client, key.data)
        data = b""
        with suppress(ConnectionResetError):
            data = client.connection.recv(2**16)
        if not data:
            selector.unregister(client.connection)
            client.finish(LOST)
        elif client.is_waiting:
            client.parser.feed_data(data)


@contextmanager
def repeating(server: Server, request: bytes, pause: float = 0) -> Iterator[list[float]]:
    """Send a request again and again meanwhile, each time on a new connection. Gives the seconds it took."""
    times: list[float] = []
    stop = threading.Event()

    def repeat() -> None:
        while not stop.wait(pause):
            began = time.perf_counter()
            with connect(server, request) as connection:
                assert receive(connection)[0].status == 200
            times.append(time.perf_counter() - began)

    with ThreadPoolExecutor(1) as pool:
        sender = pool.submit(repeat)
        try:
            yield times
        finally:
            stop.set()
        sender.result()
