"""A folder for a copy of the user's ink, which does not outlive the run."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

SPOOL = "spool"  # The file that holds the ink.
_LOCK = "lock"
# Its input ends when the run does, also if the run is killed.
_REMOVER = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"


@contextmanager
def private_folder(out: Path) -> Iterator[Path]:
    """A new folder beside `out` that only this user can read. It is hidden, so `serve --models` passes over it."""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{out.name}.work-", dir=out.parent) as folder:
        remover = [sys.executable, "-I", "-S", "-c", _REMOVER, folder]
        with subprocess.Popen(remover, stdin=subprocess.PIPE, start_new_session=True) as process:
            try:
                with FileLock(Path(folder, _LOCK)):
                    yield Path(folder)
            finally:
                process.kill()


def remove_abandoned(parent: Path) -> None:
    """Remove the ink of runs that ended together with their remover, as in a power cut."""
    for spool in parent.glob(f".*.work-*/{SPOOL}"):
        with suppress(Timeout, OSError):
            with FileLock(spool.with_name(_LOCK), timeout=0):
                pass
            shutil.rmtree(spool.parent)
