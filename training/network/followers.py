"""Train a further network to point at the class vectors that the `network` component has already."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
import torch
from torch import nn

from inkmesh.base.alphabet import Alphabet
from inkmesh_model_store import Component, Source
from inkmesh_training.network.export import State, read_state
from inkmesh_training.network.lessons import Lesson, Mix
from inkmesh_training.network.model import Learner
from inkmesh_training.network.scrawler import Scrawler
from inkmesh_training.network.stage import APART_SETS, LESSON, studied, synthetic_teacher
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.signs import REAL_INK
from inkmesh_training.workspace import Workspace


class Teaches(Protocol):
    def lesson(self, rng: np.random.Generator, size: int) -> Lesson: ...


class Follower(NamedTuple):
    """`name` is its component's, and `stream` keeps its random numbers apart from those of other stages."""

    name: str
    stream: int
    embedder: Callable[[], nn.Module]
    teacher: Callable[[Scrawler], Teaches]
    export: Callable[[State, Lesson, dict[str, Any], tuple[Source, ...]], Component]


def train_follower(work: Workspace, follower: Follower, lessons: int) -> Component:
    """From nothing."""
    torch.manual_seed(work.seed)
    torch.set_num_threads(work.jobs)
    alphabet = Alphabet(work.bundle)
    teacher = synthetic_teacher(Corpus.load(work.sources, alphabet.labels), alphabet, Mix())
    scrawler = Scrawler.load(work.sources, work.bundle, teacher)
    centres = read_state(work.bundle)["centres"]
    apart = alphabet.mask(APART_SETS)
    learner = Learner(follower.embedder(), centres, scrawler.teacher.chances, apart, centre_rate=0.0)
    lesson_of = partial(_lesson, follower.teacher(scrawler), work.seed, follower.stream)
    state = studied(work, follower.name, learner, lesson_of, lessons)
    sources = (*Corpus.notices(work.sources), *(file.source for file in REAL_INK))
    return follower.export(state, lesson_of(lessons), {"lessons": lessons, "seed": work.seed}, sources)


def _lesson(teacher: Teaches, seed: int, stream: int, number: int) -> Lesson:
    return teacher.lesson(np.random.default_rng([seed, stream, number]), LESSON)
