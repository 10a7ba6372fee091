"""Go on training the networks, on real samples mixed with synthetic ones. Needs torch."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import torch

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Flags, Floats, Indices, Points
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.network import PICTURE_NETWORK, SEQUENCE, network_input
from inkmesh.features.gradients import gradient_planes
from inkmesh.features.sequence import pen_steps
from inkmesh_model_store import Bundle, Component
from inkmesh_training.estimators.muon import pace_at
from inkmesh_training.network.export import State, network_component, read_weights
from inkmesh_training.network.followers import Follower
from inkmesh_training.network.junk import Path
from inkmesh_training.network.lessons import Lesson, Mix, Planes, Teacher, ink_planes, pack
from inkmesh_training.network.model import Embedder, Learner
from inkmesh_training.network.scrawler import Scrawler
from inkmesh_training.network.stage import APART_SETS, FALL, LESSON, WARM_UP, synthetic_teacher
from inkmesh_training.picture_network.lessons import PictureTeacher
from inkmesh_training.picture_network.stage import PICTURE_FOLLOWER
from inkmesh_training.sequence.lessons import SequenceTeacher
from inkmesh_training.sequence.stage import SEQUENCE_FOLLOWER
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.motion import distort
from inkmesh_training.synthesis.style import Style
from inkmesh_training.tuning.spool import Rows, Spool
from inkmesh_training.tuning.vectors import batches
from inkmesh_training.workspace import Workspace

REAL_SHARE = 0.7  # Of each lesson. The synthetic rest keeps the other classes known.
REAL_SAMPLES = int(REAL_SHARE * LESSON)
RATE = 0.5  # Of the rate that the network was first trained at.
PICTURES = 0.3  # Of the real ink: shown as images.
JITTER = Style(slope=0.0, slant=0.0, slope_spread=0.07, slant_spread=0.08, aspect=0.12, warp=0.025)


@compiled
def _jittered(points: Points, style: Style, seed: int) -> Points:
    np.random.seed(seed)
    distort(points, style, 1.0)
    return points


@dataclass(frozen=True, eq=False)
class _Mixer:
    teacher: Teacher
    spool: Spool
    order: Rows
    seed: int

    def rows(self, number: int) -> Rows:
        return self.order[number * REAL_SAMPLES : (number + 1) * REAL_SAMPLES]

    def paths(self, rows: Rows, rng: np.random.Generator) -> list[Path]:
        return [(_jittered(points, JITTER, int(rng.integers(2**31))), down) for points, down in self.spool.paths(rows)]

    def lesson(self, number: int) -> Lesson:
        rng = np.random.default_rng([self.seed, 6, number])
        planes, classes = [], []
        for rows in batches(self.spool, self.rows(number)):
            if self.spool.inked[rows[0]]:
                planes += ink_planes(self.paths(rows, rng), PICTURES, self.teacher.features, rng)
            else:
                shapes = gradient_planes(self.spool.rasters(rows), self.teacher.features[1])
                planes.append(network_input(None, shapes).astype(np.float16))
            classes.append(self.spool.classes[rows])
        return _with(self.teacher.lesson(rng, LESSON - REAL_SAMPLES), planes, classes)

    def picture_lesson(self, teacher: PictureTeacher, number: int) -> Lesson:
        """Real ink is drawn as a pen leaves it on paper."""
        rng = np.random.default_rng([self.seed, 8, number])
        planes, classes = [], []
        for rows in batches(self.spool, self.rows(number)):
            if self.spool.inked[rows[0]]:
                planes += teacher.ink_planes(self.paths(rows, rng), rng)
            else:
                planes.append(teacher.planes(self.spool.rasters(rows)))
            classes.append(self.spool.classes[rows])
        return _with(teacher.lesson(rng, LESSON - REAL_SAMPLES), planes, classes)

    def sequence_lesson(self, teacher: SequenceTeacher, number: int) -> Lesson:
        """Synthetic ink takes the place of any images."""
        rng = np.random.default_rng([self.seed, 7, number])
        rows = self.rows(number)
        rows = rows[self.spool.inked[rows]]
        synthetic = teacher.lesson(rng, LESSON - len(rows))
        if not len(rows):
            return synthetic
        steps = pen_steps(*pack(self.paths(rows, rng))).astype(np.float16)
        return Lesson(np.concatenate([steps, synthetic.inputs]), np.append(self.spool.classes[rows], synthetic.classes))


def _with(lesson: Lesson, planes: list[Planes], classes: list[Indices]) -> Lesson:
    """The lesson with these samples before its own."""
    return Lesson(np.concatenate([*planes, lesson.inputs]), np.concatenate([*classes, lesson.classes]))


def tune_networks(
    work: Workspace, base: Bundle, spool: Spool, rows: Rows, epochs: int, centres: Floats, light: Flags
) -> dict[str, Component]:
    """`centres` are the class vectors to start from, with those of new classes. `light` is of the base's classes."""
    torch.manual_seed(work.seed)
    torch.set_num_threads(work.jobs)
    rng = np.random.default_rng(work.seed)
    alphabet = Alphabet(base)
    rehearsed = [alphabet.labels[c] for c in np.flatnonzero(~light)]
    teacher = synthetic_teacher(Corpus.load(work.sources, rehearsed), alphabet, Mix())
    # Its sources are read now, so that a missing one is known before the work is done.
    has_followers = SEQUENCE in base.components or PICTURE_NETWORK in base.components
    scrawler = Scrawler.load(work.sources, base, teacher) if has_followers else None
    mixer = _Mixer(teacher, spool, np.concatenate([rng.permutation(rows) for _ in range(epochs)]), work.seed)
    chances = REAL_SHARE * np.bincount(spool.classes[rows], minlength=len(centres)) / len(rows)
    chances[teacher.classes] += (1 - REAL_SHARE) * teacher.chances
    new = (0, len(centres) - len(alphabet))
    apart = np.pad(alphabet.mask(APART_SETS), new)
    count = math.ceil(len(mixer.order) / REAL_SAMPLES)

    def study(name: str, learner: Learner, start: State, lesson_of: Callable[[int], Lesson]) -> State:
        learner.restore(start)
        for number, lesson in enumerate(work.map(lesson_of, range(count), name)):
            learner.learn(lesson, rng, RATE * pace_at(number / count, WARM_UP, FALL))
        return learner.state()

    learner = Learner(Embedder(), centres, chances, apart)
    state = study("network", learner, read_weights(base, "network") | {"centres": centres}, mixer.lesson)
    old = base.component("network")
    light = np.pad(light, new)
    light[spool.classes[rows]] = False
    tuned = {"network": network_component(state, light, mixer.lesson(0), old.settings, old.sources)}

    def follow(follower: Follower, lesson_of: Callable[[int], Lesson]) -> None:
        """The other networks have to follow the class vectors, which have moved."""
        name = follower.name
        learner = Learner(follower.embedder(), state["centres"], chances, apart, centre_rate=0.0)
        weights = study(name, learner, read_weights(base, name) | {"centres": state["centres"]}, lesson_of)
        before = base.component(name)
        tuned[name] = follower.export(weights, lesson_of(0), before.settings, before.sources)

    if scrawler and SEQUENCE in base.components:
        follow(SEQUENCE_FOLLOWER, partial(mixer.sequence_lesson, SequenceTeacher(scrawler)))
    if scrawler and PICTURE_NETWORK in base.components:
        follow(PICTURE_FOLLOWER, partial(mixer.picture_lesson, PictureTeacher(scrawler)))
    return tuned
