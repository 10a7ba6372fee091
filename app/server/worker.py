"""One worker process: it accepts from the shared socket and serves until it is told to end."""

import asyncio
import contextlib
import gc
import os
import signal
import socket
import sys
import time
from email.utils import formatdate
from itertools import islice
from operator import attrgetter
from typing import cast

import uvicorn
import uvloop
from uvicorn.server import ServerState

from inkmesh_app import metrics
from inkmesh_app.gate import Gate
from inkmesh_app.memory import return_large_blocks
from inkmesh_app.server.connection import TOO_MANY_CONNECTIONS, Connection
from inkmesh_app.server.door import LARGEST_REQUEST, Door, last_reply
from inkmesh_app.server.pulse import Pulse
from inkmesh_app.service import Service

RETIRE = signal.SIGUSR1  # Another worker has taken over: finish without closing on anyone.
STOP = (signal.SIGTERM, signal.SIGINT)
_TICK_SECONDS = 0.1
_IDLE_GRACE_SECONDS = 0.3  # At a stop, for a request that is already on its way.
_LARGEST_ACCEPT = 256
_EVICTED_SHARE = 32  # One in so many connections makes way at a time.
_SWEPT_A_SECOND = 4000  # Connections. Looking at thousands on every tick would take a tenth of the core.


