import subprocess
import sys
from importlib.util import find_spec

import pytest

from tests.formats.files import ALL
from tests.support import ROOT, need


@pytest.mark.parametrize("name", [*ALL, "archives", "data_sets", "strokes", "google", "forms"])
def test_a_short_seeded_run_finds_no_crash(name, tmp_path):
    need(find_spec("atheris"), "atheris is not installed")
    command = [
        sys.executable,
        "-m",
        "tests.fuzz.parsers",
        name,
        "-seed=1",
        "-runs=3000",
        f"-artifact_prefix={tmp_path}/",
    ]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace", check=False)
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    assert "NEW" in run.stderr, "no input reached new code, so the parser is not instrumented"
