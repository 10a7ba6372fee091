"""API keys and CORS."""

import pytest

from tests.service.helpers import CHARACTER, best, refusal
from tests.support import Server, bearer

OURS, THEIRS = "https://app.example", "https://other.example"
KEY = {"authorization": "Bearer first"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    settings = {
        "INKMESH_API_KEYS": "first, se+cond",
        "INKMESH_PAGE_KEYS": "public",
        "INKMESH_CORS_ORIGINS": "HTTPS://App.example:443/",
    }
    with Server(tmp_path_factory.mktemp("guarded"), env=settings) as server:
        yield server.client


def preflight(client, path, origin, method="POST"):
    asked = {"access-control-request-method": method, "access-control-request-headers": "content-type,x-own"}
    return client.options(path, headers={"origin": origin} | asked)


def test_every_v1_route_needs_a_key(guarded):
    paths = guarded.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths if path.startswith("/v1") for method in paths[path]]
    assert len(routes) >= 9
    for method, path in routes:
        for headers in ({}, {"authorization": "Bearer firs"}, {"authorization": "Bearer"}):
            reply = guarded.request(method, path, headers=headers, params={"key": "first"})
            assert "Authorization" in refusal(reply, 401)
            assert reply.headers["www-authenticate"] == "Bearer"


@pytest.mark.parametrize("path", ["/%761/models", "//v1/models", "/docs/../v1/models", "/v1/models/"])
def test_no_other_spelling_of_a_path_gets_past(guarded, path):
    assert guarded.get(str(guarded.base_url).rstrip("/") + path).status_code in (401, 404)


@pytest.mark.parametrize("value", ["Bearer first", "bearer  se+cond"])
def test_each_key_works(guarded, value):
    assert best(guarded.post("/v1/recognize", json=CHARACTER, headers={"authorization": value})) == "十"


def test_googles_routes_take_the_key_in_the_address(guarded):
    assert guarded.post("/request?key=se+cond").status_code == 200
    assert guarded.post("/request", headers=KEY).status_code == 200
    assert "key" in refusal(guarded.post("/request?key=third"), 403)


@pytest.mark.parametrize("path", ["/", "/docs", "/health/ready", "/metrics"])
def test_the_page_and_the_probes_need_no_key(guarded, path):
    assert guarded.get(path).status_code == 200


def test_any_origin_may_recognise_by_default(server):
    client = server.stranger
    allowed = preflight(client, "/v1/recognize", THEIRS).headers
    assert allowed["access-control-allow-origin"] == "*"
    assert allowed["access-control-allow-headers"] == "content-type, x-own"
    refused = client.post("/v1/recognize", json={}, headers={"origin": THEIRS})
    assert refused.headers["access-control-allow-origin"] == "*"  # So that a page can read the error.


def test_origins_can_be_narrowed(guarded):
    assert preflight(guarded, "/v1/recognize", OURS).headers["access-control-allow-origin"] == OURS
    assert "Origin" in refusal(preflight(guarded, "/v1/recognize", THEIRS), 403)
    for origin, expected in ((OURS, OURS), (THEIRS, None)):
        reply = guarded.post("/v1/recognize", json=CHARACTER, headers=bearer("public") | {"origin": origin})
        assert reply.headers.get("access-control-allow-origin") == expected
        assert "Origin" in reply.headers.get_list("vary", split_commas=True)


def test_no_origin_is_allowed_at_stored_ink(client, guarded):
    for each in (client, guarded):
        for method, path in (("GET", "/v1/writers/w/samples"), ("DELETE", "/v1/writers/w"), ("POST", "/v1/tokens")):
            assert preflight(each, path, OURS, method).status_code == 403
        reply = each.get("/v1/writers/w/samples", headers=KEY | {"origin": OURS})
        assert "access-control-allow-origin" not in reply.headers
