"""A whole rebuild from the open sources, on a few characters."""

import subprocess
from importlib.util import find_spec

import pytest

from inkmesh import Recognizer
from inkmesh_model_store import SHIPPED, Bundle
from inkmesh_training.pipeline import BUILDERS
from tests.handwriting import sketch, texts, written
from tests.support import INKMESH, ROOT, need


@pytest.fixture(scope="module")
def miniature(tmp_path_factory):
    need(find_spec("torch"), "torch is not installed")
    out = tmp_path_factory.mktemp("rebuild") / "miniature"
    command = [*INKMESH, "train", "--miniature", "--jobs", "1", "--out", out]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return Bundle.open(out)


def test_every_stage_runs_and_makes_the_shipped_components(miniature):
    assert set(miniature.components) == set(Bundle.open(SHIPPED).components)
    assert {stage for name in miniature.components for stage in miniature.settings(name)["recipes"]} == set(BUILDERS)


def test_the_result_reads_characters_and_rows(miniature):
    recognizer = Recognizer(miniature.path)
    assert [texts(recognizer.recognize(sketch(label), mode="character"))[0] for label in "天火山好"] == list("天火山好")
    assert "火山" in texts(recognizer.recognize(written("火山")))
