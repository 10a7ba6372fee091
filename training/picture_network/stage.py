"""Train the picture network to point at the class vectors that the `network` component has already."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import torch

from inkmesh.base.alphabet import Alphabet, is_han
from inkmesh.base.arrays import Doubles
from inkmesh.classifiers.network import PICTURE_NETWORK
from inkmesh.language.model import LanguageModel
from inkmesh_model_store import Bundle, Component, Source
from inkmesh_training.network.architecture import PICTURE_LAYERS
from inkmesh_training.network.export import WEIGHTS, State, network_graph, packed_weights, read_state, trial_inputs
from inkmesh_training.network.lessons import Lesson, Mix, Teacher
from inkmesh_training.network.model import Embedder, Learner
from inkmesh_training.network.stage import APART_SETS, LESSON, studied, synthetic_teacher
from inkmesh_training.picture_network.lessons import PictureTeacher
from inkmesh_training.sequence.stage import sign_hand
from inkmesh_training.sources import Sources
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.signs import REAL_INK
from inkmesh_training.workspace import Workspace

LESSONS = 560
RARE, COMMON = -9.5, -6.0  # Log frequencies of Han characters in text.
COMMON_FACTOR = 3.0  # How many times as often a common character is taught.


def build(work: Workspace, lessons: int = LESSONS, corpus: Corpus | None = None) -> Component:
    """`corpus` saves the time of preparing one."""
    torch.manual_seed(work.seed)
    torch.set_num_threads(work.jobs)
    alphabet = Alphabet(work.bundle)
    corpus = corpus or Corpus.load(work.sources, alphabet.labels)
    teacher = picture_teacher(work.sources, work.bundle, synthetic_teacher(corpus, alphabet, Mix()))
    centres, apart = read_state(work.bundle)["centres"], alphabet.mask(APART_SETS)
    learner = Learner(Embedder(PICTURE_LAYERS), centres, teacher.teacher.chances, apart, centre_rate=0.0)
    state = studied(work, PICTURE_NETWORK, learner, partial(_lesson, teacher, work.seed), lessons)
    sources = (*Corpus.notices(work.sources), *(file.source for file in REAL_INK))
    trial = _lesson(teacher, work.seed, lessons)
    return picture_component(state, trial, {"lessons": lessons, "seed": work.seed}, sources)


def picture_teacher(sources: Sources, bundle: Bundle, teacher: Teacher) -> PictureTeacher:
    commonness = _commonness(bundle)[teacher.classes]
    chances = teacher.chances * (1 + (COMMON_FACTOR - 1) * commonness)
    favouring = replace(teacher, chances=chances / chances.sum())
    return PictureTeacher(favouring, sign_hand(sources, teacher.corpus), commonness)


def picture_component(state: State, trial: Lesson, settings: dict[str, Any], sources: tuple[Source, ...]) -> Component:
    graph = network_graph(state, trial_inputs(trial), PICTURE_LAYERS)
    return Component(PICTURE_NETWORK, {"network.onnx": graph, WEIGHTS: packed_weights(state)}, settings, sources)


def _commonness(bundle: Bundle) -> Doubles:
    """From 0 to 1 for each class, and 0 for all that are not Han characters."""
    alphabet = Alphabet(bundle)
    log_p = LanguageModel(bundle, alphabet).frequencies()
    return np.interp(log_p, [RARE, COMMON], [0, 1]) * [is_han(label) for label in alphabet.labels]


def _lesson(teacher: PictureTeacher, seed: int, number: int) -> Lesson:
    return teacher.lesson(np.random.default_rng([seed, 17, number]), LESSON)
