"""What a training stage is given to work with."""

import multiprocessing
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from inkmesh_model_store import Bundle
from inkmesh_training.sources.packages import Sources
from inkmesh_training.sources.remembered import Arrays, remembered

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_worker_function: Callable[[Any], Any]


def available_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Workspace:
    """`folder` keeps checkpoints, and in `folder/bundle` the components built so far."""

    folder: Path
    seed: int = 0
    jobs: int = field(default_factory=available_cores)
    sources: Sources = field(default_factory=Sources)
    bundle_path: Path | None = None  # Read earlier components from here instead.

    def sized(self, full: Item, small: Item) -> Item:
        """A stage's amount of work: `small` in a miniature, whose sources have only a few Han characters."""
        return full if self.sources.only_han is None else small

    @property
    def bundle(self) -> Bundle:
        """The components that earlier stages built."""
        return Bundle.open(self.bundle_path or self.folder / "bundle")

    def map(self, function: Callable[[Item], Outcome], items: Iterable[Item], description: str) -> Iterator[Outcome]:
        """Apply a function on all cores, lazily and in order, with a progress bar.

        The function goes to each worker once, so it may be a `partial` or a method that holds large
        data. Only a few results wait at a time, which bounds memory.
        """
        todo = list(items)
        in_process = self.jobs == 1 or len(todo) < 2
        outcomes = map(function, todo) if in_process else self._map_in_pool(function, todo)
        yield from tqdm(outcomes, description, len(todo), leave=False, mininterval=1)

    def checkpoint(self, name: str, make: Callable[[], Arrays]) -> Arrays:
        """Arrays that an interrupted run need not make again."""
        return remembered(self.folder / "checkpoints" / f"{name}-seed{self.seed}.npz", make)

    def _map_in_pool(self, function: Callable[[Item], Outcome], items: list[Item]) -> Iterator[Outcome]:
        # Forking shares the function's data and compiled code; other systems pickle it.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        pool = ProcessPoolExecutor(self.jobs, context, _start_worker, (function,))
        waiting: deque[Future[Outcome]] = deque()
        try:
            for item in items:
                waiting.append(pool.submit(_run_in_worker, item))
                if len(waiting) > 2 * self.jobs:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any]) -> None:
    global _worker_function
    _worker_function = function
    threadpool_limits(1)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot stop its workers."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _run_in_worker(item: Any) -> Any:
    return _worker_function(item)
