"""Requests that the service's tests share, and plain sockets for clients that misbehave."""

import http.client
import io
import json
import select
import shutil
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
from PIL import Image, ImageDraw

from inkmesh_model_store import SHIPPED
from tests.support import PERSON, TEN, Server, wait_for

CHARACTER = {"strokes": TEN}


def page(rows: int, columns: int) -> list:
    return [
        [[x + 110 * column, y + 150 * row] for x, y in stroke]
        for row in range(rows)
        for column in range(columns)
        for stroke in (TEN, PERSON)[(row + column) % 2]
    ]


def google(strokes: list) -> dict:
    """The ink as a request to Google's routes."""
    return {"requests": [{"ink": [list(zip(*stroke, strict=True)) for stroke in strokes]}]}


LONG_JOB = {"items": [{"strokes": page(1, 250), "mode": "line", "segments": False}] * 200}  # About a minute of work.


def picture(kind: str = "PNG") -> bytes:
    """十."""
    image, saved = Image.new("L", (140, 140), 255), io.BytesIO()
    for stroke in TEN:
        ImageDraw.Draw(image).line([(x + 20, y + 20) for x, y in stroke], 0, 5)
    image.save(saved, kind)
    return saved.getvalue()


def best(reply) -> str:
    assert reply.status_code == 200, reply.text
    return reply.json()["candidates"][0]["text"]


def refusal(reply, status: int) -> str:
    """The detail of a well-formed problem."""
    assert reply.status_code == status, reply.text[:300]
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json()["status"] == status
    assert len(reply.json()["detail"].encode()) < 1024
    return reply.json()["detail"]


def wire(path: str, value: object, **headers: str) -> bytes:
    body = value if isinstance(value, bytes) else json.dumps(value).encode()
    lines = "".join(f"{name.replace('_', '-')}: {text}\r\n" for name, text in headers.items())
    return f"POST {path} HTTP/1.1\r\nHost: localhost\r\n{lines}Content-Length: {len(body)}\r\n\r\n".encode() + body


def connect(server: Server, data: bytes = b"") -> socket.socket:
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    connection.sendall(data)
    return connection


def receive(connection: socket.socket) -> tuple[http.client.HTTPResponse, dict]:
    reply = http.client.HTTPResponse(connection)
    reply.begin()
    return reply, json.loads(reply.read())


def has_news(connection: socket.socket, seconds: float = 0) -> bool:
    """Whether a reply has begun, or the server has closed."""
    return bool(select.select([connection], [], [], seconds)[0])


def copy_of_shipped(folder: Path) -> Path:
    return shutil.copytree(SHIPPED, folder)


@contextmanager
def steady_load(url: str, request: dict = CHARACTER, headers: dict | None = None) -> Iterator[list[int]]:
    """Two clients, one keeping its connection and one not. A dropped request raises at the end."""
    statuses: list[int] = []
    stop = threading.Event()

    def keep_asking(connection: str) -> None:
        with httpx.Client(base_url=url, timeout=60, trust_env=False, headers=headers) as client:
            while not stop.wait(0.005):
                reply = client.post("/v1/recognize", json=request, headers={"connection": connection})
                statuses.append(reply.status_code)

    with ThreadPoolExecutor(2) as pool:
        clients = [pool.submit(keep_asking, connection) for connection in ("keep-alive", "close")]

        def let_some_pass() -> None:
            wanted = len(statuses) + 20
            wait_for(lambda: len(statuses) > wanted or any(client.done() for client in clients))

        try:
            let_some_pass()
            yield statuses
            let_some_pass()
        finally:
            stop.set()
        for client in clients:
            client.result()
