"""Overload, heavy work, and clients that are slow or gone. Order is asserted, never speed."""

import json
import os
import signal
import socket
import sys
from collections import Counter
from contextlib import ExitStack, contextmanager, suppress

import psutil
import pytest

from inkmesh_app.server.door import SmallPost
from tests.service.helpers import (
    CHARACTER,
    LONG_JOB,
    best,
    connect,
    google,
    has_news,
    page,
    picture,
    receive,
    refusal,
    wire,
)
from tests.service.test_processes import HANGING
from tests.support import INKMESH, TEN, Server, wait_for

QUEUE = 8
PADDED = wire("/v1/recognize", CHARACTER | {"context": " " * 70_000})  # Large enough for the heavy lane.


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    flags = ["--queue-size", QUEUE, "--max-connections", 120, "--client-timeout", 1]
    with Server(tmp_path_factory.mktemp("small"), *flags) as server:
        yield server
        assert not server.events("fault")


@pytest.fixture
def sockets():
    with ExitStack() as stack:
        yield lambda server, data=b"": stack.enter_context(connect(server, data))


@contextmanager
def paused(server):
    (worker,) = server.workers()
    os.kill(worker, signal.SIGSTOP)
    try:
        wait_for(lambda: psutil.Process(worker).status() == psutil.STATUS_STOPPED)
        yield
    finally:
        os.kill(worker, signal.SIGCONT)


def burst(server, connections) -> Counter:
    """One character on each connection, all arriving while the worker is paused."""
    with paused(server):
        for connection in connections:
            connection.sendall(wire("/v1/recognize", CHARACTER))
    assert server.client.get("/health/ready").status_code == 200
    replies = [receive(connection)[0] for connection in connections]
    return Counter((reply.status, reply.getheader("retry-after")) for reply in replies)


def test_at_ten_times_the_queue_the_excess_is_refused_and_memory_is_flat(small, sockets):
    connections = [sockets(small, b"GET /health/live HTTP/1.1\r\n\r\n") for _ in range(10 * QUEUE)]
    assert all(receive(connection)[0].status == 200 for connection in connections)
    refused_before = small.metric("inkmesh_refusals_total", reason="queue")
    assert burst(small, connections) == {(200, None): QUEUE, (503, "1"): 9 * QUEUE}
    assert small.metric("inkmesh_refusals_total", reason="queue") == refused_before + 9 * QUEUE
    worker = psutil.Process(small.workers()[0])
    before = worker.memory_info().rss
    for _ in range(40):
        burst(small, connections)
    assert worker.memory_info().rss - before < 20 * 2**20


@pytest.mark.parametrize("length", [2, 5], ids=["words", "lines"])
@pytest.mark.parametrize("route", ["own", "google"])
def test_characters_that_arrive_behind_a_flood_of_short_lines_are_answered(small, sockets, route, length):
    def request(strokes: list) -> bytes:
        return wire("/request", google(strokes)) if route == "google" else wire("/v1/recognize", {"strokes": strokes})

    connections = [sockets(small, b"GET /health/live HTTP/1.1\r\n\r\n") for _ in range(10 * QUEUE)]
    assert all(receive(connection)[0].status == 200 for connection in connections)
    lines = connections[:-4]
    characters = connections[-4:]
    with paused(small):
        for connection in connections:
            connection.sendall(request(page(1, length if connection in lines else 1)))
    assert [receive(connection)[0].status for connection in characters] == [200] * 4
    assert {receive(connection)[0].status for connection in lines} == {200, 503}


def test_a_flood_on_new_connections_is_refused_in_full_replies_and_shuts_out_no_character(small, sockets):
    line = wire("/v1/recognize", {"strokes": page(1, 4)})
    for _ in range(2):  # The first burst makes the worker expect the second.
        with paused(small):
            lines = [sockets(small, line) for _ in range(5 * QUEUE)]
            character = sockets(small, wire("/v1/recognize", CHARACTER))
        assert receive(character)[0].status == 200
        replies = [receive(connection)[0] for connection in lines]
    assert {(reply.status, reply.getheader("retry-after")) for reply in replies} == {(200, None), (503, "1")}
    assert any(reply.will_close and reply.getheader("x-request-id") for reply in replies)


POST = b"POST /v1/recognize HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}"


@pytest.mark.parametrize("data", [POST[:-1], POST + b"P", POST * 2, POST.replace(b"POST", b"PUT"), b"POST \xff\n"])
def test_the_door_leaves_alone_what_is_not_exactly_one_post(data):
    assert SmallPost(POST).is_whole
    assert not SmallPost(data).is_whole


