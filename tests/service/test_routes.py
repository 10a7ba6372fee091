"""Ordinary use of each route, against a real server."""

import codecs
import gzip
import json
import re
import zlib
from dataclasses import asdict

import pytest

from inkmesh.base.languages import language_of
from inkmesh_app import examples
from inkmesh_app.replies import WARNING_CODES
from tests.service.helpers import CHARACTER, best, connect, google, has_news, page, picture, receive, refusal, wire
from tests.support import PERSON, ROOT, TEN, Server

UPWARD = [[[x, 100 - y] for x, y in stroke] for stroke in PERSON]
TEXT = json.dumps({"strokes": TEN, "lexicon": ["十", "人"]}, ensure_ascii=False)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"mode": "character", "top_k": 3, "rotation": "off", "sets": ["letters"], "language_model": False},
        {"context": "二", "lexicon": ["十", "千", "\U0002a6a5"]},
        {"strokes": page(3, 12), "mode": "line"},
        {"strokes": TEN + PERSON, "mode": "overlaid", "language": "ZH_tw"},
        {"strokes": PERSON[:1], "partial": True},
        {"strokes": UPWARD, "y_axis": "up"},
    ],
)
def test_the_reply_is_the_librarys_result(client, recognizer, options):
    request = CHARACTER | options
    expected = json.loads(json.dumps(asdict(recognizer.recognize(**request))))
    assert expected["candidates"]
    reply = client.post("/v1/recognize", json=request).json()
    assert len(reply.pop("warning_codes", [])) == len(expected["warnings"])
    assert reply == expected


@pytest.mark.parametrize(("summary", "request_"), examples.REQUESTS)
def test_the_documents_examples_read_as_they_say(client, summary, request_):
    assert best(client.post("/v1/recognize", json=request_)) == summary.split()[0]


@pytest.mark.parametrize("strokes", [[], [[], []]])
def test_no_ink_gives_no_candidates(client, strokes):
    assert client.post("/v1/recognize", json={"strokes": strokes}).json()["candidates"] == []


def test_null_reads_as_left_out(client):
    nulls = dict.fromkeys(["mode", "top_k", "sets", "lexicon", "writer", "model", "language", "partial", "y_axis"])
    assert best(client.post("/v1/recognize", json=CHARACTER | nulls)) == "十"


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        (TEXT.encode(), None),
        (TEXT.encode(), "application/x-www-form-urlencoded"),
        (TEXT.encode(), "text/plain;charset=UTF-8"),
        (TEXT.encode("utf-8-sig"), "application/json"),
        (TEXT.encode("utf-16"), "application/json"),
        (TEXT.encode("utf-16-le"), None),
        (codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"), None),
        (TEXT.encode("utf-32"), None),
        (TEXT.encode("gbk"), "application/json; charset=GBK"),
        (TEXT.encode("big5"), "application/json; charset=big5"),
    ],
)
def test_json_is_read_however_it_was_saved(client, body, content_type):
    headers = {"content-type": content_type} if content_type else {}
    assert best(client.post("/v1/recognize", content=body, headers=headers)) == "十"


def test_a_chunked_body_is_read(client):
    assert best(client.post("/v1/recognize", content=iter([TEXT[:9].encode(), TEXT[9:].encode()]))) == "十"


@pytest.mark.parametrize("padding", [0, 100_000])
@pytest.mark.parametrize(("coding", "pack"), [("gzip", gzip.compress), ("deflate", zlib.compress)])
def test_a_compressed_request_is_read(client, coding, pack, padding):
    headers = {"content-encoding": coding}
    assert best(client.post("/v1/recognize", content=pack(TEXT.encode() + b" " * padding), headers=headers)) == "十"
    assert best(client.post("/v1/recognize/image", content=pack(picture("BMP")), headers=headers)) == "十"


def test_a_reply_is_compressed_for_those_who_ask_and_small_without_segments(client):
    request = {"strokes": page(1, 8)}
    plain = client.post("/v1/recognize", json=request, headers={"accept-encoding": "identity"})
    packed = client.post("/v1/recognize", json=request, headers={"accept-encoding": "gzip"})
    assert ("content-encoding" in plain.headers, packed.headers["content-encoding"]) == (False, "gzip")
    assert packed.content == plain.content
    assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 4
    small = client.post("/v1/recognize", json=request | {"segments": False}).json()["candidates"]
    assert small == [{name: c[name] for name in c if name != "segments"} for c in plain.json()["candidates"]]
    assert "segments" not in client.post("/v1/recognize/image?segments=false", content=picture()).text


