"""A throwaway PostgreSQL server on loopback."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from tests.support import free_port, need


class Postgres:
    """`with Postgres() as server: url = server.create_database()`"""

    def __init__(self) -> None:
        # Debian keeps the server's programs off the PATH.
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        need(found is not None, "PostgreSQL's server is not installed")
        self._programs = Path(found).resolve().parent
        self._user = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.
        self.port = free_port()

    def __enter__(self) -> Self:
        self._folder = Path(tempfile.mkdtemp(prefix="inkmesh-postgres-"))
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run("initdb", "-D", "data", "-U", "inkmesh", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(subprocess.CalledProcessError):  # A test may have left it stopped.
            self.crash()
        shutil.rmtree(self._folder)

    def create_database(self) -> str:
        """The URL of a new, empty database."""
        name = f"test_{uuid.uuid4().hex}"
        self._run("createdb", "-h", "127.0.0.1", "-p", str(self.port), "-U", "inkmesh", name)
        return f"postgresql://inkmesh@127.0.0.1:{self.port}/{name}"

    def start(self) -> None:
        options = f"-p {self.port} -h 127.0.0.1 -k {self._folder}"
        self._run("pg_ctl", "start", "-D", "data", "-l", "log", "-w", "-o", options)

    def crash(self) -> None:
        """Stop without a checkpoint: the next start recovers from the log."""
        self._run("pg_ctl", "stop", "-D", "data", "-m", "immediate")

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Connections stay open, and nothing answers on them."""
        parent = int((self._folder / "data" / "postmaster.pid").read_text().split()[0])
        listed = subprocess.run(["pgrep", "-P", str(parent)], capture_output=True, check=True).stdout

        def tell(number: int) -> None:
            for process in (parent, *map(int, listed.split())):
                with suppress(ProcessLookupError):
                    os.kill(process, number)

        tell(signal.SIGSTOP)
        try:
            yield
        finally:
            tell(signal.SIGCONT)

    def _run(self, program: str, *arguments: str) -> None:
        command = [self._programs / program, *arguments]
        subprocess.run(command, cwd=self._folder, user=self._user, check=True, stdout=subprocess.DEVNULL)
