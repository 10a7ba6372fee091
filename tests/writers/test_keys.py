"""Who reaches stored ink: the local key, secret keys, page keys and tokens."""

import json
import stat
import time
import uuid
from concurrent.futures import ThreadPoolExecutor

import jwt
import pytest

from inkmesh_app.local_key import kept_local_key
from inkmesh_app.settings import Settings
from tests.service.helpers import google
from tests.support import LOCAL_KEY, TEN, Server, bearer, wait_for

SNOWMAN = {"samples": [{"label": "☃", "strokes": TEN}]}
PAGE = {"origin": "https://other.example"}
KEYS = {"INKMESH_API_KEYS": "shop:shops-secret, shop:shops-next-secret, plain-secret", "INKMESH_PAGE_KEYS": "public"}
SHOP = bearer("shops-secret")


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("keyed"), env=KEYS) as server:
        yield server.client
        assert not server.events("fault")
        assert "secret" not in server.log()


@pytest.fixture
def writer():
    return uuid.uuid4().hex


def attempts(client, writer, headers):
    """The replies to recognising, teaching, exporting, erasing a sample, asking for a token and erasing."""
    path = f"/v1/writers/{writer}"
    return [
        client.post("/v1/recognize", json={"strokes": TEN, "writer": writer}, headers=headers),
        client.post(f"{path}/samples", json=SNOWMAN, headers=headers),
        client.get(f"{path}/samples", headers=headers),
        client.delete(f"{path}/samples/1", headers=headers),
        client.post("/v1/tokens", json={"writer": writer}, headers=headers),
        client.delete(path, headers=headers),
    ]


def outcomes(client, writer, headers):
    replies = attempts(client, writer, headers)
    return ["ok" if reply.is_success else f"{reply.status_code} {reply.json()['code']}" for reply in replies]


def token(client, writer, **fields):
    return client.post("/v1/tokens", json={"writer": writer} | fields, headers=SHOP).raise_for_status().json()["token"]


def test_without_the_local_key_nobody_reaches_a_writer_and_anybody_recognises(server, writer):
    server.client.post(f"/v1/writers/{writer}/samples", json=SNOWMAN).raise_for_status()
    assert outcomes(server.stranger, writer, {}) == ["401 key-needed"] * 6
    assert outcomes(server.stranger, writer, bearer("guess")) == ["401 key-unknown"] * 6
    for headers in ({}, bearer("guess"), PAGE):
        assert server.stranger.post("/v1/recognize", json={"strokes": TEN}, headers=headers).is_success
    own_page = {"host": "ink.example", "origin": "https://ink.example", "x-forwarded-for": "203.0.113.9"}
    assert outcomes(server.client, writer, own_page) == ["ok"] * 6


def test_the_printed_key_opens_the_same_writers_after_keys_are_set_and_is_then_not_printed(tmp_path):
    def printed(server):
        return wait_for(lambda: server.events("open this address"))[0]["url"]

    path = "/v1/writers/mei/samples"
    with Server(tmp_path, env={"INKMESH_LOCAL_KEY": ""}) as server:
        address, _, key = printed(server).partition("#key=")
        assert address == f"{server.url}/"
        server.client.post(path, json=SNOWMAN, headers=bearer(key)).raise_for_status()
        assert server.log().count(key) == 1
    kept = tmp_path / "data/inkmesh/local.key"
    assert (kept.read_text().strip(), stat.S_IMODE(kept.stat().st_mode)) == (key, 0o600)
    with Server(tmp_path, env=KEYS | {"INKMESH_LOCAL_KEY": ""}) as server:
        assert printed(server) == f"{server.url}/"
        assert server.client.get(path, headers=bearer(key)).json()["label"] == "☃"
        assert server.client.delete("/v1/writers/mei", headers=SHOP).status_code == 404


def test_services_that_start_together_agree_on_the_key_and_one_that_cannot_keep_it_starts(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(lambda _: kept_local_key(), range(8)))) == 1
    assert [path.name for path in (tmp_path / "inkmesh").iterdir()] == ["local.key"]
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "inkmesh/local.key"))
    assert kept_local_key() != kept_local_key()


@pytest.mark.parametrize(
    "page", [PAGE, {"origin": "null"}, {"origin": "http://127.0.0.1:1"}, {"sec-fetch-site": "same-site"}]
)
@pytest.mark.parametrize("key", ["shops-secret", "plain-secret", LOCAL_KEY])
def test_a_secret_key_from_another_origins_page_is_refused(keyed, writer, key, page):
    assert outcomes(keyed, writer, bearer(key) | page) == ["403 secret-key-in-page"] * 6
    assert keyed.post(f"/request?key={key}", json=google(TEN), headers=page).status_code == 403
    reply = keyed.post("/v1/recognize", json={"strokes": TEN}, headers=bearer(key) | PAGE)
    assert "page key" in reply.json()["detail"]
    assert reply.headers["access-control-allow-origin"] == "*"


