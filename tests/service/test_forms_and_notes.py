"""Patterns, hints, verification and searchable PDFs over HTTP."""

import base64
import io
import json
from dataclasses import asdict

import pypdfium2
import pytest
from PIL import Image

from tests.formats.notes import WRITERS, operators, pdf
from tests.handwriting import written
from tests.service.helpers import CHARACTER, best, picture, refusal
from tests.support import TEN

FILE = "/v1/recognize/file"
AS_PDF = {"accept": "application/pdf"}
NOTE = [[[20 + x / 2, 20 + y / 2] for x, y in stroke] for stroke in written("明天")]


def pdf_texts(reply) -> list[str]:
    assert reply.headers["content-type"] == "application/pdf", reply.text[:300]
    return [page.get_textpage().get_text_bounded().strip() for page in pypdfium2.PdfDocument(reply.content)]


def test_a_pattern_a_format_and_hints_reach_the_recognizer_from_json_and_from_a_query(client, recognizer):
    for options in ({"pattern": "[千干]|[+]"}, {"format": "number"}, {"hints": ["千", "a,b", "☃"]}):
        expected = recognizer.recognize(TEN, **options)
        assert expected != recognizer.recognize(TEN)
        direct = client.post("/v1/recognize", json=CHARACTER | options).json()
        (uploaded,) = client.post(FILE, content=json.dumps(CHARACTER), params=options).json()["results"]
        for reply in (direct, uploaded):
            assert [c["text"] for c in reply["candidates"]] == [c.text for c in expected.candidates]
    assert direct["warning_codes"] == ["hints-left-out"]
    assert best(client.post("/v1/recognize/image", content=picture(), params={"pattern": "[千人]"})) == "千"
    for wrong in ({"pattern": "("}, {"format": "iban"}, {"hints": "千"}):
        assert refusal(client.post("/v1/recognize", json=CHARACTER | wrong), 422).startswith(min(wrong))


def test_the_verdict_is_the_librarys(client, recognizer):
    ink = written("明天")
    assert client.post("/v1/verify", json={"strokes": ink, "expected": "明天"}).json()["match"]
    reply = client.post("/v1/verify", json={"strokes": ink, "expected": "明"}).json()
    expected = json.loads(json.dumps(asdict(recognizer.verify(ink, "明"))))
    assert (reply["match"], reply["confidence"]) == (False, expected["confidence"])
    assert reply["differences"] == [{k: v for k, v in d.items() if v is not None} for d in expected["differences"]]
    assert [(d["kind"], d["read"]) for d in reply["differences"]] == [("extra", "天")]


def test_strokes_are_checked_and_a_picture_is_verified(client):
    request = {"strokes": TEN[::-1], "expected": "十", "check": "strokes"}
    assert {d["kind"] for d in client.post("/v1/verify", json=request).json()["differences"]} == {"stroke-order"}
    assert client.post("/v1/verify/image?expected=十", content=picture()).json()["match"]
    wrong = client.post("/v1/verify/image", files={"file": picture()}, data={"expected": "明"}).json()
    assert not wrong["match"]
    assert "strokes" not in wrong["differences"][0]


@pytest.mark.parametrize(
    ("route", "body", "field"),
    [
        ("", json.dumps(CHARACTER), "expected"),
        ("", json.dumps(CHARACTER | {"expected": 10}), "expected"),
        ("", json.dumps(CHARACTER | {"expected": "十", "lexicon": ["十"]}), "lexicon"),
        ("?check=strokes", json.dumps(CHARACTER | {"expected": "十"}), "check"),
        ("/image", picture(), "expected"),
        ("/image?expected=十&check=strokes", picture(), "check"),
    ],
    ids=range(6),
)
def test_a_wrong_request_to_verify_is_named(client, route, body, field):
    assert refusal(client.post(f"/v1/verify{route}", content=body), 422).startswith(field)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_note_apps_file_is_read(client, kind):
    (result,) = client.post(FILE, content=WRITERS[kind](NOTE)).raise_for_status().json()["results"]
    assert result["candidates"][0]["text"] == "明天"


def test_a_file_comes_back_as_a_searchable_pdf_when_that_is_preferred(client):
    notes = pdf(operators(NOTE), operators(NOTE))
    assert pdf_texts(client.post(f"{FILE}?segments=false", content=notes, headers=AS_PDF)) == ["明天", "明天"]
    typed = {"corrections": json.dumps([{"page": 1, "line": 0, "text": "明年"}])}
    assert pdf_texts(client.post(FILE, files={"file": notes}, data=typed, headers=AS_PDF)) == ["明天", "明年"]
    assert "Accept" in refusal(client.post(FILE, files={"file": notes}, data=typed), 422)
    assert "known format" in refusal(client.post(FILE, content=b"not ink", headers=AS_PDF), 415)
    for accept in ("*/*", "application/pdf;q=0", "application/pdf;q=0.5, application/json"):
        assert client.post(FILE, content=json.dumps(CHARACTER), headers={"accept": accept}).json()["results"]


def test_a_photo_is_a_page_and_can_come_with_its_picture(client):
    (result,) = client.post(f"{FILE}?pictures=true&sets=gb1", content=picture()).json()["results"]
    kind, _, data = result["picture"]["image"].partition(";base64,")
    assert (result["candidates"][0]["text"], kind) == ("十", "data:image/jpeg")
    assert result["picture"]["box"] == [0, 0, *Image.open(io.BytesIO(base64.b64decode(data))).size]
