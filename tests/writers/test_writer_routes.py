"""`/v1/writers` on real servers."""

import json
import subprocess
import sys
import uuid

import pytest

from inkmesh_training.datasets import read_data
from tests.support import PERSON, ROOT, TEN, Server

SAMPLES = {"samples": [{"label": "十", "strokes": TEN}, {"label": "人", "strokes": PERSON}]}


@pytest.fixture
def writer():
    return uuid.uuid4().hex


@pytest.fixture
def path(writer):
    return f"/v1/writers/{writer}/samples"


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("keyed"), env={"INKMESH_API_KEYS": "first,second"}) as server:
        yield server


def labels(reply):
    return [json.loads(line)["label"] for line in reply.raise_for_status().content.splitlines()]


def test_the_export_is_training_data_and_can_be_stored_again(client, writer, path, tmp_path):
    assert client.post(path, json=SAMPLES).json() == {"stored": 2, "total": 2, "ids": [1, 2]}
    export = client.get(path)
    (tmp_path / "export.jsonl").write_bytes(export.content)
    read = [(s.label, [k.tolist() for k in s.ink.strokes()]) for s in read_data([tmp_path / "export.jsonl"])]
    assert read == [("十", TEN), ("人", PERSON)]
    rows = [json.loads(line) for line in export.content.splitlines()]
    assert {row["writer"] for row in rows} == {writer}
    assert client.post(path, json={"samples": rows}).json()["ids"] == [3, 4]


def test_one_sample_or_all_are_erased(client, writer, path):
    client.post(path, json=SAMPLES).raise_for_status()
    assert [client.delete(f"{path}/1").status_code for _ in range(2)] == [204, 404]
    assert labels(client.get(path)) == ["人"]
    assert [client.delete(f"/v1/writers/{writer}").status_code for _ in range(2)] == [204, 404]
    assert labels(client.get(path)) == []


def test_labels_are_trimmed_and_composed_and_any_stroke_shape_is_taken(client):
    path = "/v1/writers/王 小明@example.com/samples"
    sample = {"label": " lu\u0308\u0300 ", "strokes": [{"x": [1, 2], "y": [3, 4]}, [], [{"x": 5, "y": 6}]]}
    client.post(path, json={"samples": [sample]}).raise_for_status()
    row = {"label": "lǜ", "writer": "王 小明@example.com", "id": 1, "strokes": [[[1, 3], [2, 4]], [[5, 6]]]}
    assert client.get(path).json() == row


@pytest.mark.parametrize(
    ("sample", "detail"),
    [
        ({"strokes": TEN}, "samples[1].label: this field is required"),
        ({"label": 7, "strokes": TEN}, "samples[1].label: must be a string"),
        ({"label": " ", "strokes": TEN}, "samples[1].label: must have 1 to"),
        ({"label": "a\0", "strokes": TEN}, "samples[1].label: holds a control character"),
        ({"label": "十", "strokes": [[]]}, "samples[1].strokes: there is no ink"),
        ({"label": "十", "strokes": [[[1, "2"]]]}, "samples[1].strokes[0][0]: y is not a number"),
        ({"lable": "十", "strokes": TEN}, "samples[1].lable: unknown field"),
    ],
)
def test_a_bad_sample_is_named_and_none_is_stored(client, path, sample, detail):
    reply = client.post(path, json={"samples": [SAMPLES["samples"][0], sample]})
    assert reply.status_code == 422
    assert reply.json()["detail"].startswith(detail)
    assert labels(client.get(path)) == []


def test_a_write_holds_a_thousand_samples(client, path):
    one = SAMPLES["samples"][:1]
    assert client.post(path, json={"samples": one * 1001}).status_code == 413
    assert client.post(path, json={"samples": one * 1000}).json()["total"] == 1000


@pytest.mark.parametrize("name", ["", "x" * 129, "a/b", "a\0", 7, ["a"]])
def test_a_bad_id_is_refused(client, name):
    reply = client.post("/v1/recognize", json={"strokes": TEN, "writer": name})
    assert (reply.status_code, reply.json()["detail"][:8]) == (422, "writer: ")


def test_an_id_without_samples_reads_as_no_id(client, writer):
    plain = client.post("/v1/recognize", json={"strokes": TEN}).json()
    assert client.post("/v1/recognize", json={"strokes": TEN, "writer": writer}).json() == plain


@pytest.mark.parametrize("kind", [None, "text/plain", "application/x-www-form-urlencoded"])
def test_storing_insists_on_the_json_type(client, path, kind):
    reply = client.post(path, content=json.dumps(SAMPLES), headers={"content-type": kind} if kind else {})
    assert reply.status_code == 415


def test_an_axis_beside_the_samples_counts_and_another_writer_is_refused(client, writer, path):
    samples = [{"label": "人", "strokes": PERSON}, {"label": "人", "strokes": PERSON, "y_axis": "down"}]
    client.post(path, json={"samples": samples, "y_axis": "up", "writer": writer}).raise_for_status()
    turned, kept = (json.loads(line)["strokes"] for line in client.get(path).content.splitlines())
    assert kept == PERSON
    assert turned[0][0][1] > turned[0][-1][1]
    for wrong in ({"writer": "another"}, {"y_axis": "left"}):
        assert client.post(path, json=SAMPLES | wrong).json()["field"] == min(wrong)


def test_each_key_sees_only_its_own_writers(keyed, writer, path):
    first, second = ({"authorization": f"Bearer {key}", "host": "ink.example"} for key in ("first", "second"))
    client, request = keyed.client, {"strokes": TEN, "writer": writer}
    assert client.post(path, json=SAMPLES).status_code == 401
    client.post(path, json={"samples": [{"label": "☃", "strokes": TEN}]}, headers=first).raise_for_status()
    assert labels(client.get(path, headers=second)) == []
    assert client.delete(f"{path}/1", headers=second).status_code == 404
    assert client.delete(f"/v1/writers/{writer}", headers=second).json()["code"] == "no-such-writer"
    assert labels(client.get(path, headers=first)) == ["☃"]
    assert "☃" in client.post("/v1/recognize", json=request, headers=first).text
    assert "☃" not in client.post("/v1/recognize", json=request, headers=second).text
    assert "☃" not in keyed.log()
    assert writer not in keyed.log()


def test_the_start_does_not_import_the_database_libraries():
    code = "import sys, app.application; print({'sqlalchemy', 'alembic', 'psycopg'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