def test_a_page_key_recognises_and_suggests_and_reaches_no_writer(keyed, writer):
    headers = bearer("public") | PAGE
    assert outcomes(keyed, writer, headers) == ["403 writer-forbidden"] * 6
    assert keyed.post("/v1/suggest", json={}, headers=headers).is_success
    assert keyed.post("/request?key=public", json=google(TEN), headers=PAGE).json()[0] == "SUCCESS"
    items = [{"strokes": TEN}, {"strokes": TEN, "writer": writer}]
    plain, adapted = keyed.post("/v1/recognize/batch", json={"items": items}, headers=headers).json()["results"]
    assert (plain["candidates"][0]["text"], adapted["error"]["status"]) == ("十", 403)
    upload = keyed.post(f"/v1/recognize/file?writer={writer}", content=json.dumps({"strokes": TEN}), headers=headers)
    assert upload.status_code == 403


def test_the_secrets_of_one_name_share_its_writers(keyed, writer):
    path = f"/v1/writers/{writer}/samples"
    keyed.post(path, json=SNOWMAN, headers=SHOP).raise_for_status()
    keys = ("shops-next-secret", "shop:shops-secret", "plain-secret", LOCAL_KEY)
    assert ["☃" in keyed.get(path, headers=bearer(key)).text for key in keys] == [True, True, False, False]
    assert keyed.get(path, headers=bearer("shop")).status_code == 401


def test_a_token_acts_for_its_one_writer_and_never_exports_or_erases(keyed, writer):
    refused = "403 writer-forbidden"
    reading, teaching = (bearer(token(keyed, writer, teach=teach)) | PAGE for teach in (False, True))
    assert outcomes(keyed, writer, reading) == ["ok", *[refused] * 5]
    assert outcomes(keyed, writer, teaching) == ["ok", "ok", *[refused] * 4]
    assert outcomes(keyed, "another", teaching) == [refused] * 6
    assert "☃" in keyed.get(f"/v1/writers/{writer}/samples", headers=SHOP).text
    assert "☃" in keyed.post("/v1/recognize", json={"strokes": TEN}, headers=reading).text
    allowed = ["access-control-allow-origin" in reply.headers for reply in attempts(keyed, writer, teaching)]
    assert allowed == [True, True, False, False, False, False]
    asking = PAGE | {"access-control-request-method": "POST"}
    assert keyed.options(f"/v1/writers/{writer}/samples", headers=asking).is_success


def test_a_token_that_was_altered_or_has_expired_is_refused(keyed, writer):
    made = keyed.post("/v1/tokens", json={"writer": writer, "seconds": 1}, headers=SHOP).json()
    assert time.time() - 60 < made["expires"] < time.time() + 2
    head, claims, signature = token(keyed, writer).split(".")
    others = token(keyed, "another", teach=True).split(".")[1]
    wanted = jwt.decode(f"{head}.{claims}.{signature}", options={"verify_signature": False})
    unsigned = jwt.encode(wanted, None, "none", {"kid": jwt.get_unverified_header(made["token"])["kid"]})
    for altered in (f"{head}.{others}.{signature}", f"{head}.{claims}.", unsigned, "a.b.c"):
        assert keyed.get("/v1/models", headers=bearer(altered)).json()["code"] == "key-unknown"
    wait_for(lambda: time.time() > made["expires"])
    assert outcomes(keyed, writer, bearer(made["token"])) == ["401 token-expired"] * 6


def test_any_replica_that_has_the_secret_accepts_a_token(keyed, writer, tmp_path):
    retired = keyed.post("/v1/tokens", json={"writer": writer}, headers=bearer("shops-next-secret")).json()["token"]
    with Server(tmp_path, env={"INKMESH_API_KEYS": "shop:shops-secret"}) as replica:
        assert outcomes(replica.client, writer, bearer(token(keyed, writer)))[0] == "ok"
        assert outcomes(replica.client, writer, bearer(retired))[0] == "401 key-unknown"


@pytest.mark.parametrize(
    "wrong", [{"writer": "a/b"}, {"writer": None}, {"seconds": 0}, {"seconds": 1e30}, {"seconds": "9"}, {"teach": "no"}]
)
def test_a_wrong_request_for_a_token_is_named(keyed, wrong):
    reply = keyed.post("/v1/tokens", json={"writer": "mei"} | wrong, headers=SHOP)
    assert (reply.status_code, reply.json()["field"]) == (422, min(wrong))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"api_keys": "shop:s3cret", "page_keys": "s3cret"}, "page key is public"),
        ({"page_keys": "s3cret", "local_key": "s3cret"}, "must differ"),
        ({"api_keys": "a:s3cret,b:s3cret"}, "two keys"),
        ({"api_keys": "s3cret:"}, "both parts"),
        ({"api_keys": "local:s3cret"}, "local key"),
        ({"local_key": " "}, "blank"),
    ],
)
def test_keys_that_would_leak_or_clash_stop_the_start(settings, cause):
    with pytest.raises(ValueError, match=cause) as raised:
        Settings(**settings)
    assert "s3cret" not in str(raised.value)
