"""uvicorn's HTTP connection, with the bounds that it lacks: on headers, slow clients and vanished ones."""

import asyncio
import contextlib
import fcntl
import termios
import time
from typing import Any

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol, RequestResponseCycle

from inkmesh_app import metrics
from inkmesh_app.problems import Problem
from inkmesh_app.server.door import Door, last_reply
from inkmesh_app.settings import Settings

_MAX_HEAD_BYTES = 2**16
_MAX_PIPELINED = 128
_SLOWEST_BYTES_A_SECOND = 4096
TOO_MANY_CONNECTIONS = Problem(503, "the service has too many connections; try again shortly")


class Connection(HttpToolsProtocol):
    """`due` is when the client must next have done something. The worker's sweep enforces it.

    Bytes earn a client time at the slowest rate that we put up with, up to the timeout ahead, so
    both a stall and a trickle run out.
    """

    def __init__(self, settings: Settings, door: Door, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._door = door
        self.due = time.monotonic() + settings.client_timeout
        self._retired = False
        self._timeout = settings.client_timeout
        self._application = self.app
        self.app = self._answer
        self._answering: tuple[asyncio.Task[Any], RequestResponseCycle] | None = None
        self._receiving = False
        self._head_bytes: int | None = 0  # None once the headers are in.
        self._keep_alive = True
        self._unsent = 0

    @property
    def working(self) -> bool:
        """Whether the client is waiting for us."""
        answering = self.cycle is not None and not self.cycle.response_complete
        return answering and (not self._receiving or bool(self.pipeline))

    @property
    def idle(self) -> bool:
        return not (self.working or self._receiving or self.transport.get_write_buffer_size())

    @property
    def unread(self) -> bool:
        """Whether the client has sent bytes that the event loop has not come to yet."""
        descriptor = self.transport.get_extra_info("socket").fileno()
        return fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4)) != bytes(4)

    def make_way(self) -> None:
        """Close for the sake of a newer connection. A request that is on its way finds a 503 waiting."""
        if not self.transport.get_write_buffer_size():
            self._refuse(TOO_MANY_CONNECTIONS)
        self.transport.abort()

    def retire(self, within: float = 0) -> None:
        """Close after the next reply, and say so in it: closing unannounced could drop a request."""
        self._retired = True
        if self.working and not self.cycle.response_started:
            self.cycle.keep_alive = False

    def sweep(self, now: float) -> None:
        unsent = self.transport.get_write_buffer_size()
        if unsent:
            if not self._unsent or unsent > self._unsent:
                self.due = now + self._timeout
            else:
                self._earn(self._unsent - unsent)
        elif self.working:
            self.due = now + self._timeout
        elif not self._receiving and self.cycle is not None:
            self.due = max(self.due, now + self._timeout)  # The keep-alive timer sees to it.
        self._unsent = unsent
        if now <= self.due:
            return
        if self._receiving or unsent:
            metrics.REFUSALS.labels("slow_client").inc()
        if self._receiving and not unsent:
            self._refuse(Problem(408, "the request arrived too slowly"))
        self.transport.abort()

    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        if self._door.crowded and self.idle and self._turn_away(data):
            return
        if self._head_bytes is not None:
            self._head_bytes += len(data)
        elif not self.cycle.response_complete:  # The rest of a refused body earns no time.
            self._earn(len(data))
        self._parse(data)
        if self._receiving and (self._head_bytes or 0) > _MAX_HEAD_BYTES:
            self._refuse(Problem(431, f"the address and headers are over {_MAX_HEAD_BYTES:,} bytes"))

    def on_message_begin(self) -> None:
        super().on_message_begin()
        self._receiving = True
        self.due = time.monotonic() + self._timeout

    def on_headers_complete(self) -> None:
        if len(self.pipeline) >= _MAX_PIPELINED:
            raise OverflowError("too many pipelined requests")  # The parser turns it into a 400.
        if self.parser.should_upgrade():
            return
        super().on_headers_complete()
        self._head_bytes = None
        # Closing on a body that is still coming would reset the connection, and lose an early refusal.
        self._keep_alive = self.cycle.keep_alive
        self.cycle.keep_alive = True

    def on_message_complete(self) -> None:
        if self.parser.should_upgrade():
            return
        super().on_message_complete()
        self._receiving = False
        self._head_bytes = 0
        self.cycle.keep_alive = self._keep_alive and not self._retired
        if not self.pipeline:
            self.flow.resume_reading()  # A large body pauses it, and only reading shows that a client left.
        if self.cycle.response_complete:
            self.on_response_complete()  # Starts the keep-alive timer, which the late bytes stopped.
            if not self.cycle.keep_alive:
                self.transport.close()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self._answering is not None:
            task, cycle = self._answering
            cycle.disconnected = True  # Of pipelined requests, uvicorn tells only the last.
            if not cycle.response_complete:
                task.cancel()  # Takes its request out of the queue.

    async def _answer(self, scope: Any, receive: Any, send: Any) -> None:
        task = asyncio.current_task()
        assert task is not None
        answering = self._answering = (task, send.__self__)
        with contextlib.suppress(asyncio.CancelledError):
            await self._application(scope, receive, send)
        if self._answering is answering:
            self._answering = None

    def _turn_away(self, data: bytes) -> bool:
        """Write the 503, if there is no room for the request."""
        refusal = self._door.refusal(data, self.client[0] if self.client else "", may_stay=not self._retired)
        if refusal is None:
            return False
        reply, stays = refusal
        self.transport.write(reply)
        self.due = time.monotonic() + self.timeout_keep_alive
        self.on_response_complete()
        if not stays:
            self.transport.close()
        return True

    def _parse(self, data: bytes) -> None:
        """An offer to change protocols, such as `Upgrade: h2c`, is declined by answering in HTTP/1.1.

        The parser stops at such a request's body, so a new one is given the request without the offer.
        """
        while True:
            try:
                self.parser.feed_data(data)
                return
            except httptools.HttpParserUpgrade as upgrade:
                if self.parser.get_method() == b"CONNECT":
                    break
                data = self._head_without_upgrade() + data[upgrade.args[0] :]
                self.parser = httptools.HttpRequestParser(self)
            except httptools.HttpParserError:
                break
        self._refuse(Problem(400, "not a valid HTTP/1.1 request; percent-encode the address"))

    def _head_without_upgrade(self) -> bytes:
        start = b"%b %b HTTP/%b" % (self.parser.get_method(), self.url, self.parser.get_http_version().encode())
        headers = [b"%b: %b" % (name, value) for name, value in self.headers if name != b"upgrade"]
        return b"\r\n".join([start, *headers, b"", b""])

    def _earn(self, size: int) -> None:
        self.due = min(self.due + size / _SLOWEST_BYTES_A_SECOND, time.monotonic() + self._timeout)

    def _refuse(self, problem: Problem) -> None:
        answered = self._head_bytes is None and self.cycle.response_started
        if not answered and not self.transport.is_closing():
            self.transport.write(last_reply(problem))
        self.transport.close()
