"""Reading a request's body within the limits, and sending its work down the right lane."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from starlette.requests import Request

from inkmesh_app.costs import Cost, cost_of_bytes
from inkmesh_app.json_body import parse_json
from inkmesh_app.lanes import Value
from inkmesh_app.problems import Problem
from inkmesh_app.service import Call, call_of

SMALL_BODY = 2**16  # Bytes. Up to this, JSON parses in a fraction of a millisecond.
_BYTES_A_CONTAINER = 10  # A real point, such as `[123,456],`, takes no fewer.
_IS_COMPRESSED = {b"": False, b"identity": False, b"gzip": True, b"x-gzip": True, b"deflate": True}
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_USUAL_COMPRESSION = 4


@dataclass(frozen=True, slots=True)
class Body:
    """A body that unpacks to more than `SMALL_BODY` stays compressed until its turn comes."""

    data: bytes
    limit: int
    is_compressed: bool = False

    @property
    def is_large(self) -> bool:
        return self.is_compressed or len(self.data) > SMALL_BODY

    @property
    def cost(self) -> Cost:
        return cost_of_bytes(
            max(len(self.data) * _USUAL_COMPRESSION, SMALL_BODY) if self.is_compressed else len(self.data)
        )

    def content(self) -> bytes:
        content = _unpacked(self.data, self.limit) if self.is_compressed else self.data
        if content is None:
            raise Problem(413, f"body: unpacks to more than the limit of {self.limit:,} bytes")
        return content


async def read_body(request: Request) -> Body:
    """The deadline runs from when the body is in, so that a slow link does not use it up."""
    call = call_of(request)
    is_compressed = _IS_COMPRESSED.get(call.headers.get(b"content-encoding", b"").lower())
    if is_compressed is None:
        raise Problem(415, "Content-Encoding: must be gzip or deflate, or left out", {"Accept-Encoding": "gzip"})
    promised = int(call.headers.get(b"content-length", 0))
    _check_size(call, promised)
    if promised > SMALL_BODY:
        call.service.check_heavy_room(call, cost_of_bytes(promised))
    data = await _received(request, call)
    if not data and promised and b"upgrade" in call.headers:
        raise Problem(400, "Upgrade: the server in front of inkmesh dropped the body; start uvicorn with --http h11")
    call.start_clock()
    limit = call.service.settings.max_body_bytes
    if not (is_compressed and data):
        return Body(data, limit)
    small = _unpacked(data, min(SMALL_BODY, limit)) if len(data) <= SMALL_BODY else None
    return Body(data, limit, is_compressed=True) if small is None else Body(small, limit)


async def _received(request: Request, call: Call) -> bytes:
    chunks = []
    size = 0
    while True:
        message = await request.receive()
        if message["type"] != "http.request":
            raise Problem(400, "body: the connection closed before its end")
        chunks.append(message.get("body", b""))
        size += len(chunks[-1])
        _check_size(call, size)
        if size > SMALL_BODY:  # Bytes count as they arrive, not as they are promised. The gate gives them back.
            call.service.held_bodies.hold(call, call.party, size)
        if not message.get("more_body"):
            return b"".join(chunks)


def _check_size(call: Call, size: int) -> None:
    if size > call.service.settings.max_body_bytes:
        raise Problem(413, f"body: larger than the limit of {call.service.settings.max_body_bytes:,} bytes")


def _unpacked(data: bytes, limit: int) -> bytes | None:
    """None if it is longer than `limit`."""
    stream = zlib.decompressobj(_GZIP_OR_ZLIB)
    try:
        content = stream.decompress(data, limit + 1)
    except zlib.error:
        raise Problem(400, "body: damaged, or not compressed as Content-Encoding says") from None
    if len(content) > limit:
        return None
    if not stream.eof or stream.unused_data:
        raise Problem(400, "body: the compressed stream is cut short, or has more bytes after its end")
    return content


async def with_json(
    request: Request,
    work: Callable[[Any], Value],
    estimate: Callable[[bytes], Cost] | None = None,
    *,
    max_containers: int | None = None,
    mend: Callable[[bytes], bytes] = bytes,
) -> Value:
    """Run `work` on the body's JSON. `estimate` costs a small body better than its size does.

    The body waits as bytes and is parsed only when its turn comes, so refusing is cheap and memory stays flat.
    """
    call = call_of(request)
    body = await read_body(request)

    def job() -> Value:
        containers = max(max_containers or body.limit // _BYTES_A_CONTAINER, SMALL_BODY)
        return work(parse_json(mend(body.content()), call.header(b"content-type"), containers))

    if body.is_large:
        return await call.service.run_heavy(call, job, body.cost)
    return await call.service.run(call, job, estimate(body.data) if estimate else body.cost)
