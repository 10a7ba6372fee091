"""What tests share: a real server, and needs that skip on a bare machine but fail in CI."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Self

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from inkmesh_app import examples

TEN, PERSON = examples.TEN, examples.PERSON  # 十 and 人.
ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("INKMESH_TEST_SHARED", ROOT.parent / "shared"))
INKMESH = [sys.executable, "-m", "inkmesh_app"]
LOCAL_KEY = "local-key-of-the-tests"
_COLD_START_SECONDS = 600


def need(condition: object, reason: str) -> None:
    if not condition:
        if os.environ.get("CI"):
            pytest.fail(f"{reason}, and CI skips nothing")
        pytest.skip(reason)


def need_program(name: str) -> str:
    found = shutil.which(name, path=f"{os.environ.get('PATH', os.defpath)}{os.pathsep}/usr/sbin")
    need(found, f"{name} is not installed")
    return found


def need_shared(relative: str = "") -> Path:
    """A path in the folder of real handwriting, whose terms keep it out of the repository."""
    need((SHARED / relative).exists(), f"{SHARED / relative} is not there")
    return SHARED / relative


def bearer(key: str) -> dict[str, str]:
    return {"authorization": f"Bearer {key}"}


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port: int, host: str = "127.0.0.1") -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


def wait_for(condition: Callable[[], object], seconds: float = 60):
    """The condition's first true value. The limit only stops a hang: it is not a measure of speed."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.02)
    return value


def clean_environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    """Without the developer's own settings, which could point a test at a real database or key."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("INKMESH_")}
    return kept | {"INKMESH_LOCAL_KEY": LOCAL_KEY} | dict(extra or {})


class Server:
    """`inkmesh serve` on loopback, with its log and its SQLite database in `folder`.

    `client` sends the local key, unless other keys are set. `stranger` sends none.
    """

    def __init__(
        self, folder: Path, *flags: object, env: Mapping[str, str] | None = None, host: str = "127.0.0.1", port: int = 0
    ):
        folder.mkdir(parents=True, exist_ok=True)
        self.port = port or free_port()
        self.host = host
        self.url = f"http://{host}:{self.port}"
        self.command = [*INKMESH, "serve", "--host", host, "--port", str(self.port), *map(str, flags)]
        own = {"INKMESH_DATABASE": f"sqlite:///{folder / 'writers.db'}", "TMPDIR": str(folder)}
        own["XDG_DATA_HOME"] = str(folder / "data")
        self._environment = clean_environment(own | dict(env or {}))
        self.local_key = self._environment["INKMESH_LOCAL_KEY"]
        self.page_url = f"{self.url}/#key={self.local_key}"
        has_keys = self._environment.keys() & {"INKMESH_API_KEYS", "INKMESH_PAGE_KEYS"}
        self._headers = bearer(self.local_key) if self.local_key and not has_keys else {}
        self._log = folder / f"server-{self.port}.log"

    def __enter__(self) -> Self:
        self._killed = False
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                self.command, cwd=ROOT, env=self._environment, stdout=log, stderr=log, start_new_session=True
            )
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False, headers=self._headers)
        self.stranger = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        try:
            wait_for(self._is_ready, _COLD_START_SECONDS)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.client.close()
        self.stranger.close()
        self.kill()

    def kill(self) -> None:
        """`kill -9` of the supervisor and its workers."""
        if not self._killed:
            self._killed = True
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def workers(self) -> list[int]:
        return sorted(child.pid for child in psutil.Process(self.process.pid).children())

    def log(self) -> str:
        return self._log.read_text()

    def events(self, event: str) -> list[dict]:
        lines = map(json.loads, self.log().split("\n")[:-1])
        return [line for line in lines if line["event"].startswith(event)]

    def metric(self, name: str, **labels: str) -> float:
        """The sum of the samples that have these labels."""
        families = text_string_to_metric_families(self.client.get("/metrics").text)
        samples = [sample for family in families for sample in family.samples if sample.name == name]
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())

    def _is_ready(self) -> bool:
        assert self.process.poll() is None, f"the server ended:\n{self.log()}"
        return is_listening(self.port, self.host) and self.client.get("/health/ready").is_success