def test_a_reply_is_bounded_and_a_batch_keeps_the_results_that_fit(tmp_path):
    with Server(tmp_path, "--max-reply-bytes", 4000) as server:
        item = CHARACTER | {"top_k": 1}
        results = server.client.post("/v1/recognize/batch", json={"items": [item] * 100}).json()["results"]
        codes = [result.get("error", {}).get("code") for result in results]
        fitting = codes.count(None)
        assert codes == [None] * fitting + ["reply-too-large"] * (100 - fitting)
        assert fitting == 4000 // len(server.client.post("/v1/recognize", json=item).content)
        assert server.metric("inkmesh_confidence_count") == fitting + 2  # The rest were never read.
        assert "top_k" in refusal(server.client.post("/v1/recognize", json=CHARACTER | {"top_k": 100}), 413)
        assert "reply" in refusal(server.client.post("/v1/recognize/file", content=f"{examples.ZINNIA}\n" * 99), 413)


@pytest.mark.parametrize("cut", [0, 1, 9, None], ids=["whole", "late end", "late body", "chunked"])
def test_an_offer_of_http_2_is_declined_and_the_body_is_read(server, cut):
    offer = {"connection": "Upgrade, HTTP2-Settings", "upgrade": "h2c", "http2_settings": "AAMAAABkAAQCAAAA"}
    request = wire("/v1/recognize", CHARACTER, **offer)
    if cut is None:
        head, _, body = request.partition(b"\r\n\r\n")
        head = re.sub(rb"Content-Length: \d+", b"Transfer-Encoding: chunked", head)
        request = b"%b\r\n\r\n%x\r\n%b\r\n0\r\n\r\n" % (head, len(body), body)
    middle = len(request) - (cut or 0) if cut != 9 else request.index(b"{")
    with connect(server) as connection:
        for _ in range(2):
            connection.sendall(request[:middle])
            has_news(connection, 0.05)
            connection.sendall(request[middle:])
            assert receive(connection)[1]["candidates"][0]["text"] == "十"


@pytest.mark.parametrize(
    ("tag", "language"),
    [
        ("zh-Hans-HK", "zh-Hans"),
        ("zh_Hans_US", "zh-Hans"),
        ("cmn-Hans-CN", "zh-Hans"),
        ("zh-Hant-US", "zh-Hant"),
        ("zh-TW-u-ca-roc", "zh-Hant"),
        ("zh-MO", "zh-HK"),
        ("zh-Hant-MO", "zh-HK"),
        ("yue-Hans-CN", "zh-HK"),
        ("en-001", "en"),
        ("ja-Jpan-JP", "ja"),
        ("zhx", None),
        ("zh-", None),
        ("zh-CN,zh;q=0.9", None),
        ("ko-KR", None),
    ],
)
def test_a_language_tag_is_looked_up_by_its_beginning_on_every_route(client, tag, language):
    assert language_of(tag) == language
    replies = [
        client.post("/v1/recognize", json=CHARACTER | {"language": tag}),
        client.post("/v1/recognize/file", content=examples.ZINNIA, params={"language": tag}),
    ]
    assert [reply.status_code for reply in replies] == [200 if language else 422] * 2
    assert (client.post("/request", json=google(TEN), params={"itc": tag}).json()[0] == "SUCCESS") == bool(language)


def test_each_warning_has_its_code(client):
    assert "warning_codes" not in client.post("/v1/recognize", json=CHARACTER).json()
    reply = client.post("/v1/recognize/image?partial=1&lexicon=十&lexicon=☃", content=picture()).json()
    assert reply["warning_codes"] == ["partial-ignored", "lexicon-entries-left-out"]
    source = "".join(
        path.read_text() for folder in ("inkmesh", "app/writers") for path in (ROOT / folder).rglob("*.py")
    )
    assert [beginning for beginning in WARNING_CODES if beginning.partition(": ")[2] not in source] == []


def test_a_form_may_hold_a_long_lexicon(client):
    entries = [chr(0x4E00 + n) + "十" for n in range(5000)] + ["十"]
    assert best(client.post("/v1/recognize/image", files={"file": picture()}, data={"lexicon": entries})) == "十"


