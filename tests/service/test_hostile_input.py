"""Bad and oversized requests, against a server whose worker has a cap on its memory."""

import gzip
import io
import json
import struct
import urllib.error
import urllib.request
import zipfile
import zlib

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from inkmesh_app import examples
from inkmesh_app.json_body import parse_json
from inkmesh_app.multipart import read_upload
from inkmesh_app.problems import Problem
from tests.service.helpers import CHARACTER, best, connect, picture, receive, refusal
from tests.support import TEN, Server, need

HEADROOM = 800 * 2**20  # Of writable memory, beyond what the idle worker has.
MARK = "私密 secret"  # Stands for a user's text.
ROOM = 2**24 - 100
PART = b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\nx\r\n'
GBK_PART = PART.replace(b"file", b"lexicon").replace(b"\nx", "\n张伟".encode("gbk"))


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    need(hasattr(psutil, "RLIMIT_DATA"), "this system cannot cap another process's memory")
    with Server(tmp_path_factory.mktemp("capped")) as server:
        (pid,) = server.workers()
        worker = psutil.Process(pid)
        worker.rlimit(psutil.RLIMIT_DATA, (worker.memory_info().data + HEADROOM,) * 2)
        yield server
        assert server.workers() == [pid]
        assert best(server.client.post("/v1/recognize", json=CHARACTER)) == "十"
        assert not server.events("fault")
        assert "secret" not in server.log()


def with_ink(**fields) -> str:
    return json.dumps(CHARACTER | fields)


def png_of_size(side: int) -> bytes:
    header = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0)
    return picture()[:12] + header + struct.pack(">I", zlib.crc32(header)) + picture()[33:]


def blank(kind: str, side: int) -> bytes:
    saved = io.BytesIO()
    Image.new("RGB", (side, side), "white").save(saved, kind, lossless=True, method=0)
    return saved.getvalue()


def zipped(data: bytes) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(MARK, data)
    return packed.getvalue()


def entities(declarations: str) -> str:
    stroke = '<strokes><stroke><point x="1" y="5"/></stroke></strokes>'
    return f"<!DOCTYPE character [{declarations}]><character><utf8>&e9;</utf8>{stroke}</character>"


LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
# Route, body (a function where it is large), status, part of the detail.
CASES = {
    "empty": ("", "", 400, "empty"),
    "cut short": ("", '{"strokes": [[[1, 2]', 400, "line 1, column 21"),
    "legacy bytes": ("", '{"context": "中文"}'.encode("gbk"), 400, "byte 13 is not UTF-8"),
    "not an object": ("", json.dumps(TEN), 422, '{"strokes": …}'),
    "no strokes": ("", "{}", 422, "strokes: this field is required"),
    "flat points": ("", with_ink(strokes=TEN[0]), 422, "[[["),
    "typo": ("", with_ink(topk=1), 422, "topk: unknown field; did you mean top_k?"),
    "odd field": ("", with_ink(**{MARK * 999: 1}), 422, "unknown field"),
    "internal keyword": ("", with_ink(deadline=1), 422, "deadline: unknown field"),
    "option in the query": ("?top_k=1", with_ink(), 422, "in the JSON body"),
    "NaN": ("", '{"strokes": [[[0, 0], [1, NaN]]]}', 422, "strokes[0][1]: y is not a finite number"),
    "1e999": ("", '{"strokes": [[[1e999, 0]]]}', 422, "strokes[0][0]: x"),
    "1e308": ("", '{"strokes": [[[-1e308, 0], [1e308, 1e308]]]}', 422, "strokes[0][0]: x"),
    "long integer": ("", f'{{"strokes": [[[{"9" * 100_000}, 0]]]}}', 422, "strokes[0][0]: x"),
    "true as a number": ("", with_ink(strokes=[[[True, 0]]]), 422, "strokes[0][0]: x"),
    "text as a number": ("", with_ink(strokes=[[[0, MARK]]]), 422, "strokes[0][0]: y"),
    "surrogate": ("", with_ink(context="\ud800"), 400, "surrogate"),
    "surrogate name": ("", with_ink(**{"\udc00": 1}), 400, "surrogate"),
    "1,000 deep": ("", '{"strokes":' + "[" * 1000 + "]" * 1000 + "}", 422, "strokes[0][0]"),
    "100,000 deep": ("", "[" * 100_000 + "]" * 100_000, 400, "nested too deeply"),
    "unknown model": ("", with_ink(model=f"../{MARK}"), 404, "model"),
    **{
        f"{name} as {type(value).__name__}": ("", with_ink(**{name: value}), 422, name)
        for name in ("mode", "top_k", "rotation", "sets", "lexicon", "context", "language", "writer", "model")
        for value in (True, 1.5, {MARK: 1}, [[MARK]])
    },
    "top_k 101": ("", with_ink(top_k=101), 422, "top_k"),
    "unknown set": ("", with_ink(sets=[MARK]), 422, "sets"),
    "large body": ("", lambda: b" " * (2**24 + 1), 413, "16,777,216 bytes"),
    "large chunked body": ("", lambda: iter([b" " * 2**20] * 17), 413, "16,777,216 bytes"),
    "points": ("", lambda: with_ink(strokes=[[[1, 2]] * 200_001]), 413, "200,000"),
    "strokes": ("", lambda: with_ink(strokes=[[[1, 2]]] * 5001), 413, "5,000"),
    "lexicon": ("", lambda: with_ink(lexicon=["十"] * 100_001), 413, "100,000"),
    "empty lists": ("", lambda: '{"strokes":[' + "[]," * (ROOM // 3) + "[]]}", 413, "arrays and objects"),
    "numbers": ("", lambda: '{"strokes":[[' + "0," * (ROOM // 2) + "0]]}", 413, ""),
    "objects": ("/batch", lambda: '{"items":[' + '{"ab":1.5},' * (ROOM // 11) + "1]}", 413, "items"),
    "items": ("/batch", json.dumps({"items": [CHARACTER] * 257}), 413, "256"),
    "items not a list": ("/batch", '{"items": {}}', 422, "items"),
    "samples": ("/file", (examples.ZINNIA + "\n") * 257, 413, "256"),
    "no file": ("/file", "", 400, "empty"),
    "not ink": ("/file", MARK, 415, "known format"),
    "gzip bomb": ("/file", lambda: gzip.compress(b"[" + b" " * 2**24) * 200, 413, "unpacks"),
    "zip bomb": ("/file", lambda: zipped(b"[" + b" " * 2**25), 413, "unpacks"),
    "entities": ("/file", entities(LAUGHS), 400, "entit"),
    "lying POT": ("/file", b"\xff\xff\xae\xca\0\0\x01\0" + struct.pack("<8h", 1, 1, 5, 5, -1, 0, -1, -1), 400, ""),
    "unknown option": ("/file?topk=1", examples.ZINNIA, 422, "top_k"),
    "option twice": ("/file?top_k=1&top_k=2", examples.ZINNIA, 422, "more than once"),
    "query not UTF-8": ("/file?context=%D6%D0", examples.ZINNIA, 400, "UTF-8"),
    "not an image": ("/image", MARK, 415, "PNG"),
    "broken image": ("/image", picture()[:90], 400, "image"),
    "image bomb": ("/image", png_of_size(60_000), 413, "pixels"),
    "image too costly to decode": ("/image", lambda: blank("WEBP", 4000), 413, "--image-bytes"),
}


@pytest.mark.parametrize("case", CASES)
def test_refused_with_the_cause_and_no_echo(capped, case):
    route, body, status, cause = CASES[case]
    reply = capped.client.post(f"/v1/recognize{route}", content=body() if callable(body) else body)
    assert cause in refusal(reply, status)
    assert "secret" not in reply.text


def test_an_external_entity_is_not_fetched(capped, tmp_path):
    (tmp_path / "own.txt").write_text(MARK)
    body = entities(f'<!ENTITY e9 SYSTEM "{(tmp_path / "own.txt").as_uri()}">')
    assert "secret" not in refusal(capped.client.post("/v1/recognize/file", content=body), 400)


@pytest.mark.parametrize(
    ("route", "headers", "body", "status", "cause"),
    [
        ("", {"content-type": "image/png"}, picture(), 415, "/v1/recognize/image"),
        ("", {"content-encoding": "br"}, b"{}", 415, "Content-Encoding"),
        ("", {"content-encoding": "gzip"}, b"{}", 400, "not compressed"),
        ("", {"content-encoding": "gzip"}, gzip.compress(b"{}")[:-3], 400, "cut short"),
        ("", {"content-encoding": "gzip"}, gzip.compress(b"{}") * 2, 400, "after its end"),
        ("", {"content-encoding": "gzip"}, gzip.compress(bytes(2**24 + 1), 1), 413, "unpacks"),
        ("/image", {"content-type": "multipart/form-data; boundary=b"}, PART + GBK_PART + b"--b--", 400, "UTF-8"),
        ("/image", {"content-type": "multipart/form-data"}, b"x", 400, "boundary"),
        ("/image", {"content-type": "multipart/form-data; boundary=b"}, b"--b\r\n\r\nx", 400, "Content-Disposition"),
        ("/image", {"content-type": "multipart/form-data; boundary=b"}, PART, 400, "cut short"),
        ("/image", {"content-type": "multipart/form-data; boundary=c"}, PART + b"--b--", 400, "boundary"),
        ("/image", {"content-type": "multipart/form-data; boundary=b"}, b"--b--", 422, "file"),
        ("/image", {"content-type": "multipart/form-data; boundary=b"}, PART * 102_000, 413, "fields"),
    ],
    ids=range(13),
)
def test_the_wrong_wrapping_is_explained(capped, route, headers, body, status, cause):
    assert cause in refusal(capped.client.post(f"/v1/recognize{route}", content=body, headers=headers), status)


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (b"POST /v1/recognize HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n", 413),
        (b"POST /v1/recognize HTTP/1.1\r\nContent-Length: 99999999\r\nExpect: 100-continue\r\n\r\n", 413),
        (b"POST /v1/recognize HTTP/1.1\r\nContent-Length: -1\r\n\r\n", 400),
        (b"CONNECT localhost:1 HTTP/1.1\r\n\r\n", 400),
        (b"GET / HTTP/1.1\r\nX: " + b"x" * 70_000, 431),
        (b"\x16\x03\x01 not HTTP\r\n\r\n", 400),
    ],
    ids=range(6),
)
def test_refused_from_the_headers_alone(capped, sent, status):
    with connect(capped, sent) as connection:
        assert receive(connection)[1]["status"] == status


def test_a_client_that_asks_to_close_still_gets_its_refusal(capped):
    with pytest.raises(urllib.error.HTTPError, match="413"):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{capped.url}/v1/recognize", b" " * 2**25)


def spliced(*pieces: bytes):
    return st.lists(st.sampled_from(pieces) | st.binary(max_size=3), max_size=14).map(b"".join)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(spliced(b"[", b"]", b'"', b"\\ud800", b"NaN", b",", b"1e999", b"\xff\xfe", b"\0", b"{", b'"a":', b"}"))
def test_any_bytes_are_json_or_a_400(body):
    try:
        json.dumps(parse_json(body, "", 100), ensure_ascii=False).encode()
    except Problem as problem:
        assert problem.status == 400


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(spliced(b"\r\n", b"--", b"\r\n--c", b"--b", b"Content-Disposition: form-data; name=x", b"\r\n\r\n"))
def test_a_form_gives_back_the_very_bytes_or_is_refused(data):
    body = b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + data + b"\r\n--b--\r\n"
    try:
        found = read_upload(body, 'multipart/form-data; boundary="b"', 9, int)
    except Problem:
        found = None
    assert found == (data, []) or b"\r\n--b" in b"\r\n" + data