class Worker:
    def __init__(self, gate: Gate, service: Service, listener: socket.socket) -> None:
        self._service = service
        self._settings = service.settings
        self._listener = listener
        self._supervisor = os.getpid()
        # Made before the fork, so that a retiring worker can pass its idle connections to any new one.
        self._hand_over, self._take_over = socket.socketpair(type=socket.SOCK_DGRAM)
        self._hand_over.setblocking(False)
        self._take_over.setblocking(False)
        self._config = uvicorn.Config(
            gate,
            http=Connection,
            ws="none",
            interface="asgi3",
            lifespan="off",
            log_config=None,
            access_log=False,
            timeout_keep_alive=cast(int, service.settings.keep_alive),
        )
        self._config.load()
        self._state = ServerState()
        self._door = Door(gate, self._config, self._state)
        self._connections = cast(set[Connection], self._state.connections)
        self._opening: dict[asyncio.Task[None], Connection] = {}  # Some are in `_connections` already.
        self._accept_at_once = 1
        self._next_sweep = 0.0
        self._retiring = False

    def run(self, pulse: Pulse) -> None:
        """In the forked process. `pulse` beats for as long as the event loop turns."""
        # A character gives up the GIL at each compiled step, and waits this long to get it back.
        sys.setswitchinterval(0.0002)
        gc.set_threshold(20_000, 20, 50)  # Parsing makes a list a point, and none of them in a cycle.
        return_large_blocks()
        uvloop.run(self._serve(pulse))

    async def _serve(self, pulse: Pulse) -> None:
        loop = asyncio.get_running_loop()
        for number in (*STOP, RETIRE):
            loop.add_signal_handler(number, self._end, number)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        loop.add_reader(self._listener, self._accept)
        loop.add_reader(self._take_over, self._adopt)
        while not self._retiring:
            await self._tick(pulse)

        await self._drain(pulse)
        self._service.writers.close()

    async def _drain(self, pulse: Pulse) -> None:
        loop = asyncio.get_running_loop()
        loop.remove_reader(self._listener)
        loop.remove_reader(self._take_over)
        if self._service.stopping:
            self._accept_at_once = self._settings.max_connections
            self._accept()  # Those that the system has let in already.
        self._listener.close()
        for connection in self._connections:
            connection.retire()
        close_idle_after = time.monotonic() + _IDLE_GRACE_SECONDS
        while self._connections or self._opening:
            for connection in [connection for connection in self._connections if connection.idle]:
                if not self._service.stopping:
                    self._pass_on(connection)
                elif time.monotonic() > close_idle_after:
                    connection.transport.close()
            await self._tick(pulse)

    def _pass_on(self, connection: Connection) -> None:
        """The client notices nothing, and its next request meets the new models."""
        if not connection.transport.is_closing():
            descriptor = connection.transport.get_extra_info("socket").fileno()
            with contextlib.suppress(OSError):  # The channel is full: the next tick tries again.
                socket.send_fds(self._hand_over, [b"."], [descriptor])
                connection.transport.close()

    def _adopt(self) -> None:
        with contextlib.suppress(BlockingIOError):  # Another worker was first.
            for descriptor in socket.recv_fds(self._take_over, 1, 1)[1]:
                self._admit(socket.socket(fileno=descriptor), self._settings.keep_alive)

    def _end(self, number: int) -> None:
        self._retiring = True
        self._service.stopping |= number in STOP

    async def _tick(self, pulse: Pulse) -> None:
        pulse.beat(hung=self._service.hung)
        self._state.default_headers = [(b"date", formatdate(usegmt=True).encode())]
        self._service.report_queues()
        if (now := time.monotonic()) >= self._next_sweep:
            for connection in list(self._connections):
                connection.sweep(now)
            self._next_sweep = now + len(self._connections) / _SWEPT_A_SECOND
        if os.getppid() != self._supervisor:
            self._end(signal.SIGTERM)
        await asyncio.sleep(_TICK_SECONDS)

    def _accept(self) -> None:
        """One at a time spreads connections over the workers; more at once keeps up with a flood.

        Without the latter a flood would wait unseen in the system's backlog, and probes behind it.
        """
        for _ in range(self._accept_at_once):
            # A connection that is still opening cannot be dropped to make room, so the rest wait for the next turn.
            if 2 * len(self._opening) >= self._settings.max_connections and not self._service.stopping:
                return
            try:
                client, address = self._listener.accept()
            except OSError:  # None is left, or another worker was first.
                self._accept_at_once = 1
                return
            if not (self._door.crowded and self._refuse_unopened(client, address[0])):
                self._admit(client, self._settings.client_timeout)
        self._accept_at_once = min(2 * self._accept_at_once, _LARGEST_ACCEPT)

    def _refuse_unopened(self, client: socket.socket, address: str) -> bool:
        """Answer 503 and close, if the request is in already and there is no room for it."""
        try:
            data = client.recv(LARGEST_REQUEST, socket.MSG_PEEK | socket.MSG_DONTWAIT)
        except OSError:
            return False
        if refusal := self._door.refusal(data, address, may_stay=False):
            _turn_away(client, refusal[0])
        return refusal is not None

    def _admit(self, client: socket.socket, patience: float) -> None:
        if self._is_full():
            metrics.REFUSALS.labels("connections").inc()
            if not self._make_room():
                _turn_away(client, last_reply(TOO_MANY_CONNECTIONS))
                return
        connection = Connection(self._settings, self._door, config=self._config, server_state=self._state, app_state={})
        connection.due = time.monotonic() + patience
        task = asyncio.create_task(self._open(connection, client))
        self._opening[task] = connection
        task.add_done_callback(self._opening.pop)

    def _is_full(self) -> bool:
        room = self._settings.max_connections - len(self._connections)
        return len(self._opening) >= room and sum(c not in self._connections for c in self._opening.values()) >= room

    def _make_room(self) -> bool:
        """Drop the clients that have kept us waiting longest, so that the slow cannot shut others out."""
        waiting = sorted((c for c in self._connections if not c.working), key=attrgetter("due"))
        silent = (c for c in waiting if c.transport.is_closing() or not c.unread)
        slowest = list(islice(silent, 1 + self._settings.max_connections // _EVICTED_SHARE))
        for connection in slowest:
            self._connections.discard(connection)
            connection.make_way()
        return bool(slowest)

    async def _open(self, connection: Connection, client: socket.socket) -> None:
        try:
            await asyncio.get_running_loop().connect_accepted_socket(lambda: connection, client)
        except OSError:
            client.close()
        if self._retiring:
            connection.retire()


def _turn_away(client: socket.socket, reply: bytes) -> None:
    with client, contextlib.suppress(OSError):
        client.send(reply, socket.MSG_DONTWAIT)
        client.recv(2**16, socket.MSG_DONTWAIT)  # Closing on unread bytes would reset the connection.
