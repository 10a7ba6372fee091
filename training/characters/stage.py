"""Train the two MQDF scorers: on pen directions, and on gradients of drawn ink and fonts."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from inkmesh.base.alphabet import Alphabet, is_han
from inkmesh.base.arrays import Floats
from inkmesh.classifiers.characters import COMPONENT
from inkmesh.features.directions import direction_features
from inkmesh.features.gradients import gradient_planes
from inkmesh.features.mesh import sample_cells
from inkmesh.features.settings import FeatureSettings
from inkmesh_model_store import Component
from inkmesh_training.characters.alphabet import FULL_SETS
from inkmesh_training.estimators import Light, Space, Storage
from inkmesh_training.estimators.fitting import Recipe, fit_means, fit_scorer
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.workspace import Workspace

PEN_FEATURES = FeatureSettings()
GRADIENT_FEATURES = FeatureSettings()
PEN_RECIPE = Recipe(dimensions=160, axes=6, samples=200, scatter_samples=12, light_samples=20, split=4)
GRADIENT_RECIPE = Recipe(dimensions=128, axes=1, samples=80, scatter_samples=8, light_samples=10, split=4)
STORAGE = Storage(mean_step=0.25)
FONT_SHARE = 0.6  # Of the samples of gradients.
SIGN_FACTOR = 4  # Signs, whose forms differ more, get this many times the samples.

Samples = Callable[[Corpus, str, np.random.Generator, int], Floats]


def pen_samples(corpus: Corpus, label: str, rng: np.random.Generator, count: int) -> Floats:
    count *= 1 if is_han(label) else SIGN_FACTOR
    return direction_features(*corpus.hand.write_many(label, int(rng.integers(2**31)), count), PEN_FEATURES)


def gradient_samples(corpus: Corpus, label: str, rng: np.random.Generator, count: int) -> Floats:
    count *= 1 if is_han(label) else SIGN_FACTOR
    planes = gradient_planes(corpus.rasters(label, rng, count, FONT_SHARE), GRADIENT_FEATURES)
    return sample_cells(planes, GRADIENT_FEATURES)


def _component(work: Workspace, space: str, samples: Samples, recipe: Recipe, features: FeatureSettings) -> Component:
    recipe = work.sized(recipe, replace(recipe, samples=24, scatter_samples=8, light_samples=4))
    alphabet = Alphabet(work.bundle)
    corpus = Corpus.load(work.sources, alphabet.labels)
    draw = partial(samples, corpus)
    labels = np.array(alphabet.labels)
    full = alphabet.mask(FULL_SETS)
    lda, mqdf = fit_scorer(work, space, labels[full].tolist(), draw, recipe)
    means = np.empty((len(labels), recipe.dimensions), np.float32)
    means[full] = mqdf.means_
    means[~full] = fit_means(work, space, labels[~full].tolist(), draw, lda, recipe.light_samples)
    files = Space(lda, mqdf.compact(recipe.split, work.seed), Light.among(means, ~full)).files(space, STORAGE)
    settings = {f"{space}_features": features._asdict(), "adapted": False, "recipe": asdict(recipe) | asdict(STORAGE)}
    return Component(COMPONENT, files, settings, corpus.notices(work.sources))


def build_pen(work: Workspace) -> Component:
    return _component(work, "pen", pen_samples, PEN_RECIPE, PEN_FEATURES)


def build_gradient(work: Workspace) -> Component:
    return _component(work, "gradient", gradient_samples, GRADIENT_RECIPE, GRADIENT_FEATURES)
