"""Bundles of formats 1 and 2 open, whole, and read as well as they did. Never rebuild the fixtures or their answers.

Each fixture is the bundle that its release shipped, cut down to the sketched characters. That release's own trainer
then taught the second one a new class, ♥, and a text.
"""

import json
import shutil
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from inkmesh import Recognizer
from inkmesh.base.alphabet import is_han
from inkmesh.language import LanguageModel
from inkmesh_model_store import SHIPPED, Bundle, BundleError, Component, pack_arrays, update_bundle
from inkmesh_model_store.arrays import unpack_arrays
from inkmesh_model_store.files import checked_parts
from inkmesh_model_store.manifest import read_manifest
from inkmesh_model_store.upgrade import upgrade
from inkmesh_training.tuning import Plan, tune
from inkmesh_training.workspace import Workspace
from tests.formats.files import json_lines
from tests.handwriting import drawn, moved, saved, sketch, texts, written
from tests.model_store.old_requests import requests

HERE = Path(__file__).parent
HEART = [[[50, 30], [30, 5], [5, 20], [10, 50], [50, 95], [90, 50], [95, 20], [70, 5], [50, 30]]]


@cache
def opened(number):
    return Recognizer(HERE / f"format-{number}")


def answers(number, kind):
    """For each request of a kind: its right text, the old release's answer and confidence, and today's candidate."""
    recorded = json.loads((HERE / f"answers-of-format-{number}.json").read_text(encoding="utf-8"))
    return [
        (label, *recorded[f"{kind} {label}"], opened(number).recognize(strokes, **options).candidates[0])
        for own, label, strokes, options in requests()
        if own == kind
    ]


@pytest.mark.parametrize("number", [1, 2])
def test_its_classifier_gives_the_answers_that_it_gave(number):
    found = [answer for answer in answers(number, "shape") if is_han(answer[0])]
    assert [today.text for *_, today in found] == [then for _, then, *_ in found]
    assert [today.confidence for *_, today in found] == pytest.approx([then for *_, then, _ in found], abs=0.1)


@pytest.mark.parametrize("kind", ["shape", "word", "plain"])
@pytest.mark.parametrize("number", [1, 2])
def test_it_reads_as_much_as_it_did(number, kind):
    found = answers(number, kind)
    assert sum(today.text == label for label, *_, today in found) >= sum(then == label for label, then, *_ in found)


@pytest.mark.parametrize("number", [1, 2])
def test_it_has_every_component_of_today(number):
    old = opened(number)
    assert set(old.bundle.components) == set(Bundle.open(SHIPPED).components)
    assert texts(old.recognize(moved(sketch("好"), angle=140)))[0] == "好"
    assert texts(old.recognize(sketch("6"), sets=["digits"]))[0] == "6"
    assert "好" in texts(old.recognize(sketch("好")[:5], mode="character", partial=True))[:3]
    assert old.suggest("明")[0].text == "天"


@pytest.mark.parametrize("number", [1, 2])
def test_it_reads_a_picture(number):
    assert texts(opened(number).recognize_image(saved(drawn(written("火山")))))[0] == "火山"


def test_what_a_user_taught_it_is_kept(recognizer):
    assert texts(opened(2).recognize(moved(HEART, 7, 9, 3)))[0] == "♥"
    assert opened(2).suggest("工人好")[0].text.startswith("大")
    assert not recognizer.suggest("工人好")[0].text.startswith("大")
    assert opened(2).bundle.settings("characters")["adapted"]


def test_format_1_keeps_the_script_that_a_corpus_taught_it():
    """Its trainer moved each character's share where no script is known towards its share in the corpus's script."""
    old, shipped = (checked_parts(folder, read_manifest(folder).entries) for folder in (HERE / "format-1", SHIPPED))
    language = old["language"]
    vocabulary = unpack_arrays(language.files["vocabulary.npz"]())
    shares = np.exp(vocabulary["forms"])
    shares[0] += 0.7 * (shares[2] - shares[0])
    files = language.files | {"vocabulary.npz": lambda: pack_arrays(vocabulary | {"forms": np.log(shares)})}
    taught = language._replace(files=files, settings={"corpus_characters": 1000})
    bundles = (Bundle(HERE, "", upgrade(old | {"language": own}, shipped)) for own in (language, taught))
    before, after = (LanguageModel(bundle, SimpleNamespace(labels="车車")).prior() for bundle in bundles)
    assert before[0] > before[1]
    assert after[0] < after[1]


@pytest.mark.parametrize("number", [1, 2])
def test_training_goes_on_from_it(number, tmp_path):
    loop = [[[0, 0], [90, 0], [0, 90], [90, 90], [0, 0]]]
    (tmp_path / "ink.jsonl").write_text(json_lines([("⧖", loop)] * 3), encoding="utf-8")
    tune(Workspace(tmp_path / "work", jobs=1), opened(number).bundle, Plan([tmp_path / "ink.jsonl"]), tmp_path / "new")
    new = Recognizer(tmp_path / "new")
    assert [texts(new.recognize(ink))[0] for ink in (loop, sketch("天"))] == ["⧖", "天"]


def test_no_component_of_today_is_written_into_it(tmp_path):
    folder = shutil.copytree(HERE / "format-1", tmp_path / "old")
    with pytest.raises(BundleError, match="earlier format"):
        update_bundle(folder, Component("alphabet"))
    assert Bundle.open(folder).version == opened(1).bundle.version
