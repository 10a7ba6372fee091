"""Runs the libraries that parse PDF, SVG, HEIC and AVIF in a child process, with capped memory and time.

A small file can make them unpack gigabytes, loop or crash, and they cannot be interrupted. Here that ends only the
child. A process has one child, which takes one call at a time and is ended when it has been idle for a while.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import IO, Any, NamedTuple

from inkmesh.base.errors import DeadlineError, InkmeshError, LimitError, UnreadableError

MEMORY = 400_000_000  # Bytes that a call may take, besides a few times the size of its file.
SECONDS = 15  # Of processor time, for a call.
_BYTES_A_SECOND = 5_000_000  # A large file gets more time.
_MEMORY_A_PAGE, _SECONDS_A_PAGE = 10_000_000, 5
_IDLE_SECONDS = 10.0
_LOOK_SECONDS = 0.05  # How often a waiting caller looks at its deadline.


class _Request(NamedTuple):
    """`file` is None if it is that of the request before."""

    function: str
    file: Any
    arguments: tuple[Any, ...]
    memory: int
    seconds: int


def isolated(
    function: str, file: Any, *arguments: Any, what: str, deadline: float | None = None, size: int = 0, pages: int = 0
) -> Any:
    """The result of `module:function`, called in the child with `file` and `arguments`.

    `what` names the input in messages. `deadline` is on the clock of `time.monotonic`.
    `size` is the bytes that `file` holds, if it is not bytes itself.
    A call that makes `pages` pages gets more memory and time.
    """
    size = size or len(file)
    memory = MEMORY + 4 * size + pages * _MEMORY_A_PAGE
    request = _Request(function, file, arguments, memory, SECONDS + size // _BYTES_A_SECOND + pages * _SECONDS_A_PAGE)
    try:
        result = _child.ask(request, math.inf if deadline is None else deadline)
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        result = MemoryError()
    if isinstance(result, MemoryError):
        cause = f"takes more than {request.memory // 10**6:,} MB or {request.seconds} seconds to read, or is damaged"
        raise LimitError(f"{what} {cause}")
    if isinstance(result, InkmeshError | ImportError):
        raise result
    if isinstance(result, Exception):  # The libraries raise errors of many kinds on damaged files.
        raise UnreadableError(f"{what} is damaged or cut short") from result
    return result


class _Child:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._idle: threading.Timer | None = None
        self._file: Any = None

    def ask(self, request: _Request, deadline: float) -> Any:
        while not self._lock.acquire(timeout=_LOOK_SECONDS):
            _check(deadline)
        try:
            _check(deadline)
            return self._exchange(request, deadline)
        finally:
            self._idle = threading.Timer(_IDLE_SECONDS, self._end_if_idle)
            self._idle.daemon = True
            self._idle.start()
            self._lock.release()

    def _exchange(self, request: _Request, deadline: float) -> Any:
        if self._idle:
            self._idle.cancel()
        if self._process is None or self._process.poll() is not None:
            self._end()
            self._process = _started()
        message = request._replace(file=None) if request.file is self._file else request
        self._file = request.file
        reply: Future[Any] = Future()
        talker = threading.Thread(target=_talk, args=(self._process, message, reply), daemon=True)
        talker.start()
        give_up = time.monotonic() + 20 * request.seconds  # For systems that cannot cap processor time.
        try:
            while not wait([reply], _LOOK_SECONDS).done:
                _check(deadline)
                if time.monotonic() > give_up:
                    raise EOFError
            if isinstance(result := reply.result(), MemoryError):
                raise EOFError
        except BaseException:
            self._process.kill()
            talker.join()
            self._end()
            raise
        return result

    def _end_if_idle(self) -> None:
        with self._lock:
            if self._idle is threading.current_thread():
                self._end()

    def _end(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
        self._process = self._file = None


def _check(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise DeadlineError("the file was not read before the deadline")


def _started() -> subprocess.Popen[bytes]:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("INKMESH_")}
    environment |= {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    pipe = subprocess.PIPE
    command = [sys.executable, "-P", "-m", __name__]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)


def _talk(process: Any, request: _Request, reply: Future[Any]) -> None:
    try:
        pickle.dump(tuple(request), process.stdin, pickle.HIGHEST_PROTOCOL)
        process.stdin.flush()
        reply.set_result(pickle.load(process.stdout))
    except Exception as error:
        reply.set_exception(error)


def _forget_child() -> None:
    """A forked process must not talk to its parent's child."""
    global _child
    _child = _Child()


def _serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    file = None
    while True:
        _cap(None, SECONDS)
        request = _Request(*pickle.load(requests))
        file = file if request.file is None else request.file
        try:
            function = resolve_name(request.function)
            _cap(request.memory, request.seconds)
            result = function(file, *request.arguments)
        except (InkmeshError, ImportError, MemoryError) as error:
            result = error
        except Exception:
            result = RuntimeError(traceback.format_exc())
        pickle.dump(result, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()
        del result


def _cap(memory: int | None, seconds: int) -> None:
    """Allow this much more than has been used. Only Linux can cap memory."""
    if sys.platform == "win32":
        return
    import resource

    def lower(kind: int, limit: int | None) -> None:
        hard = resource.getrlimit(kind)[1]
        is_within = limit is not None and (hard == resource.RLIM_INFINITY or limit < hard)
        resource.setrlimit(kind, (limit if limit is not None and is_within else hard, hard))

    lower(resource.RLIMIT_CORE, 0)  # A crash leaves no copy of the file on disk.
    lower(resource.RLIMIT_CPU, int(time.process_time()) + seconds + 1)
    if sys.platform == "linux":
        used = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        lower(resource.RLIMIT_DATA, memory and min(used, MEMORY // 2) + memory)


_child = _Child()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_child)

if __name__ == "__main__":
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the replies.
    _serve(sys.stdin.buffer, _replies)
