"""Writers across replicas, kills and database faults."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import httpx

from tests.support import PERSON, TEN, Server, wait_for

PATH = "/v1/writers/mei/samples"
SPIRAL = [[[50, 50], [60, 45], [58, 62], [38, 60], [36, 35], [72, 30], [76, 76], [22, 78], [18, 14]]]


def teach(server, label, strokes):
    return server.client.post(PATH, json={"samples": [{"label": label, "strokes": strokes}]})


def read(server, strokes):
    reply = server.client.post("/v1/recognize", json={"strokes": strokes, "writer": "mei"})
    return reply.raise_for_status().json()


def texts(server, strokes):
    return [candidate["text"] for candidate in read(server, strokes)["candidates"]]


def test_replicas_see_each_change_and_a_kill_loses_nothing_acknowledged(database, tmp_path):
    with Server(tmp_path, "--database", database) as one, Server(tmp_path, "--database", database) as other:
        teach(one, "十", TEN).raise_for_status()
        assert "☃" not in texts(other, SPIRAL)  # Now `other` has a profile in memory.
        teach(one, "☃", SPIRAL).raise_for_status()
        assert texts(other, SPIRAL)[0] == "☃"
        one.client.delete(f"{PATH}/2").raise_for_status()
        assert "☃" not in texts(other, SPIRAL)
        one.client.delete("/v1/writers/mei").raise_for_status()
        teach(one, "☂", SPIRAL).raise_for_status()
        assert texts(other, SPIRAL)[0] == "☂"

        acknowledged = []

        def write_until_killed(name):
            for index in count():
                pair = [{"label": f"{name}{index}", "strokes": strokes} for strokes in (TEN, PERSON)]
                try:
                    one.client.post(PATH, json={"samples": pair}).raise_for_status()
                except httpx.TransportError:
                    return
                acknowledged.append(f"{name}{index}")

        with ThreadPoolExecutor() as pool:
            writing = [pool.submit(write_until_killed, name) for name in "abc"]
            try:
                wait_for(lambda: len(acknowledged) >= 30)
            finally:
                other.kill()
                one.kill()
        for future in writing:
            future.result()

    with Server(tmp_path, "--database", database) as restarted:
        stored = [json.loads(line)["label"] for line in restarted.client.get(PATH).content.splitlines()]
        assert set(acknowledged) <= set(stored)
        assert all(stored.count(label) == 2 for label in stored[1:])  # No write is there by half.


def test_recognition_answers_with_a_warning_while_postgresql_is_away(postgres, tmp_path):
    def check_degraded():
        reply = read(server, TEN)
        assert reply["candidates"][0]["text"] == "十"
        assert reply["warning_codes"] == ["writer-unavailable"]
        assert "the writer database" in reply["warnings"][0]
        assert server.client.get("/health/ready").is_success

    database = postgres.create_database()
    postgres.crash()
    with Server(tmp_path, "--database", database) as server:
        check_degraded()
        refused = teach(server, "☃", SPIRAL)
        assert refused.status_code == 503
        assert "retry-after" in refused.headers
        assert str(postgres.port) not in refused.text

        postgres.start()
        teach(server, "☃", SPIRAL).raise_for_status()
        postgres.crash()
        check_degraded()
        postgres.start()
        assert texts(server, SPIRAL)[0] == "☃"

        with postgres.frozen():
            for _ in range(3):
                check_degraded()
        wait_for(lambda: not read(server, TEN)["warnings"])
        assert texts(server, SPIRAL)[0] == "☃"
