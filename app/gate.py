"""What every request passes through: its id, CORS, the API key, errors, one log line and a count."""

import logging
import random
import re
import time
from collections.abc import Callable
from functools import lru_cache
from ipaddress import IPv6Address

from fastapi import FastAPI
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from inkmesh_app import metrics
from inkmesh_app.access import GOOGLE_PATHS, Access, Headers
from inkmesh_app.backlog import Party
from inkmesh_app.costs import cost_of_google_request, cost_of_request
from inkmesh_app.google.routes import answer as answer_google
from inkmesh_app.keys import Grant
from inkmesh_app.logs import log, write_line, write_line_soon
from inkmesh_app.problems import EXPECTED, Problem, as_problem
from inkmesh_app.routes.recognition import RECOGNIZE, recognize
from inkmesh_app.service import Call, Service

_REQUEST_ID = re.compile(rb"[\w.:-]{1,64}")
_CLIENT_LEFT = 499  # nginx's number for it.
_LEAST_COMPRESSED_BYTES = 500
_COMPRESSION_LEVEL = 4  # Higher ones take several times as long, for a few percent.
_SWAGGER_FILES = "/static-offline-docs/"  # Large, and open to all: compressing them would be cheap to abuse.
_PROBES = ("/health/live", "/health/ready", "/metrics")
# FastAPI's layers would add a tenth to a character's time, and these routes use none of them.
_DIRECT_ROUTES = {RECOGNIZE: recognize} | dict.fromkeys(GOOGLE_PATHS, answer_google)
_ESTIMATES = {RECOGNIZE: cost_of_request} | dict.fromkeys(GOOGLE_PATHS, cost_of_google_request)


async def refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, TimeoutError | MemoryError):
        metrics.REFUSALS.labels("deadline" if isinstance(error, TimeoutError) else "memory").inc()
    return as_problem(error).response()


class Gate:
    """The service as an ASGI application."""

    def __init__(self, api: FastAPI, service: Service) -> None:
        self._api = api
        self._service = service
        self._access = Access(service.settings, service.local_key)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await self._serve(_own_scope(scope), receive, send)
        elif scope["type"] == "lifespan":
            await self._follow_lifespan(receive, send)
        else:
            await send({"type": "websocket.close"})

    @property
    def crowded(self) -> bool:
        """Whether it is worth asking `turn_away`."""
        return self._service.crowded

    def turn_away(self, target: bytes, headers: dict[bytes, bytes], address: str, body: bytes) -> Headers | None:
        """If a small POST would be refused for want of room, count and log it, and return its 503's own headers.

        Otherwise its place is kept for this turn of the event loop.
        """
        raw_path, _, query = target.partition(b"?")
        path = raw_path.decode("latin-1")
        if path not in _ESTIMATES or b"content-encoding" in headers:
            return None
        try:
            grant = self._access.grant(path, query, headers)
            self._service.keep_place(_party(grant, address), grant, _ESTIMATES[path](body))
        except Problem as problem:
            if problem.status == 503:
                request_id = _request_id(headers)
                _record(path, {"method": "POST"}, request_id, 503, 0.0, write_line_soon)
                return [*self._access.cors_headers("POST", path, headers), (b"x-request-id", request_id.encode())]
        return None

    async def _follow_lifespan(self, receive: Receive, send: Send) -> None:
        """The models are loaded already, since a mounted application gets no lifespan events."""
        while (await receive())["type"] == "lifespan.startup":
            await send({"type": "lifespan.startup.complete"})
        self._service.writers.close()
        await send({"type": "lifespan.shutdown.complete"})

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"].removeprefix(scope["root_path"])
        began = time.monotonic()
        headers = dict(scope["headers"])
        request_id = _request_id(headers)
        call = scope["inkmesh.call"] = Call(self._service, request_id, headers)
        call.start_clock()
        added = self._access.cors_headers(scope["method"], path, headers)
        added.append((b"x-request-id", request_id.encode()))
        status = _CLIENT_LEFT

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), *added]
            await send(message)

        try:
            answer = await self._dispatch(call, path, scope, receive)
            if b"gzip" in headers.get(b"accept-encoding", b"") and not path.startswith(_SWAGGER_FILES):
                answer = GZipMiddleware(answer, _LEAST_COMPRESSED_BYTES, _COMPRESSION_LEVEL)
            await answer(scope, receive, send_marked)
        except Exception as error:
            if not isinstance(error, EXPECTED):
                log.error("fault", exc_info=error, extra={"fields": {"request_id": request_id}})
            if status == _CLIENT_LEFT:
                await (await refuse(Request(scope), error))(scope, receive, send_marked)
        finally:
            call.deadline = 0.0  # Work that is still running for a vanished client stops at its next step.
            self._service.held_bodies.release(call)
            _record(path, scope, request_id, status, time.monotonic() - began, write_line)

    async def _dispatch(self, call: Call, path: str, scope: Scope, receive: Receive) -> ASGIApp:
        if scope["method"] == "OPTIONS" and b"access-control-request-method" in call.headers:
            return self._access.preflight(path, call.headers)
        call.grant = self._access.grant(path, scope["query_string"], call.headers)
        call.party = _party(call.grant, scope["client"][0] if scope.get("client") else "")
        if path in _DIRECT_ROUTES and scope["method"] == "POST":
            return await _DIRECT_ROUTES[path](Request(scope, receive))
        return self._api


def _request_id(headers: dict[bytes, bytes]) -> str:
    given = headers.get(b"x-request-id")
    return given.decode() if given and _REQUEST_ID.fullmatch(given) else random.randbytes(8).hex()


def _party(grant: Grant, address: str) -> Party:
    """A secret key is one client, wherever it calls from."""
    if grant.kind in ("secret", "token"):
        return Party(grant.account, grant.writer or "")
    return Party(grant.account, _network(address))


@lru_cache(4096)
def _network(host: str) -> str:
    """An IPv6 host can take any address of its /64."""
    try:
        address = IPv6Address(host)
    except ValueError:
        return host
    return str(address.ipv4_mapped or int(address) >> 64)


def _own_scope(scope: Scope) -> Scope:
    """A copy whose `path` always starts with its `root_path`, so that the key check and the router see one path.

    Servers and proxies differ in whether they leave the prefix on the path.
    """
    root = scope.get("root_path", "").rstrip("/")
    path = scope["path"]
    mounted_at = root.removeprefix(scope.get("app_root_path", "").rstrip("/"))
    for prefix in (root, mounted_at):
        if f"{path}/".startswith(f"{prefix}/"):
            path = path.removeprefix(prefix)
            break
    return {**scope, "root_path": root, "path": root + (path or "/"), "route": None}


def _record(path: str, scope: Scope, request_id: str, status: int, seconds: float, write: Callable[..., None]) -> None:
    # The route's pattern, not the path: a path may hold a writer's id, and has no bound as a label.
    route = path if path in _DIRECT_ROUTES else getattr(scope.get("route"), "path", "other")
    metrics.requests(route, status).inc()
    if log.isEnabledFor(logging.DEBUG if route in _PROBES else logging.INFO):
        fields = {"request_id": request_id, "method": scope["method"], "route": route, "status": status}
        write("info", "request", fields | {"ms": round(seconds * 1000, 2)})