def test_a_bad_item_spoils_no_other(client):
    items = [CHARACTER, {"strokes": [[[1]]]}, 7, CHARACTER | {"model": "none"}, {"strokes": PERSON}]
    results = client.post("/v1/recognize/batch", json={"items": items}).json()["results"]
    outcomes = [r["error"]["status"] if "error" in r else r["candidates"][0]["text"] for r in results]
    assert outcomes == ["十", 422, 422, 404, "人"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_gives_a_result_a_sample(client, pack):
    rows = "\n".join(json.dumps({"label": c, "strokes": s}) for c, s in (("十", TEN), ("人", PERSON)))
    reply = client.post("/v1/recognize/file?top_k=2&sets=gb1,gb2&sets=big5", content=pack(rows.encode()))
    found = [(r["label"], r["candidates"][0]["text"], len(r["candidates"])) for r in reply.json()["results"]]
    assert found == [("十", "十", 2), ("人", "人", 2)]


def test_the_newer_options_are_read_from_a_query(client):
    def ask(**options):
        return client.post("/v1/recognize/file", content=json.dumps({"strokes": UPWARD}), params=options)

    (result,) = ask(y_axis="up", language="zh-Hans", partial="false").json()["results"]
    assert result["candidates"][0]["text"] == "人"
    assert ask(partial="true", mode="overlaid").status_code == 200
    for name in ("y_axis", "language", "partial"):
        assert refusal(ask(**{name: "other"}), 422).startswith(f"{name}: must be")


def test_a_character_outside_the_basic_plane_is_one_character_on_every_route(client):
    rare = "\U00020bb7"
    path = f"/v1/writers/{rare * 128}"
    client.post(f"{path}/samples", json={"samples": [{"label": rare, "strokes": UPWARD, "y_axis": "up"}]})
    assert client.get(f"{path}/samples").json()["label"] == rare
    options = {"writer": rare * 128, "lexicon": [f"十{rare}十", "十十十"], "context": rare}
    ink = {"strokes": page(1, 3)}
    replies = [
        client.post("/v1/recognize", json=ink | options).json(),
        client.post("/v1/recognize/batch", content=json.dumps({"items": [ink | options]})).json()["results"][0],
        client.post("/v1/recognize/file", content=json.dumps(ink), params=options).json()["results"][0],
        client.post("/v1/recognize/file", files={"file": json.dumps(ink)}, data=options).json()["results"][0],
    ]
    assert client.delete(path).status_code == 204
    for reply in replies:
        segments = reply["candidates"][0]["segments"]
        assert [(s["text"], s["spans"][0]["stroke"]) for s in segments] == [("十", 0), (rare, 2), ("十", 4)]
    assert client.post("/v1/suggest", json={"context": rare}).json()["candidates"]


def test_a_file_may_come_in_a_form(client):
    form = {"file": ("ten.s", examples.ZINNIA.encode())}
    reply = client.post("/v1/recognize/file", files=form, data={"lexicon": ["千", "a,b"]})
    assert {c["text"] for c in reply.json()["results"][0]["candidates"]} <= {"千", "a,b"}


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "WEBP", "TIFF", "BMP"])
def test_an_image_is_read_as_the_body_or_from_a_form(client, kind):
    options = {"mode": "character", "language_model": "False", "sets": "gb1"}
    plain = client.post("/v1/recognize/image", content=picture(kind), params=options)
    assert best(plain) == "十"
    assert "spans" not in plain.json()["candidates"][0]["segments"][0]
    form = client.post("/v1/recognize/image", files={"file": ('a"; name="b', picture(kind))}, params=options)
    assert form.json() == plain.json()


def test_suggestions(client):
    reply = client.post("/v1/suggest", json=examples.SUGGEST)
    assert best(reply).startswith("共")
    assert len(reply.json()["candidates"]) == examples.SUGGEST["top_k"]


def test_models(client, recognizer):
    (model,) = client.get("/v1/models").json()["models"]
    assert (model["name"], model["version"]) == ("default", recognizer.bundle.version)
    assert model["sets"]["gb1"] == 3755
    assert any("Arphic" in licence for licence in model["licences"])


@pytest.mark.parametrize("method", ["GET", "HEAD"])
@pytest.mark.parametrize("path", ["/health/live", "/health/ready"])
def test_health(client, method, path):
    assert client.request(method, path).status_code == 200


def test_the_reference_loads_nothing_from_elsewhere(client):
    links = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert len(links) >= 2
    for link in links:
        assert re.match(r"/\w", link)
        assert client.get(link).status_code == 200


def test_unknown_routes_and_methods_are_problems_too(client):
    assert "/docs" in refusal(client.get("/v2/recognize"), 404)
    reply = client.get("/v1/recognize")
    assert "method" in refusal(reply, 405)
    assert reply.headers["allow"] == "POST"
