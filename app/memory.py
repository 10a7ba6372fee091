"""The memory that a worker may spend on large bodies and on images, and giving memory back to the system."""

import ctypes
import math
import platform
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from inkmesh.base.errors import DeadlineError, LimitError
from inkmesh_app.backlog import Party, overloaded

_LOOK_SECONDS = 0.05  # How often a waiting image looks at its deadline.
_KEPT_SHARE = 1 / 8  # For a client that holds no body, and as much again for a key that holds none.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_LARGE_BLOCK_BYTES = 2**21


class HeldBodies:
    """The large bodies that requests hold. A part of the budget is kept for parties that hold none."""

    def __init__(self, total_bytes: int) -> None:
        self._total = total_bytes
        self._held: dict[object, tuple[Party, int]] = {}
        self._lock = threading.Lock()

    def hold(self, holder: object, party: Party, size: int) -> None:
        """Count the holder's body as `size` bytes now, or refuse it. A body alone is always taken."""
        with self._lock:
            others = [held for each, held in self._held.items() if each is not holder]
            busy_shares = any(other.key == party.key for other, _ in others) + any(
                other == party for other, _ in others
            )
            if others and size + sum(held for _, held in others) > self._total * (1 - busy_shares * _KEPT_SHARE):
                raise overloaded("bytes")
            self._held[holder] = party, size

    def release(self, holder: object) -> None:
        with self._lock:
            self._held.pop(holder, None)


class MemoryBudget:
    """Admits images in the order of their arrival, as many at once as fit."""

    def __init__(self, total_bytes: int) -> None:
        self._total = total_bytes
        self._free = total_bytes
        self._waiting: deque[object] = deque()
        self._changed = threading.Condition()

    @contextmanager
    def reserved(self, size: int, deadline: Callable[[], float]) -> Iterator[None]:
        """Wait until `size` bytes are free. The deadline is a function, since it moves when the client leaves."""
        if size > self._total:
            raise LimitError(
                f"image: reading it would take {math.ceil(size / 1e6):,} MB of memory, and --image-bytes allows "
                f"{self._total // 10**6:,} MB; send it smaller, or as a JPEG, which takes the least"
            )
        self._take(size, deadline)
        try:
            yield
        finally:
            with self._changed:
                self._free += size
                self._changed.notify_all()

    def _take(self, size: int, deadline: Callable[[], float]) -> None:
        ticket = object()
        with self._changed:
            self._waiting.append(ticket)
            try:
                while self._waiting[0] is not ticket or size > self._free:
                    if time.monotonic() > deadline():
                        raise DeadlineError
                    self._changed.wait(_LOOK_SECONDS)
                self._free -= size
            finally:
                self._waiting.remove(ticket)
                self._changed.notify_all()


def return_large_blocks() -> None:
    """Have glibc give large freed blocks back to the system.

    Left alone, it raises its thresholds after the first image, and each thread then keeps tens of megabytes.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, _LARGE_BLOCK_BYTES)
        mallopt(_M_TRIM_THRESHOLD, 2 * _LARGE_BLOCK_BYTES)


def return_freed_memory() -> None:
    """Have glibc give back what loading the models left free between the blocks that it still uses."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
