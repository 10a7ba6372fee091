"""docker-compose.yml's `replicas` profile without Docker: its nginx.conf, two replicas, PostgreSQL."""

import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import yaml

from tests.postgres import Postgres
from tests.service.helpers import CHARACTER, best, refusal, steady_load
from tests.service.names import name_server
from tests.support import PERSON, ROOT, TEN, Server, free_port, need_program, wait_for

KEY = {"authorization": "Bearer secret"}
PAGE = {"origin": "https://app.example"}
SAMPLES = "/v1/writers/mei/samples"
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
(ALIAS,) = {SERVICES[name]["networks"]["default"]["aliases"][0] for name in SERVICES["proxy"]["depends_on"]}


@contextmanager
def nginx(addresses: list[str], replicas_port: int) -> Iterator[httpx.Client]:
    """The shipped configuration, with only its ports, paths and name server changed."""
    program = need_program("nginx")
    port = free_port()
    with tempfile.TemporaryDirectory() as name, name_server({ALIAS: addresses}) as names_port:
        folder = Path(name)
        folder.chmod(0o755)  # Started by root, its workers run as nobody.
        log = folder / "log"
        changes = {
            "/tmp/": f"{folder}/",
            "/dev/stdout": str(log),
            "listen 8080": f"listen 127.0.0.1:{port}",
            "127.0.0.11": f"127.0.0.1:{names_port}",
            f"{ALIAS}:8000": f"{ALIAS}:{replicas_port}",
        }
        configuration = (ROOT / "deploy/nginx.conf").read_text()
        for old, new in changes.items():
            assert old in configuration
            configuration = configuration.replace(old, new)
        (folder / "nginx.conf").write_text(configuration)
        command = [program, "-c", folder / "nginx.conf", "-e", "stderr", "-g", "daemon off;"]
        with log.open("a") as errors, subprocess.Popen(command, stderr=errors) as process:
            try:
                wait_for(lambda: process.poll() is not None or (folder / "nginx.pid").exists())
                assert process.poll() is None, log.read_text()
                url = f"http://127.0.0.1:{port}"
                with httpx.Client(base_url=url, headers=KEY, timeout=60, trust_env=False) as client:
                    yield client
            finally:
                process.terminate()
        assert '"status":' in log.read_text()
        assert "secret" not in log.read_text()


def test_writers_are_shared_and_a_replica_that_comes_back_elsewhere_is_found(tmp_path):
    port = free_port()
    addresses = ["127.0.0.2", "127.0.0.3"]
    with ExitStack() as stack:
        database = stack.enter_context(Postgres()).create_database()
        settings = {"INKMESH_DATABASE": database, "INKMESH_API_KEYS": "secret"}
        first, second = (
            stack.enter_context(Server(tmp_path / host, env=settings, host=host, port=port)) for host in addresses
        )
        addresses.pop()  # When nginx starts, only the first has an address.
        client = stack.enter_context(nginx(addresses, port))
        url = str(client.base_url)

        def teach(label, strokes):
            samples = {"samples": [{"label": label, "strokes": strokes}]}
            client.post(SAMPLES, json=samples, headers={"origin": url}).raise_for_status()

        teach("十", TEN)
        for replica in (first, second):
            assert replica.client.get(SAMPLES, headers=KEY).json()["label"] == "十"

        reply = client.post("/v1/recognize", json=CHARACTER, headers=PAGE | {"x-request-id": "trace-1"})
        assert reply.headers.get_list("x-request-id") == ["trace-1"]
        assert reply.headers.get_list("access-control-allow-origin") == ["*"]
        wait_for(lambda: "trace-1" in first.log())

        addresses.append("127.0.0.3")
        time.sleep(3.5)  # Each of nginx's workers keeps the old answer for 2 s, counted in whole seconds.
        with steady_load(url, CHARACTER | {"writer": "mei"}, KEY) as statuses:
            wait_for(lambda: second.metric("inkmesh_recognition_seconds_count"))
            # The supervisor holds the listening socket too, and goes first so that the port closes with the worker.
            os.killpg(first.process.pid, signal.SIGSTOP)  # So that it dies with requests in hand.
            first.process.kill()
            first.process.wait()
            first.kill()
        # Only a request that the dead one had been sent is lost, and each of the two clients has one at a time.
        assert set(statuses) <= {200, 503}
        assert statuses.count(503) <= 2

        teach("人", PERSON)
        assert len(client.get(SAMPLES).text.splitlines()) == 2
        assert best(client.post("/v1/recognize", json=CHARACTER | {"writer": "mei"})) == "十"


def test_a_request_that_kills_a_replica_is_not_sent_to_the_next():
    received = []

    class Dying(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            received.append(self.rfile.read(int(self.headers["content-length"])))

    port = free_port()
    addresses = ["127.0.0.2", "127.0.0.3"]
    with ExitStack() as stack:
        for address in addresses:
            replica = stack.enter_context(HTTPServer((address, port), Dying))
            threading.Thread(target=replica.serve_forever, daemon=True).start()
            stack.callback(replica.shutdown)
        client = stack.enter_context(nginx(addresses, port))
        assert "replica" in refusal(client.post("/v1/recognize", content=b"poison"), 503)
    assert received == [b"poison"]


def test_a_page_can_read_the_errors_of_nginx_itself():
    with nginx(["127.0.0.2"], free_port()) as client:
        large = client.post("/v1/recognize", content=b" " * (2**24 + 1), headers=PAGE)
        down = client.post("/request?key=secret", headers=PAGE | {"x-request-id": "trace-2"})
        preflight = client.options("/v1/recognize", headers=PAGE | {"access-control-request-method": "POST"})
        stored = client.get(SAMPLES, headers=PAGE | {"x-request-id": "not an id"})
        assert "metrics" in refusal(client.get("/metrics"), 404)
    assert "limit" in refusal(large, 413)
    assert "replica" in refusal(down, 503)
    assert (down.headers["retry-after"], down.headers["x-request-id"]) == ("1", "trace-2")
    for reply in (large, down, preflight):
        assert reply.headers["access-control-allow-origin"] == "*"
        assert "X-Request-ID" in reply.headers["access-control-expose-headers"]
        assert reply.headers["x-request-id"]
    assert preflight.status_code == 204
    assert "Authorization" in preflight.headers["access-control-allow-headers"]
    assert "access-control-allow-origin" not in stored.headers
    assert len(stored.headers["x-request-id"]) == 32
