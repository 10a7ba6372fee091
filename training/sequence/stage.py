"""Train the sequence network to point at the class vectors that the `network` component has already."""

from functools import partial

import numpy as np
import torch

from inkmesh.base.alphabet import Alphabet
from inkmesh.classifiers.network import SEQUENCE
from inkmesh_model_store import Component
from inkmesh_training.glyphs.templates import sign_templates
from inkmesh_training.network.export import read_state
from inkmesh_training.network.lessons import Lesson, Mix, Teacher
from inkmesh_training.network.model import Learner
from inkmesh_training.network.stage import APART_SETS, LESSON, studied, synthetic_teacher
from inkmesh_training.sequence.export import sequence_component
from inkmesh_training.sequence.lessons import SequenceTeacher
from inkmesh_training.sequence.model import SequenceEmbedder
from inkmesh_training.sources import Sources
from inkmesh_training.sources.open_ink import open_ink
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.signs import REAL_INK, SignHand
from inkmesh_training.workspace import Workspace

LESSONS = 360


def build(work: Workspace, lessons: int = LESSONS, corpus: Corpus | None = None) -> Component:
    """`corpus` saves the time of preparing one."""
    torch.manual_seed(work.seed)
    torch.set_num_threads(work.jobs)
    alphabet = Alphabet(work.bundle)
    corpus = corpus or Corpus.load(work.sources, alphabet.labels)
    teacher = sequence_teacher(work.sources, synthetic_teacher(corpus, alphabet, Mix()))
    centres = read_state(work.bundle)["centres"]
    learner = Learner(SequenceEmbedder(), centres, teacher.teacher.chances, alphabet.mask(APART_SETS), centre_rate=0.0)
    state = studied(work, SEQUENCE, learner, partial(_lesson, teacher, work.seed), lessons)
    sources = (*Corpus.notices(work.sources), *(file.source for file in REAL_INK))
    trial = _lesson(teacher, work.seed, lessons)
    return sequence_component(state, trial, {"lessons": lessons, "seed": work.seed}, sources)


def sequence_teacher(sources: Sources, teacher: Teacher) -> SequenceTeacher:
    return SequenceTeacher(teacher, sign_hand(sources, teacher.corpus))


def sign_hand(sources: Sources, corpus: Corpus) -> SignHand:
    """Writes letters, digits and symbols from pen forms and from real ink."""
    real = [sample for file in REAL_INK for sample in open_ink(sources, file)]
    return SignHand(corpus.hand, sign_templates(sources), real, hasty=False)


def _lesson(teacher: SequenceTeacher, seed: int, number: int) -> Lesson:
    return teacher.lesson(np.random.default_rng([seed, 16, number]), LESSON)
