"""Refusing a flood for a small part of what it costs to call the application, or to open a connection."""

import os
from http import HTTPStatus

import httptools
import orjson
from uvicorn import Config
from uvicorn.server import ServerState

from inkmesh_app.backlog import OVERLOADED
from inkmesh_app.gate import Gate
from inkmesh_app.problems import MEDIA_TYPE, Problem

LARGEST_REQUEST = 2**15  # Bytes, that the door looks at.


class SmallPost:
    """What some bytes hold. `is_whole` if they are one POST, all of it and nothing more."""

    def __init__(self, data: bytes) -> None:
        self.target = self.body = b""
        self.headers: dict[bytes, bytes] = {}
        self.is_whole = self.keeps_alive = False
        self._parser = httptools.HttpRequestParser(self)
        try:
            if data.startswith(b"POST ") and len(data) < LARGEST_REQUEST:
                self._parser.feed_data(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            self.is_whole = False
        del self._parser  # It refers to this object, and a cycle would wait for the collector.

    def on_url(self, url: bytes) -> None:
        self.target = url

    def on_message_begin(self) -> None:
        if self.is_whole:
            raise ValueError("a second request")  # The parser stops with an error of its own.

    def on_header(self, name: bytes, value: bytes) -> None:
        name = name.lower()
        self.headers[name] = b"%b,%b" % (self.headers[name], value) if name in self.headers else value

    def on_body(self, body: bytes) -> None:
        self.body += body

    def on_message_complete(self) -> None:
        self.is_whole = True
        self.keeps_alive = self._parser.should_keep_alive() and self._parser.get_http_version() != "1.0"


class Door:
    """Asks the gate about a small request that has arrived whole. Any other goes the ordinary way."""

    def __init__(self, gate: Gate, config: Config, state: ServerState) -> None:
        self._gate = gate
        self._proxies = config.loaded_app.trusted_hosts
        self._state = state

    @property
    def crowded(self) -> bool:
        """Whether it is worth asking for a `refusal`."""
        return self._gate.crowded

    def refusal(self, data: bytes, address: str, may_stay: bool) -> tuple[bytes, bool] | None:
        """If there is no room for the request in `data`, its 503 and whether the connection stays open."""
        request = SmallPost(data)
        if not request.is_whole:
            return None
        if (hops := request.headers.get(b"x-forwarded-for")) and address in self._proxies:
            address = self._proxies.get_trusted_client_address(hops.decode("latin-1"))[0] or address
        if (added := self._gate.turn_away(request.target, request.headers, address, request.body)) is None:
            return None
        stays = may_stay and request.keeps_alive
        added += self._state.default_headers + [(b"connection", b"close")] * (not stays)
        return _OVERLOADED % b"".join([b"%b: %b\r\n" % header for header in added]), stays


def last_reply(problem: Problem) -> bytes:
    """The problem as it goes on the wire, before the connection is closed."""
    return _on_the_wire(problem) % (b"x-request-id: %b\r\nconnection: close\r\n" % os.urandom(8).hex().encode())


def _on_the_wire(problem: Problem) -> bytes:
    """With a `%b` for more headers."""
    body = orjson.dumps(problem.document())
    headers = {"content-type": MEDIA_TYPE, "content-length": len(body)} | problem.headers
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    head = f"HTTP/1.1 {problem.status} {HTTPStatus(problem.status).phrase}\r\n{lines}%b\r\n"
    return head.encode() + body.replace(b"%", b"%%")


_OVERLOADED = _on_the_wire(Problem(503, OVERLOADED))
