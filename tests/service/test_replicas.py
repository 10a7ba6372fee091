"""docker-compose.yml's `replicas` profile without Docker: its nginx.conf, two replicas, PostgreSQL."""

import os
import signal
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import yaml

from tests.postgres import Postgres
from tests.service.helpers import CHARACTER, best, refusal, steady_load
from tests.support import PERSON, ROOT, TEN, Server, free_port, need_program, wait_for

KEY = {"authorization": "Bearer secret"}
SAMPLES = "/v1/writers/mei/samples"


@contextmanager
def nginx(replicas: dict[str, Server]):
    """The shipped configuration, with only its addresses and paths changed."""
    program, port = need_program("nginx"), free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)  # Started by root, its workers run as nobody.
        log = folder / "log"
        changes = {"/tmp/": f"{folder}/", "/dev/stdout": str(log), "listen 8080": f"listen 127.0.0.1:{port}"}
        changes |= {f"{host}:8000": f"127.0.0.1:{server.port}" for host, server in replicas.items()}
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
                yield f"http://127.0.0.1:{port}"
            finally:
                process.terminate()
        assert '"status":200' in log.read_text()
        assert "secret" not in log.read_text()


def test_a_replica_is_killed_under_load_and_nothing_is_lost(tmp_path):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    with ExitStack() as stack:
        database = stack.enter_context(Postgres()).create_database()
        settings = {"INKMESH_DATABASE": database, "INKMESH_API_KEYS": "secret"}
        replicas = {
            name: stack.enter_context(Server(tmp_path / name, env=settings)) for name in services["proxy"]["depends_on"]
        }
        first, second = replicas.values()
        url = stack.enter_context(nginx(replicas))
        client = stack.enter_context(httpx.Client(base_url=url, headers=KEY, timeout=60, trust_env=False))

        def teach(label, strokes):
            samples = {"samples": [{"label": label, "strokes": strokes}]}
            client.post(SAMPLES, json=samples, headers={"origin": url}).raise_for_status()

        teach("十", TEN)
        for replica in replicas.values():
            assert replica.client.get(SAMPLES, headers=KEY).json()["label"] == "十"

        with steady_load(url, CHARACTER | {"writer": "mei"}, KEY) as statuses:
            for replica in replicas.values():
                wait_for(lambda r=replica: r.metric("inkmesh_recognition_seconds_count"))
            # Paused first, so that it surely dies with requests in hand.
            os.killpg(first.process.pid, signal.SIGSTOP)
            with suppress(httpx.ReadTimeout):
                for _ in range(20):
                    client.post("/v1/recognize", json=CHARACTER, timeout=0.3)
            first.kill()
        assert set(statuses) == {200}

        teach("人", PERSON)
        assert len(client.get(SAMPLES).text.splitlines()) == 2
        assert best(client.post("/v1/recognize", json=CHARACTER | {"writer": "mei"})) == "十"
        assert client.get("/metrics").status_code == 404
        assert "limit" in refusal(client.post("/v1/recognize", content=b" " * (2**24 + 1)), 413)

        second.kill()
        reply = client.post("/request?key=secret")
        assert "replica" in refusal(reply, 503)
        assert reply.headers["retry-after"] == "1"