def test_a_body_is_refused_unparsed_when_there_is_no_room(small, sockets):
    connections = [sockets(small, b"GET /health/live HTTP/1.1\r\n\r\n") for _ in range(QUEUE + 1)]
    assert all(receive(connection)[0].status == 200 for connection in connections)
    # The system reports first whichever connections the worker served just before it paused.
    connections[0].sendall(b"GET /health/live HTTP/1.1\r\n\r\n")
    assert receive(connections[0])[0].status == 200
    with paused(small):
        for connection in connections[:-1]:
            connection.sendall(wire("/v1/recognize", CHARACTER))
        connections[-1].sendall(wire("/v1/recognize", json.dumps(CHARACTER).encode() + b" and no JSON"))
    assert [receive(connection)[0].status for connection in connections] == [200] * QUEUE + [503]


def test_a_refusal_that_the_connection_writes_itself_is_like_any_other(tmp_path, sockets):
    server = Server(tmp_path, "--queue-size", 1, "--threads", 1, "--deadline", 600)
    server.command[: len(INKMESH)] = [sys.executable, "-c", HANGING]
    line = {"strokes": page(1, 9)}
    with server:
        for _ in range(2):
            sockets(server, wire("/v1/suggest", {"context": "hang"}))
        wait_for(lambda: server.metric("inkmesh_queue_depth", lane="ordinary") == 1)
        headers = {"origin": "https://app.example", "x-request-id": "trace-1"}
        usual = server.stranger.post("/v1/recognize/batch", json={"items": [line]}, headers=headers)

        def refused_at_once():  # Only within a second of another refusal, and it is logged as taking no time.
            reply = server.stranger.post("/v1/recognize", json=line, headers=headers)
            return (
                any(event["ms"] == 0 and event["request_id"] == "trace-1" for event in server.events("request"))
                and reply
            )

        own = wait_for(refused_at_once)
        assert "overloaded" in refusal(own, 503)
        assert (own.content, dict(own.headers) | {"date": ""}) == (usual.content, dict(usual.headers) | {"date": ""})
        # On a busy machine a character can overrun the quick lane, and then it meets the full one.
        read = wait_for(lambda: (reply := server.stranger.post("/v1/recognize", json=CHARACTER)).is_success and reply)
        assert best(read) == "十"
        assert server.metric("inkmesh_requests_total", route="/v1/recognize", status="503")

        closing = sockets(server, wire("/request", google(line["strokes"]), connection="close"))
        assert (receive(closing)[0].status, closing.recv(1)) == (503, b"")
        assert receive(sockets(server, wire("/v1/recognize", line, x_forwarded_for="203.0.113.9")))[0].status == 200


PARTIES = {
    "keys": ({"authorization": "Bearer one"}, {"authorization": "Bearer other"}),
    "addresses": tuple({"authorization": "Bearer page", "x_forwarded_for": f"203.0.113.{n}"} for n in (1, 2)),
    "IPv6 networks": tuple({"authorization": "Bearer page", "x_forwarded_for": f"2001:db8:{n}::%x"} for n in (1, 2)),
}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    keys = {"INKMESH_API_KEYS": "one,other", "INKMESH_PAGE_KEYS": "page"}
    with Server(tmp_path_factory.mktemp("shared"), "--queue-size", QUEUE, "--deadline", 600, env=keys) as server:
        yield server


@pytest.mark.parametrize("parties", PARTIES)
def test_a_flood_of_cheap_requests_shuts_out_no_other_party(shared, sockets, parties):
    def request(party: int, number: int, strokes: list) -> bytes:
        headers = {name: text.replace("%x", f"{number:x}") for name, text in PARTIES[parties][party].items()}
        return wire("/v1/recognize", {"strokes": strokes}, **headers)

    connections = [sockets(shared, b"GET /health/live HTTP/1.1\r\n\r\n") for _ in range(10 * QUEUE)]
    assert all(receive(connection)[0].status == 200 for connection in connections)
    with paused(shared):
        for number, connection in enumerate(connections):
            connection.sendall(request(1, number, page(1, 2)) if number % 25 == 24 else request(0, number, TEN))
    statuses = [receive(connection)[0].status for connection in connections]
    assert statuses[24::25] == [200] * 3
    assert statuses.count(503) == 9 * QUEUE


def test_long_batches_of_one_key_shut_out_no_other(shared, sockets):
    one, other = PARTIES["keys"]
    jobs = [sockets(shared, wire("/v1/recognize/batch", LONG_JOB, **one)) for _ in range(QUEUE + 2)]
    wait_for(lambda: shared.metric("inkmesh_queue_depth", lane="heavy") == QUEUE)
    assert best(shared.client.post("/v1/recognize/image", content=picture(), headers=other)) == "十"
    assert not any(map(has_news, jobs))


