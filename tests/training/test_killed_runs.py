"""A training run that is killed leaves neither a worker nor a copy of the user's ink."""

import subprocess
import sys
from pathlib import Path

import psutil

from inkmesh_training.private_folder import SPOOL, private_folder, remove_abandoned
from tests.support import wait_for

RUN = """
import sys, time
from pathlib import Path
from inkmesh_training.private_folder import SPOOL, private_folder
from inkmesh_training.workspace import Workspace

with private_folder(Path(sys.argv[1])) as folder:
    (folder / SPOOL).write_text("ink")
    for _ in Workspace(folder, jobs=2).map(time.sleep, [0, 600, 600], "waiting"):
        print("working", flush=True)
"""


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_run_takes_its_workers_and_its_ink_with_it(tmp_path):
    with subprocess.Popen([sys.executable, "-c", RUN, tmp_path / "default"], stdout=subprocess.PIPE) as run:
        assert run.stdout.readline() == b"working\n"
        children = psutil.Process(run.pid).children()
        assert len(children) >= 3
        assert list(tmp_path.glob(f".default.work-*/{SPOOL}"))
        run.kill()
    wait_for(lambda: all(map(is_gone, children)))
    assert not list(tmp_path.iterdir())


def test_a_later_run_removes_abandoned_ink_but_no_living_runs_and_no_checkpoints(tmp_path):
    abandoned, resumable = tmp_path / ".old.work-0123abcd", tmp_path / ".new.work-0123abcd"
    for file in (abandoned / SPOOL, resumable / "checkpoint"):
        file.parent.mkdir()
        file.touch()
    with private_folder(tmp_path / "default") as living:
        Path(living, SPOOL).touch()
        remove_abandoned(tmp_path)
        assert set(tmp_path.iterdir()) == {living, resumable}
    assert list(tmp_path.iterdir()) == [resumable]
