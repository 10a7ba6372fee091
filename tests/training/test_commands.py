"""`inkmesh train` and `inkmesh evaluate`, as users run them."""

import csv
import json
import signal
import subprocess

import numpy as np
import pytest

from inkmesh import Recognizer
from inkmesh_model_store import SHIPPED, Bundle
from tests.formats.files import json_lines, pot
from tests.handwriting import drawn, moved, saved, sketch, texts, written
from tests.support import INKMESH, ROOT, need_shared, wait_for

HEART = [[[50, 30], [30, 5], [5, 20], [10, 50], [50, 95], [90, 50], [95, 20], [70, 5], [50, 30]]]
SPIRAL = [(50 + np.linspace(4, 48, 60)[:, None] * np.c_[np.cos(t := np.linspace(0, 19, 60)), np.sin(t)]).tolist()]
HOSTILE = '=1+1<script>alert("x")</script>'


def inkmesh(*arguments, status=0):
    run = subprocess.run([*INKMESH, *map(str, arguments)], cwd=ROOT, capture_output=True, text=True, check=False)
    assert run.returncode == status, run.stderr
    return run


def shaken(strokes, rng):
    return [(np.array(stroke) + rng.normal(0, 2, np.shape(stroke))).tolist() for stroke in strokes]


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """Ink, a line, images and text together, with two new classes and one wrong label."""
    folder, rng = tmp_path_factory.mktemp("train"), np.random.default_rng(0)
    (folder / "data" / "꩜").mkdir(parents=True)
    rows = json_lines([("明", sketch("火"))], HOSTILE) + json_lines([("明天好", written("明天好"))], "w0")
    for writer in range(5):
        rows += json_lines([("♥", shaken(HEART, rng)), *((c, shaken(sketch(c), rng)) for c in "明火")], f"w{writer}")
        (folder / "data" / "꩜" / f"{writer}.png").write_bytes(saved(drawn(shaken(SPIRAL, rng))))
    (folder / "data" / "ink.jsonl").write_text(rows, encoding="utf-8")
    (folder / "text.txt").write_text("请交给墨网科。\n" * 50, encoding="utf-8")
    run = inkmesh("train", folder / "data", folder / "text.txt", "--out", folder / "models" / "own")
    return folder / "models" / "own", Recognizer(folder / "models" / "own"), run.stderr


def test_new_labels_become_classes_and_the_rest_stays_known(trained):
    folder, own, _ = trained
    assert texts(own.recognize(moved(HEART, 7, 9, 3)))[0] == "♥"
    assert texts(own.recognize_image(saved(drawn(SPIRAL))))[0] == "꩜"
    assert texts(own.recognize(written("工人") + moved(HEART, 230) + moved(sketch("山"), 345)))[0] == "工人♥山"
    assert [texts(own.recognize(sketch(label)))[0] for label in "天車好"] == list("天車好")
    assert [path.name for path in folder.parent.iterdir()] == ["own"]


def test_text_trains_the_language_model(trained, recognizer):
    assert trained[1].suggest("交给墨")[0].text.startswith("网")
    assert not recognizer.suggest("交给墨")[0].text.startswith("网")


def test_a_wrong_label_is_flagged_in_a_table_that_runs_no_formula(trained):
    with (trained[0] / "suspects.csv").open(encoding="utf-8-sig", newline="") as stream:
        (row,) = csv.DictReader(stream)
    assert (row["label"], row["looks like"], row["writer"]) == ("明", "火", "'" + HOSTILE)
    assert "ink.jsonl, line 1" in row["place"]
    assert all(words in trained[2] for words in ("held-out writers", "is labelled", "become new classes"))


def evaluated(folder, *arguments):
    return json.loads(inkmesh("evaluate", *arguments, "--json", "--report", folder / "report.html").stdout)


def test_five_real_writers_already_help(tmp_path):
    inkmesh("train", *sorted(need_shared("data/cursive-train").glob("*.pot"))[:5], "--out", tmp_path / "five")
    unseen = [*sorted(need_shared("data/cursive").glob("*.pot"))[:6], "--every", 15]
    before, after = (
        evaluated(tmp_path, *unseen, "--model", model)["overall"] for model in (SHIPPED, tmp_path / "five")
    )
    assert after["top1"] > before["top1"] + 1
    assert evaluated(tmp_path, need_shared("data/neat.jsonl"), "--model", tmp_path / "five")["overall"]["top1"] > 94


def test_evaluation_counts_by_set_and_writer_and_draws_its_errors(tmp_path):
    right = [("天", sketch("天")), ("6", sketch("6")), ("明天", written("明天"))]
    (tmp_path / "a.jsonl").write_text(json_lines(right) + json_lines([("山", sketch("火"))], HOSTILE), encoding="utf-8")
    figures = evaluated(tmp_path, tmp_path / "a.jsonl")
    assert {name: row["top1"] for name, row in figures["sets"].items()} == {
        "gb1": 50,
        "digits": 100,
        "words and lines": 100,
    }
    assert {name: row["top1"] for name, row in figures["writers"].items()} == {"w": 100, HOSTILE: 0}
    assert figures["confusions"] == [{"label": "山", "reading": "火", "count": 1}]
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (report.count("<polyline"), "<script" in report) == (4, False)


def test_switching_stages_off_costs_accuracy(tmp_path):
    data = [min(need_shared("data/cursive").glob("*.pot")), "--every", 6]
    full, bare = (
        evaluated(tmp_path, *data, *flags)["overall"] for flags in ([], ["--without", "network", "shape", "mqdf"])
    )
    assert full["top1"] > bare["top1"] + 3


def test_a_report_overwrites_no_other_file(tmp_path):
    (data := tmp_path / "a.pot").write_bytes(pot())
    assert "no earlier report" in inkmesh("evaluate", data, "--report", data, status=1).stderr
    assert data.read_bytes() == pot()


def test_a_damaged_record_stops_training_and_is_placed(tmp_path):
    (tmp_path / "a.pot").write_bytes(pot()[:-6])
    assert "a.pot, offset 40" in inkmesh("train", tmp_path / "a.pot", "--out", tmp_path / "out", status=1).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.pot"]


def test_one_component_is_rebuilt_and_a_killed_run_leaves_it_whole(tmp_path):
    inkmesh("train", "--only", "calibration", "--out", tmp_path / "out")
    assert Bundle.open(tmp_path / "out").version == Bundle.open(SHIPPED).version
    (tmp_path / "a.pot").write_bytes(pot())
    with subprocess.Popen([*INKMESH, "train", tmp_path / "a.pot", "--out", tmp_path / "out"], cwd=ROOT) as run:
        wait_for(lambda: (tmp_path / "out" / ".inkmesh-staging").exists() or run.poll() is not None, 300)
        run.send_signal(signal.SIGKILL)
    assert texts(Recognizer(tmp_path / "out").recognize(sketch("天")))[0] == "天"
