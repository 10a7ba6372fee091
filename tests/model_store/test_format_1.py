"""A bundle of format version 1 opens, whole, in every release. Never rebuild the fixture."""

from pathlib import Path

import pytest

from inkmesh import Recognizer
from inkmesh_training.tuning import Plan, tune
from inkmesh_training.workspace import Workspace
from tests.formats.files import json_lines
from tests.handwriting import drawn, moved, saved, sketch, texts, written

FIXTURE = Path(__file__).with_name("format-1")


@pytest.fixture(scope="module")
def old():
    return Recognizer(FIXTURE)


def test_its_features_and_scorers_mean_what_they_did(old):
    first, second = old.recognize(sketch("土"), mode="character", language_model=False).candidates[:2]
    assert (first.text, second.text) == ("土", "士")
    assert second.confidence == pytest.approx(0.081, rel=0.25)


def test_every_component_still_works(old):
    assert texts(old.recognize(moved(written("明天"), angle=70), sets=["words-8888"]))[0] == "明天"
    assert texts(old.recognize(moved(sketch("好"), angle=140)))[0] == "好"
    assert texts(old.recognize(sketch("6"), sets=["digits"]))[0] == "6"
    assert old.suggest("明")[0].text == "天"


@pytest.mark.xfail(strict=True, reason="the shipped geometry of pictures trusts the picture network, which it lacks")
def test_it_reads_a_picture(old):
    assert texts(old.recognize_image(saved(drawn(written("火山")))))[0] == "火山"


def test_training_goes_on_from_it(old, tmp_path):
    loop = [[[0, 0], [90, 0], [0, 90], [90, 90], [0, 0]]]
    (tmp_path / "ink.jsonl").write_text(json_lines([("⧖", loop)] * 3), encoding="utf-8")
    tune(Workspace(tmp_path / "work", jobs=1), old.bundle, Plan([tmp_path / "ink.jsonl"]), tmp_path / "new")
    assert [texts(Recognizer(tmp_path / "new").recognize(ink))[0] for ink in (loop, sketch("天"))] == ["⧖", "天"]
