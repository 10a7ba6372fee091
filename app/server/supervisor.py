"""The first process. It loads the models once and forks the workers, which share that memory."""

import contextlib
import gc
import json
import os
import queue
import resource
import signal
import socket
import sqlite3
import time
from dataclasses import dataclass, field
from urllib.parse import quote

from prometheus_client import multiprocess

from inkmesh.base.errors import InkmeshError
from inkmesh_app import metrics
from inkmesh_app.application import create_api
from inkmesh_app.gate import Gate
from inkmesh_app.logs import log
from inkmesh_app.memory import return_freed_memory
from inkmesh_app.server.pulse import Pulse
from inkmesh_app.server.worker import RETIRE, STOP, Worker
from inkmesh_app.service import Service, load_recognizers
from inkmesh_app.settings import Settings
from inkmesh_model_store import BundleError

_BACKLOG = 2048
_SHORTEST_LIFE_SECONDS = 1.0  # A worker that dies younger is replaced only after this long.
_SLACK_SECONDS = 5.0  # Beyond the deadline, before a silent or draining worker is killed.


@dataclass
class _Child:
    born: float = field(default_factory=time.monotonic)
    pulse: Pulse = field(default_factory=Pulse)
    retired: bool = False


def bind(settings: Settings) -> socket.socket:
    """Bound at once, so that a taken port is reported before the models load. It listens only after."""
    family, kind, _, _, address = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)[0]
    listener = socket.socket(family, kind)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    listener.bind(address)
    listener.setblocking(False)
    return listener


class Supervisor:
    """Replaces workers that die or hang, reloads on SIGHUP, and drains on SIGTERM or SIGINT."""

    def __init__(self, settings: Settings, listener: socket.socket) -> None:
        self._settings = settings
        self._listener = listener
        self._signals: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._listen_for(signal.SIGHUP)
        self._service = Service(settings, own_loop=True)
        self._worker = Worker(Gate(create_api(), self._service), self._service, listener)
        self._children: dict[int, _Child] = {}
        self._next_fork = 0.0

    def run(self) -> None:
        _allow_open_files(self._settings.max_connections + 256)
        self._listen_for(*STOP, signal.SIGCHLD)
        sqlite3.connect(":memory:").close()  # On macOS, SQLite crashes if it first sets itself up after a fork.
        self._listener.listen(_BACKLOG)
        self._fork_missing()
        host, port = self._listener.getsockname()[:2]
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        log.info("ready", extra={"fields": {"url": url, "models": self._versions()}})
        self._print_address(url)
        while (number := self._next_signal()) not in STOP:
            if number == signal.SIGHUP:
                self._reload()
            self._reap(expected=False)
            self._end_hung_workers()
            self._fork_missing()
        self._stop()

    def _print_address(self, url: str) -> None:
        """On standard output, since the log holds no key. Only a key that the service made is shown.

        Where other keys are set, it is shown only on a terminal: collected output must not open the service.
        """
        url = url.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")
        is_shown = not self._settings.local_key and (not self._settings.has_keys or os.isatty(1))
        fragment = f"#key={quote(self._service.local_key, safe='')}" if is_shown else ""
        with contextlib.suppress(OSError):
            print(json.dumps({"event": "open this address", "url": f"{url}/{fragment}"}), flush=True)

    def _end_hung_workers(self) -> None:
        """Kill a worker whose event loop hangs. One with a hung thread can still finish its other requests."""
        for pid, child in self._children.items():
            if child.pulse.silent_for() > self._settings.deadline + _SLACK_SECONDS:
                os.kill(pid, signal.SIGKILL)
            elif child.pulse.hung and not child.retired:
                log.warning("replacing a worker", extra={"fields": {"worker": pid, "cause": "a thread hangs"}})
                metrics.REPLACEMENTS.inc()
                child.retired = True
                os.kill(pid, RETIRE)

    def _listen_for(self, *numbers: int) -> None:
        for number in numbers:
            signal.signal(number, lambda received, _: self._signals.put(received))

    def _next_signal(self) -> int | None:
        with contextlib.suppress(queue.Empty):
            return self._signals.get(timeout=0.25)
        return None

    def _versions(self) -> dict[str, str]:
        return {name: recognizer.bundle.version for name, recognizer in self._service.recognizers.items()}

    def _fork_missing(self) -> None:
        serving = sum(not child.retired for child in self._children.values())
        if serving < self._settings.workers and time.monotonic() >= self._next_fork:
            return_freed_memory()
            gc.freeze()  # A worker's collections would otherwise write to, and so copy, every page.
            try:
                for _ in range(self._settings.workers - serving):
                    self._fork()
            except OSError as error:
                log.error("cannot fork a worker", extra={"fields": {"cause": error.strerror}})
                self._next_fork = time.monotonic() + _SHORTEST_LIFE_SECONDS

    def _fork(self) -> None:
        child = _Child()
        # Held back until the worker has its own handlers.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [*STOP, RETIRE])
        try:
            if pid := os.fork():
                self._children[pid] = child
            else:
                self._become_worker(child)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def _become_worker(self, child: _Child) -> None:
        try:
            signal.signal(signal.SIGHUP, signal.SIG_IGN)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            self._worker.run(child.pulse)
            os._exit(0)
        except BaseException:
            log.exception("worker failed")
        finally:
            os._exit(1)

    def _reap(self, *, expected: bool) -> None:
        for pid, child in list(self._children.items()):
            ended, status = os.waitpid(pid, os.WNOHANG)
            if not ended:
                continue
            del self._children[pid]
            multiprocess.mark_process_dead(pid)
            if not (expected or child.retired):
                fields = {"worker": pid, "exit_code": os.waitstatus_to_exitcode(status)}
                log.warning("replacing a worker", extra={"fields": fields})
                metrics.REPLACEMENTS.inc()
                self._next_fork = child.born + _SHORTEST_LIFE_SECONDS

    def _reload(self) -> None:
        """Load, then swap: the old workers serve on until the new ones exist."""
        try:
            self._service.recognizers = load_recognizers(self._settings)
        except Exception as error:
            known = isinstance(error, BundleError | InkmeshError | OSError)
            fields = {"cause": str(error)}
            log.error("reload failed; the old models serve on", exc_info=not known, extra={"fields": fields})
            metrics.RELOADS.labels("failed").inc()
            return
        gc.unfreeze()
        gc.collect()
        old = [pid for pid, child in self._children.items() if not child.retired]
        for pid in old:
            self._children[pid].retired = True
        self._next_fork = 0.0
        self._fork_missing()
        for pid in old:
            os.kill(pid, RETIRE)
        metrics.RELOADS.labels("done").inc()
        log.info("reloaded", extra={"fields": {"models": self._versions()}})

    def _stop(self) -> None:
        log.info("draining")
        self._listener.close()
        for pid in self._children:
            os.kill(pid, signal.SIGTERM)
        end = time.monotonic() + self._settings.deadline + _SLACK_SECONDS
        while self._children:
            if self._next_signal() == signal.SIGINT or time.monotonic() > end:  # A second Ctrl-C insists.
                for pid in self._children:
                    os.kill(pid, signal.SIGKILL)
            self._reap(expected=True)
        log.info("stopped")


def _allow_open_files(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < count:
        allowed = count if hard == resource.RLIM_INFINITY else min(count, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
        if allowed < count:
            log.warning("the limit on open files is below max_connections", extra={"fields": {"limit": hard}})
