"""Fit LDA and MQDF on samples that are made as they are needed."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from inkmesh_training.estimators.lda import Floats, LinearDiscriminant, Scatter
from inkmesh_training.estimators.mqdf import Gaussian, ModifiedQuadraticDiscriminant
from inkmesh_training.workspace import Workspace

CHUNK_SAMPLES = 2048  # In one job of LDA.
Draw = Callable[[str, np.random.Generator, int], Floats]  # At least so many feature rows of a label.


@dataclass(frozen=True)
class Recipe:
    dimensions: int
    axes: int
    samples: int  # For each class's Gaussian.
    scatter_samples: int = 24  # For each class's share of LDA.
    light_samples: int = 16  # For the mean of each light class.
    split: int = 2  # Numbers of an axis that one byte stands for.


def _scatter(draw: Draw, count: int, seed: int, labels: list[str]) -> Scatter:
    return Scatter.of(
        draw(label, np.random.default_rng([seed, 0, *map(ord, label)]), count)[:count] for label in labels
    )


def _gaussians(
    draw: Draw, lda: LinearDiscriminant, mqdf: ModifiedQuadraticDiscriminant, count: int, seed: int, labels: list[str]
) -> list[Gaussian]:
    drawn = (draw(label, np.random.default_rng([seed, 1, *map(ord, label)]), count) for label in labels)
    return [mqdf.gaussian(lda.transform(samples)) for samples in drawn]


def _means(draw: Draw, lda: LinearDiscriminant, count: int, seed: int, labels: list[str]) -> Floats:
    drawn = (draw(label, np.random.default_rng([seed, 2, *map(ord, label)]), count) for label in labels)
    return lda.transform([samples.mean(0) for samples in drawn])


def fit_means(work: Workspace, name: str, labels: list[str], draw: Draw, lda: LinearDiscriminant, count: int) -> Floats:
    """(len(labels), dimensions) projected means of `count` samples each."""
    size = CHUNK_SAMPLES // count
    chunks = [labels[i : i + size] for i in range(0, len(labels), size)]
    means = work.map(partial(_means, draw, lda, count, work.seed), chunks, f"{name}: light classes")
    return np.concatenate([np.empty((0, lda.dimensions), np.float32), *means])


def fit_scorer(
    work: Workspace, name: str, labels: list[str], draw: Draw, recipe: Recipe
) -> tuple[LinearDiscriminant, ModifiedQuadraticDiscriminant]:
    """Two passes over fresh samples, so that no more than one job's features are ever in memory."""
    size = CHUNK_SAMPLES // recipe.scatter_samples
    chunks = [labels[i : i + size] for i in range(0, len(labels), size)]
    scatters = work.map(partial(_scatter, draw, recipe.scatter_samples, work.seed), chunks, f"{name}: LDA")
    lda = LinearDiscriminant(recipe.dimensions).fit_scatter(reduce(operator.add, scatters))
    mqdf = ModifiedQuadraticDiscriminant(recipe.axes)
    fitted = work.map(partial(_gaussians, draw, lda, mqdf, recipe.samples, work.seed), chunks, f"{name}: MQDF")
    return lda, mqdf.fit_gaussians(gaussian for chunk in fitted for gaussian in chunk)
