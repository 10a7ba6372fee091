"""Fit the geometric models of pictures, on rows whose true cuts are known."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from inkmesh.base.arrays import Floats, Indices
from inkmesh.base.rows import track_of
from inkmesh.segmentation.cuts import describe_cuts
from inkmesh.segmentation.perceptron import Perceptron
from inkmesh.segmentation.picture_geometry import OTHER, PictureGeometry, candidate_patterns
from inkmesh_training.networks.loop import Batch, Schedule, train
from inkmesh_training.networks.optimiser import Rates
from inkmesh_training.paper.lines import Example
from inkmesh_training.sources.remembered import Arrays

CUT_WIDTHS, PATTERN_WIDTHS = (96, 48), (256, 128)
PASSES = 8
RATES = Rates(muon=0.02, adam=0.01, decay=0.05, warm_up=0.002, fall=1.0)
BATCH = 768
TYPICAL = 100_000  # Samples from which the features are standardised.
NO_CHARACTER = -1  # In place of a kind.
NOISE = 0.15  # Added to the standardised features, since real rows are less regular than these.
# Most patterns are plainly none. The chance that one is learnt from falls with the log p of its cuts...
KEEPING, LEAST_KEPT = 0.25, 0.1  # ...at this rate, and no further than this.
Loss = Callable[[Tensor, Tensor], Tensor]


class Samples(NamedTuple):
    """What one of the models is to learn from some rows."""

    features: NDArray[np.float16]
    truths: Indices

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))


def cut_samples(example: Example) -> Samples:
    """Each conceivable cut, and 1 if it is a true one."""
    places, features = describe_cuts(track_of(example.row), example.narrow)
    return Samples(features.astype(np.float16), np.isin(places, example.cuts).astype(np.int64))


def pattern_samples(
    example: Example, cuts: Perceptron, least_odds: float, kind_of: Mapping[str, int], rng: Generator
) -> Samples:
    """Some of the candidate patterns, each with its kind. The choice is blind to the truth, so it biases no odds."""
    track = track_of(example.row)
    primitives, patterns = candidate_patterns(track, cuts, example.narrow, least_odds)
    kept = rng.random(len(patterns.nodes)) < np.maximum(np.exp(KEEPING * patterns.cut_log_p), LEAST_KEPT)
    ranges = primitives[patterns.nodes[kept]]
    runs = itertools.pairwise([0, *example.cuts.tolist(), len(track.boxes)])
    kinds = {run: kind_of.get(label, OTHER) for run, label in zip(runs, example.text, strict=True)}
    assert example.row.shapes
    features = np.hstack([patterns.features[kept], example.row.shapes(ranges, track.height)])
    truths = np.array([kinds.get((begin, end), NO_CHARACTER) for begin, end in ranges.tolist()], np.int64)
    return Samples(features.astype(np.float16), truths)


def fit_cuts(samples: Samples, checkpoint: Path) -> Perceptron:
    return _fit(samples, (*CUT_WIDTHS, 1), _cut_loss, checkpoint)


def fit_patterns(samples: Samples, cuts: Perceptron, classes: list[str], checkpoint: Path) -> PictureGeometry:
    """`cuts` is the model that the samples were made with, and `classes` has the signs of each kind."""
    judge = _fit(samples, (*PATTERN_WIDTHS, 1 + len(classes)), _pattern_loss, checkpoint)
    counts = np.bincount(samples.truths[samples.truths != NO_CHARACTER], minlength=len(classes)) + 1
    return PictureGeometry(cuts, judge, classes, np.log(counts / counts.sum()))


def _cut_loss(outputs: Tensor, truths: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(outputs[:, 0], truths.float())


def _pattern_loss(outputs: Tensor, kinds: Tensor) -> Tensor:
    """A pattern that is no character has no kind to learn."""
    of_kinds = functional.cross_entropy(outputs[:, 1:], kinds, ignore_index=NO_CHARACTER, reduction="sum")
    return _cut_loss(outputs, kinds != NO_CHARACTER) + of_kinds / len(kinds)


class _Learner(nn.Module):
    def __init__(self, widths: tuple[int, ...], loss: Loss) -> None:
        super().__init__()
        self.layers = nn.ModuleList(nn.Linear(*pair) for pair in itertools.pairwise(widths))
        self._loss = loss

    def forward(self, batch: Batch) -> dict[str, Tensor]:
        values = batch["features"] + NOISE * torch.randn_like(batch["features"])
        for depth, layer in enumerate(self.layers):
            values = layer(values.relu() if depth else values)
        return {"loss": self._loss(values, batch["truths"])}


def _batch(samples: Samples, mean: Floats, spread: Floats, step: int) -> Arrays:
    rows = np.random.default_rng([20, step]).integers(len(samples.truths), size=BATCH)
    return {"features": (samples.features[rows] - mean) / spread, "truths": samples.truths[rows]}


def _fit(samples: Samples, widths: tuple[int, ...], loss: Loss, checkpoint: Path) -> Perceptron:
    """Standardisation is folded into the first layer."""
    typical = samples.features[:: 1 + len(samples.features) // TYPICAL].astype(np.float32)
    mean = typical.mean(axis=0)
    spread = typical.std(axis=0) + 0.05
    learner = _Learner((len(mean), *widths), loss)
    steps = 1 + PASSES * len(samples.features) // BATCH
    train(learner, Schedule(partial(_batch, samples, mean, spread), steps, RATES), checkpoint, jobs=1)
    layers = [np.vstack([layer.weight.detach().numpy().T, layer.bias.detach().numpy()]) for layer in learner.layers]
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    return Perceptron(tuple(layers))
