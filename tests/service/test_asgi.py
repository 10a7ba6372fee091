"""`inkmesh.asgi.create_app`: mounted in another application, and under a plain ASGI server."""

import logging
import re
import subprocess
import sys
import threading

import httpx
import pytest
from fastapi import FastAPI
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from inkmesh.asgi import create_app
from tests.service.helpers import CHARACTER, best, picture, refusal
from tests.support import ROOT, TEN, clean_environment, free_port, is_listening, wait_for

KEY = {"authorization": "Bearer secret"}
SAMPLES = {"samples": [{"label": "十", "strokes": TEN}]}


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    database = f"sqlite:///{tmp_path_factory.mktemp('asgi') / 'writers.db'}"
    handlers = list(logging.root.handlers)
    made = create_app(api_keys=["secret"], database=database, log_level="warning", deadline=600, models=None)
    assert logging.root.handlers == handlers
    return made


def mounted(app, prefix: str) -> FastAPI:
    host = FastAPI(docs_url=None, openapi_url=None)
    host.mount(prefix, app)
    return host


# How the client reaches the service, and what it puts before a route's path.
PLACES = {
    "mounted": lambda app: (TestClient(mounted(app, "/ink")), "/ink"),
    "mounted at the root": lambda app: (TestClient(mounted(app, "/")), ""),
    "mounted twice over": lambda app: (TestClient(mounted(mounted(app, "/ink"), "/v1")), "/v1/ink"),
    "mounted under an open path": lambda app: (TestClient(mounted(app, "/page")), "/page"),
    "mounted behind a proxy": lambda app: (TestClient(mounted(app, "/ink"), root_path="/api"), "/ink"),
    "root path on the path": lambda app: (TestClient(app, root_path="/api"), "/api"),
    "root path taken off": lambda app: (TestClient(app, root_path="/api"), ""),
}


@pytest.mark.parametrize("place", PLACES)
def test_under_any_prefix_it_answers_without_a_lifespan_and_asks_for_a_key(app, place):
    client, prefix = PLACES[place](app)
    assert best(client.post(f"{prefix}/v1/recognize", json=CHARACTER, headers=KEY)) == "十"
    assert client.post(f"{prefix}/v1/writers/w/samples", json=SAMPLES, headers=KEY).json()["stored"] == 1
    for path in ("/", "/docs", "/health/ready", "/metrics"):
        assert client.get(prefix + path).status_code == 200
    for path, methods in client.get(f"{prefix}/openapi.json").json()["paths"].items():
        if not path.startswith(("/health/", "/metrics")):
            for method in methods:
                assert "key" in refusal(client.request(method, prefix + path), 401 if "/v1" in path else 403)
    refusal(client.get(f"{prefix}/a-route-of-tomorrow"), 401)
    stored = client.get(f"{prefix}/v1/writers/w/samples", headers=KEY | {"origin": "https://other.example"})
    assert "access-control-allow-origin" not in stored.headers


def test_the_pages_and_the_document_know_their_prefix(app):
    client = TestClient(mounted(app, "/ink"))
    assert client.get("/ink/openapi.json").json()["servers"] == [{"url": "/ink"}]
    for page in ("/ink/", "/ink/docs"):
        reply = client.get(page)
        links = [link for link in re.findall(r'(?:src|href)="([^"#]+)"', reply.text) if ":" not in link]
        assert len(links) >= 2
        for link in links:
            assert client.get(reply.url.join(link)).status_code == 200, link
    assert best(client.post("/ink/v1/recognize/image", files={"file": picture()}, headers=KEY)) == "十"


def test_a_thread_that_hangs_fails_the_liveness_probe(tmp_path, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr("inkmesh_app.service._SHORTEST_GRACE_SECONDS", 0)
    monkeypatch.setattr("inkmesh.recognizer.Recognizer.suggest", lambda _, text: text == "hang" and release.wait(120))
    client = TestClient(create_app(deadline=0.1, database=f"sqlite:///{tmp_path / 'writers.db'}"))
    assert "deadline" in refusal(client.post("/v1/suggest", json={"context": "hang"}), 503)
    wait_for(lambda: client.get("/health/live").status_code == 503)
    release.set()
    wait_for(lambda: client.get("/health/live").status_code == 200)


def test_a_websocket_is_refused(app):
    with pytest.raises(WebSocketDisconnect), TestClient(app).websocket_connect("/v1/recognize"):
        pass


@pytest.mark.parametrize("settings", [{"api_key": "secret"}, {"cors_origins": "secret"}, {"api_keys": [""]}])
def test_a_wrong_keyword_is_named_and_its_value_is_not_shown(settings):
    with pytest.raises(ValueError, match=min(settings)) as raised:
        create_app(**settings)
    assert "secret" not in str(raised.value)


def test_uvicorn_serves_the_factory_with_its_lifespan_and_the_variables(tmp_path):
    port = free_port()
    command = [sys.executable, "-m", "uvicorn", "--factory", "inkmesh.asgi:create_app", "--port", str(port)]
    command += ["--lifespan", "on", "--root-path", "/api"]
    variables = {"INKMESH_API_KEYS": "secret", "INKMESH_DATABASE": f"sqlite:///{tmp_path / 'writers.db'}"}
    environment = clean_environment(variables)
    with subprocess.Popen(command, cwd=ROOT, env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(lambda: process.poll() is not None or is_listening(port), 600)
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as client:
                refusal(client.post("/v1/recognize", json=CHARACTER), 401)
                assert best(client.post("/v1/recognize", json=CHARACTER, headers=KEY)) == "十"
                offer = KEY | {"connection": "Upgrade", "upgrade": "h2c"}
                assert "--http h11" in refusal(client.post("/v1/recognize", json=CHARACTER, headers=offer), 400)
        finally:
            process.terminate()
        log = process.stderr.read()
    assert "Application shutdown complete" in log
    assert '"route":"/v1/recognize","status":200' in log
