"""What the decoder asks of the models that look at the writing. Ink and pictures each have their own."""

from collections.abc import Callable, Iterator
from typing import Protocol

from inkmesh.base.arrays import Classes, Flags, Floats, Ranges
from inkmesh.base.rows import Row
from inkmesh.classifiers.observations import Observations
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.evidence import Evidence
from inkmesh.lattice.settings import DecoderSettings
from inkmesh.lattice.task import Task

Observe = Callable[[Ranges], Observations]  # From (m, 2) runs of primitives, numbered through all rows.
BATCH = 64  # Patterns classified at once, which bounds memory and the wait for a deadline.
EXTRA_CLASSES = 6  # That a grammar's `extra_prior` adds to a pattern.


class Shapes(Protocol):
    """The last entry of a table by class stands for any class after the others."""

    @property
    def settings(self) -> DecoderSettings: ...

    @property
    def signs(self) -> Flags:
        """By class, whether it is a letter, a digit or a mark."""

    @property
    def log_shares(self) -> Floats:
        """By class, its log probability before any writing is seen. A language model takes the place of that."""

    def lattice(self, row: Row, task: Task) -> Lattice:
        """Every pattern of one row that geometry can conceive of."""

    def first_pass(self, lattice: Lattice, observe: Observe, task: Task) -> Evidence:
        """Each pattern's likeliest classes, best first."""

    def second_pass(self, evidence: Evidence, extra: Classes, doubted: Flags, observe: Observe, task: Task) -> Evidence:
        """With (m, j) `extra` classes, and with full care at least for the `doubted` patterns."""


def batches(count: int, task: Task) -> Iterator[slice]:
    for first in range(0, count, BATCH):
        task.query.check_deadline()
        yield slice(first, first + BATCH)
