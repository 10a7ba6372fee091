"""Train the two MQDF scorers: on pen directions, and on gradients of drawn ink and fonts."""

import operator
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial, reduce

import numpy as np

from inkmesh.classifiers.alphabet import Alphabet
from inkmesh.features.directions import direction_features
from inkmesh.features.gradients import gradient_planes
from inkmesh.features.mesh import Floats, sample_cells
from inkmesh.features.settings import FeatureSettings
from model_store import Component
from training.estimators import (
    Gaussian,
    LinearDiscriminant,
    ModifiedQuadraticDiscriminant,
    Scatter,
    discriminant_files,
)
from training.synthesis.corpus import Corpus
from training.synthesis.hand import is_han
from training.workspace import Workspace

PEN_FEATURES = FeatureSettings()
SHAPE_FEATURES = FeatureSettings()
CHUNK = 64  # Classes in one job.
Draw = Callable[[str, np.random.Generator, int], Floats]


@dataclass(frozen=True)
class Recipe:
    dimensions: int
    axes: int
    samples: int  # For each class's Gaussian. Signs, whose forms differ more, get four times as many.
    scatter_samples: int = 24  # For each class's share of LDA.
    font_share: float = 0.0


PEN_RECIPE = Recipe(dimensions=160, axes=32, samples=300)
SHAPE_RECIPE = Recipe(dimensions=128, axes=16, samples=200, font_share=0.6)


def _scatter(draw: Draw, count: int, seed: int, labels: list[str]) -> Scatter:
    return Scatter.of(draw(label, np.random.default_rng([seed, 0, ord(label)]), count) for label in labels)


def _gaussians(
    draw: Draw,
    lda: LinearDiscriminant,
    mqdf: ModifiedQuadraticDiscriminant,
    count: int,
    seed: int,
    labels: list[str],
) -> list[Gaussian]:
    counts = [count if is_han(label) else 4 * count for label in labels]
    drawn = (
        draw(label, np.random.default_rng([seed, 1, ord(label)]), n)
        for label, n in zip(labels, counts, strict=True)
    )
    return [mqdf.gaussian(lda.transform(samples)) for samples in drawn]


def fit_scorer(
    work: Workspace, name: str, labels: list[str], draw: Draw, recipe: Recipe
) -> tuple[LinearDiscriminant, ModifiedQuadraticDiscriminant]:
    """Two passes over fresh samples, so that no more than one job's features are ever in memory."""
    chunks = [labels[i : i + CHUNK] for i in range(0, len(labels), CHUNK)]
    scatters = work.map(partial(_scatter, draw, recipe.scatter_samples, work.seed), chunks, f"{name}: LDA")
    lda = LinearDiscriminant(recipe.dimensions).fit_scatter(reduce(operator.add, scatters))
    mqdf = ModifiedQuadraticDiscriminant(recipe.axes)
    fitted = work.map(
        partial(_gaussians, draw, lda, mqdf, recipe.samples, work.seed), chunks, f"{name}: MQDF"
    )
    return lda, mqdf.fit_gaussians(gaussian for chunk in fitted for gaussian in chunk)


def pen_samples(corpus: Corpus, label: str, rng: np.random.Generator, count: int) -> Floats:
    return direction_features(*corpus.hand.write_many(label, int(rng.integers(2**31)), count), PEN_FEATURES)


def shape_samples(
    corpus: Corpus, font_share: float, label: str, rng: np.random.Generator, count: int
) -> Floats:
    planes = gradient_planes(corpus.rasters(label, rng, count, font_share), SHAPE_FEATURES)
    return sample_cells(planes, SHAPE_FEATURES)


def _component(
    work: Workspace, name: str, corpus: Corpus, draw: Draw, recipe: Recipe, features: FeatureSettings
) -> Component:
    lda, mqdf = fit_scorer(work, name, corpus.labels, draw, recipe)
    settings = {"features": features._asdict(), "recipe": asdict(recipe), "seed": work.seed}
    return Component(
        name, discriminant_files(lda, mqdf.compact(seed=work.seed)), settings, corpus.notices(work.sources)
    )


def build_characters(work: Workspace, recipe: Recipe = PEN_RECIPE) -> Component:
    corpus = Corpus.load(work.sources, Alphabet(work.bundle).labels)
    return _component(work, "characters", corpus, partial(pen_samples, corpus), recipe, PEN_FEATURES)


def build_image(work: Workspace, recipe: Recipe = SHAPE_RECIPE) -> Component:
    corpus = Corpus.load(work.sources, Alphabet(work.bundle).labels)
    return _component(
        work, "image", corpus, partial(shape_samples, corpus, recipe.font_share), recipe, SHAPE_FEATURES
    )
