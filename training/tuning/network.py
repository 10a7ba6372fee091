"""Go on training the networks, on real samples mixed with synthetic ones. Needs torch."""

import math
from dataclasses import dataclass, replace

import numpy as np
import torch

from inkmesh.base.arrays import Floats, Points
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.networks import COMPONENT, PLANES
from inkmesh.language.model import LanguageModel
from inkmesh_model_store import Bundle, Component
from inkmesh_training.embedding.characters import SyntheticCharacters
from inkmesh_training.embedding.export import exported, restore
from inkmesh_training.embedding.fitting import BATCH, PULL, Run, fit
from inkmesh_training.embedding.learner import ClassVectors
from inkmesh_training.embedding.models import EMBEDDERS
from inkmesh_training.embedding.stage import APART_SETS, RECIPES, STORAGE
from inkmesh_training.embedding.vectors import vector_files
from inkmesh_training.embedding.views import VIEWS, Batch, Mix, View
from inkmesh_training.estimators import FINE_STEP
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.motion import distort
from inkmesh_training.synthesis.style import Style
from inkmesh_training.tuning.spool import Rows, Spool
from inkmesh_training.tuning.vectors import batches
from inkmesh_training.workspace import Workspace

REAL_SHARE = 0.7  # Of each batch. The synthetic rest keeps the other classes known.
REAL_SAMPLES = int(REAL_SHARE * BATCH)
RATE = 0.5  # Of the rate that the networks were first trained at.
JITTER = Style(slope=0.0, slant=0.0, slope_spread=0.07, slant_spread=0.08, aspect=0.12, warp=0.025)


@compiled
def _jittered(points: Points, style: Style, seed: int) -> Points:
    np.random.seed(seed)
    distort(points, style, 1.0)
    return points


@dataclass(frozen=True, eq=False)
class _Mixer:
    view: View
    mix: Mix
    synthetic: SyntheticCharacters
    spool: Spool
    order: Rows
    seed: int

    def batch(self, step: int) -> Batch:
        """Synthetic ink takes the place of any images that the network cannot read."""
        rng = np.random.default_rng([self.seed, 6, step])
        parts = []
        for rows in batches(self.spool, self.order[step * REAL_SAMPLES : (step + 1) * REAL_SAMPLES]):
            if self.spool.inked[rows[0]]:
                paths = [
                    (_jittered(own, JITTER, int(rng.integers(2**31))), down) for own, down in self.spool.paths(rows)
                ]
                parts.append(Batch(self.view.of_paths(paths, rng), self.spool.classes[rows]))
            elif self.view.reads_pictures:
                parts.append(Batch(self.view.of_rasters(self.spool.rasters(rows)), self.spool.classes[rows]))
        left = BATCH - sum(len(part.classes) for part in parts)
        return Batch.joined([*parts, self.view.synthetic(self.synthetic, self.mix, rng, left)])


def tune_networks(work: Workspace, base: Bundle, spool: Spool, rows: Rows, epochs: int, vectors: Floats) -> Component:
    """`vectors` are the class vectors to start from, with those of new classes."""
    torch.manual_seed(work.seed)
    rng = np.random.default_rng(work.seed)
    classifier = CharacterClassifier(base)
    alphabet = classifier.alphabet
    rehearsed = [alphabet.labels[c] for c in np.flatnonzero(~classifier.light[:-1])]
    evenly = SyntheticCharacters.of(Corpus.load(work.sources, rehearsed), alphabet)
    # Its sources are read now, so that a missing one is known before the work is done.
    as_in_text = evenly.as_in_text(work.sources, LanguageModel(base, alphabet))
    order = np.concatenate([rng.permutation(rows) for _ in range(epochs)])
    chances = REAL_SHARE * np.bincount(spool.classes[rows], minlength=len(vectors)) / len(rows)
    chances[evenly.classes] += (1 - REAL_SHARE) * evenly.chances
    new = (0, len(vectors) - len(alphabet))
    apart = np.pad(alphabet.mask(APART_SETS), new)

    files = {}
    for name in [name for name in VIEWS if name in classifier.networks.graphs]:
        # The plane network comes first and moves the class vectors. The others follow them.
        synthetic, pull = (evenly, PULL) if name == PLANES else (as_in_text, 0.0)
        mixer = _Mixer(VIEWS[name](classifier.features), RECIPES[name].mix, synthetic, spool, order, work.seed)
        typical = mixer.batch(0).inputs
        embedder = EMBEDDERS[name]()
        restore(embedder, base.read(COMPONENT, f"{name}.onnx"), typical)
        run = Run(name, mixer.batch, math.ceil(len(order) / REAL_SAMPLES), pull, RATE)
        vectors = fit(work, run, embedder, ClassVectors(vectors, chances, apart))
        files[f"{name}.onnx"] = exported(embedder, typical)
    light = np.pad(classifier.light[:-1], new)
    light[spool.classes[rows]] = False
    return Component(COMPONENT, files | vector_files(vectors, light, replace(STORAGE, mean_step=FINE_STEP)))
