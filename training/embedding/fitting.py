"""Run the one training loop on a network that embeds characters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh_training.embedding.learner import ClassVectors, Learner
from inkmesh_training.embedding.models import Embedder
from inkmesh_training.embedding.views import Batch
from inkmesh_training.networks.loop import Schedule, train
from inkmesh_training.networks.optimiser import Rates
from inkmesh_training.sources.remembered import Arrays
from inkmesh_training.workspace import Workspace

BATCH = 512
RATES = Rates(muon=0.03, adam=0.003, decay=0.05, fall=0.67)
PULL = 0.1  # Of the way to a misread sample that its class's vector moves, at the full rate.


@dataclass(frozen=True)
class Run:
    """`batch_of` makes a step's batch. `rate` is a share of the full rates, and `pull` is 0 for fixed class vectors."""

    name: str
    batch_of: Callable[[int], Batch]
    steps: int
    pull: float = 0.0
    rate: float = 1.0

    def arrays_of(self, step: int) -> Arrays:
        pull = self.pull * self.rate * RATES.share_at(step / self.steps)
        return self.batch_of(step)._asdict() | {"step": np.array(step), "pull": np.array(pull, np.float32)}


def fit(work: Workspace, run: Run, embedder: Embedder, classes: ClassVectors) -> Floats:
    """Train the embedder in place, and return the class vectors."""
    learner = Learner(embedder, classes)
    rates = RATES._replace(muon=RATES.muon * run.rate, adam=RATES.adam * run.rate)
    checkpoint = work.folder / "checkpoints" / f"{run.name}-{run.steps}-seed{work.seed}.pt"
    train(learner, Schedule(run.arrays_of, run.steps, rates), checkpoint, work.jobs)
    return learner.vectors.numpy()
