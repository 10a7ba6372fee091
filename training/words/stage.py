"""Train the holistic word model."""

from dataclasses import asdict
from functools import partial

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.classifiers.words import COMPONENT, SPACE
from inkmesh.features.directions import direction_features
from inkmesh.features.settings import FeatureSettings
from inkmesh.rotation.balancing import balance_words
from inkmesh_model_store import Component
from inkmesh_training.estimators import Light, Space, Storage
from inkmesh_training.estimators.fitting import Recipe, fit_scorer
from inkmesh_training.glyphs import TEMPLATE_PACKAGES, load_templates
from inkmesh_training.sources.catalogue import JIEBA
from inkmesh_training.sources.words import word_list
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.words.synthesis import POOL, WordWriter
from inkmesh_training.workspace import Workspace

# The paper writes every word in one stroke, so the pen's moves through the air count almost in full.
FEATURES = FeatureSettings(columns=16, thinness=0.15, step=0.02, imaginary=0.8, dot=0.02)
RECIPE = Recipe(dimensions=128, axes=1, samples=POOL, scatter_samples=4, split=4)
STORAGE = Storage(coarse_dimensions=32, mean_step=0.25)
SHARPNESS = 24.0  # Log odds for each unit of log distance.


def word_samples(writer: WordWriter, word: str, rng: np.random.Generator, count: int) -> Floats:
    """Balanced as in recognition, so that the model learns each word's own tilt."""
    ink, ranges = writer.write_many(word, rng, count)
    angles = balance_words(ink, ranges)
    return direction_features(ink, ranges, FEATURES, np.where(np.abs(angles) < 30, angles, 0.0))


def build(work: Workspace) -> Component:
    words = list(word_list(work.sources))
    characters = sorted(set("".join(words)))
    writer = WordWriter(Hand(load_templates(work.sources), labels=characters), characters, work.seed)
    lda, mqdf = fit_scorer(work, COMPONENT, words, partial(word_samples, writer), RECIPE)
    settings = {"features": FEATURES._asdict(), "sharpness": SHARPNESS, "recipe": asdict(RECIPE) | asdict(STORAGE)}
    files = Space(lda, mqdf.compact(RECIPE.split, work.seed), Light.none(mqdf.means_)).files(SPACE, STORAGE)
    return Component(COMPONENT, files, settings, work.sources.notices(JIEBA, *TEMPLATE_PACKAGES))