def test_heavy_work_holds_up_no_character_and_vanished_clients_leave_the_queue(tmp_path, sockets):
    flags = ["--heavy-threads", 1, "--queue-size", 2, "--deadline", 600]
    with Server(tmp_path, *flags) as server:
        jobs = [sockets(server, wire("/v1/recognize/batch", LONG_JOB)) for _ in range(3)]
        wait_for(lambda: server.metric("inkmesh_queue_depth", lane="heavy") == 2)
        assert receive(sockets(server, wire("/v1/recognize/batch", LONG_JOB)))[0].status == 503
        for _ in range(20):
            assert best(server.client.post("/v1/recognize", json=CHARACTER)) == "十"
        assert not any(map(has_news, jobs))

        for job in jobs:
            job.close()
        wait_for(lambda: server.metric("inkmesh_requests_total", status="499") == 3)
        assert server.metric("inkmesh_queue_depth") == 0
        assert receive(sockets(server, PADDED))[0].status == 200  # The running one was given up too.


def test_a_request_past_its_deadline_gets_503_and_frees_its_thread(tmp_path, sockets):
    with Server(tmp_path, "--deadline", 1, "--heavy-threads", 1) as server:
        reply = server.client.post("/v1/recognize/batch", json=LONG_JOB)
        assert "deadline" in refusal(reply, 503)
        assert reply.headers["retry-after"] == "1"
        assert server.metric("inkmesh_refusals_total", reason="deadline") == 1
        wait_for(lambda: receive(sockets(server, PADDED))[0].status == 200, 10)


def test_large_bodies_are_held_only_up_to_the_budget(tmp_path, sockets):
    with Server(tmp_path, "--queue-bytes", 100_000) as server:
        unfinished = sockets(server, PADDED[:-1])
        wait_for(lambda: receive(sockets(server, PADDED))[0].status == 503)
        assert best(server.client.post("/v1/recognize", json=CHARACTER)) == "十"
        unfinished.close()
        wait_for(lambda: receive(sockets(server, PADDED))[0].status == 200)


@pytest.mark.parametrize("sent", [20, 100, 69_000], ids=["headers", "body", "large body"])
def test_a_stalled_request_gets_408(small, sockets, sent):
    assert receive(sockets(small, PADDED[:sent]))[1]["status"] == 408


def test_a_silent_connection_is_closed(small, sockets):
    with suppress(ConnectionResetError):
        assert sockets(small).recv(1) == b""


def test_a_trickle_does_not_keep_a_place(small, sockets):
    connection = sockets(small, PADDED[:100])
    with suppress(ConnectionError):
        for index in range(100, 400):
            if has_news(connection, 0.1):
                break
            connection.send(PADDED[index : index + 1])
        else:
            pytest.fail("still being served")
    assert has_news(connection)


def test_a_slow_but_steady_upload_is_served(small, sockets):
    connection = sockets(small)
    for start in range(0, len(PADDED), 4000):  # In all, longer than the timeout.
        assert not has_news(connection, 0.1)
        connection.sendall(PADDED[start : start + 4000])
    assert receive(connection)[0].status == 200


def test_a_client_that_never_reads_is_dropped(small):
    before = small.metric("inkmesh_refusals_total", reason="slow_client")
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.connect(("127.0.0.1", small.port))
        connection.sendall(b"GET /static-offline-docs/swagger-ui-bundle.js HTTP/1.1\r\n\r\n" * 20)
        wait_for(lambda: small.metric("inkmesh_refusals_total", reason="slow_client") > before)


def test_connections_that_arrive_at_once_are_all_served_up_to_the_limit(tmp_path, sockets):
    with Server(tmp_path, "--max-connections", 100) as server:
        with paused(server):
            connections = [sockets(server, b"GET /health/live HTTP/1.1\r\n\r\n") for _ in range(95)]
        assert [receive(connection)[0].status for connection in connections] == [200] * 95
        assert not server.metric("inkmesh_refusals_total", reason="connections")


def test_a_connection_that_has_to_make_way_gets_a_503(small, sockets):
    first = sockets(small)
    for _ in range(130):
        sockets(small)
    reply, problem = receive(first)
    assert (reply.status, reply.getheader("retry-after"), problem["code"]) == (503, "1", "overloaded")


def test_idle_connections_cannot_shut_out_a_probe(small, sockets):
    with paused(small):  # So that they all arrive at once.
        for _ in range(250):
            sockets(small)
        probe = sockets(small, b"GET /health/live HTTP/1.1\r\n\r\n")
    assert receive(probe)[1] == {"status": "ok"}
    assert psutil.Process(small.workers()[0]).num_fds() < 160
