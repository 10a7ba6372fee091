"""Fit the paper network to a stream of synthetic pages."""

from collections import deque
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from inkmesh.images.paper import WORKING_SIZE
from inkmesh_training.networks.loop import Batch, Schedule, train
from inkmesh_training.networks.optimiser import Rates
from inkmesh_training.paper.model import PaperNetwork
from inkmesh_training.paper.pages import Sample, synthesise
from inkmesh_training.paper.writing import Glyphs
from inkmesh_training.sources.remembered import Arrays

# Each batch is of one shape: how many samples, their height and width, and the share of such batches.
BATCHES = ((5, 128, 128, 0.44), (3, 160, 176, 0.2), (7, 48, 240, 0.22), (5, 64, 256, 0.06), (16, 48, 64, 0.08))
USES = 4  # Times that a sample is learnt from, on average. Making one costs as much as learning from it.
KEPT = 1500  # Samples of each shape that may be used again.
RATES = Rates(muon=0.01, adam=0.008, decay=0.02, warm_up=0.005)


class PageBatches:
    """New samples mixed with earlier ones, now and then mirrored, or transposed so that rows become columns."""

    def __init__(self, glyphs: Glyphs, seed: int) -> None:
        self._glyphs = glyphs
        self._seed = seed
        self._stores = [deque[Sample](maxlen=KEPT) for _ in BATCHES]

    def __call__(self, step: int) -> Arrays:
        """The fields of several samples, channels first."""
        rng = np.random.default_rng([self._seed, 19, step])
        kind = rng.choice(len(BATCHES), p=[share for *_, share in BATCHES])
        count, height, width, _ = BATCHES[kind]
        store = self._stores[kind]
        samples = []
        for _ in range(count):
            if len(store) < 4 * count or rng.random() < 1 / USES:
                store.append(synthesise(self._glyphs, (height, width), rng))
                samples.append(store[-1])
            else:
                samples.append(store[rng.integers(len(store))])
        pixels, ink, cores, sizes = (np.array(field, np.float32) for field in zip(*samples, strict=True))
        planes: Arrays = {"pixels": pixels.transpose(0, 3, 1, 2), "ink": ink[:, None] / 255, "cores": cores}
        flipped = tuple(axis for axis in (2, 3) if rng.random() < 0.2)
        last = 2 if rng.random() < 0.15 else 3
        batch = {name: np.flip(plane, flipped).swapaxes(3, last).copy() for name, plane in planes.items()}
        return batch | {"log_sizes": np.log(sizes / WORKING_SIZE)[:, None, None, None]}


class PaperLearner(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.network = PaperNetwork().to(memory_format=torch.channels_last)

    def forward(self, batch: Batch) -> dict[str, Tensor]:
        """Ink counts less where the writing is too small to be read."""
        ink, coarse = self.network(batch["pixels"].contiguous(memory_format=torch.channels_last))
        legible = (2 * batch["log_sizes"] + 1).exp().clamp(max=1)
        weights = batch["cores"][:, :1] ** 2
        sizes = batch["log_sizes"].expand_as(weights)
        return {
            "ink": functional.binary_cross_entropy_with_logits(ink, batch["ink"], legible),
            "cores": 0.7 * functional.binary_cross_entropy_with_logits(coarse[:, :2], batch["cores"]),
            "size": 0.9
            * (weights * functional.smooth_l1_loss(coarse[:, 2:], sizes, reduction="none", beta=0.1)).mean(),
        }


def fit(glyphs: Glyphs, steps: int, seed: int, checkpoint: Path, jobs: int) -> PaperNetwork:
    torch.manual_seed(seed)
    learner = PaperLearner()
    train(learner, Schedule(PageBatches(glyphs, seed), steps, RATES), checkpoint, jobs)
    return learner.network
