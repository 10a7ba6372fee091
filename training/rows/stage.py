"""Train the row network on synthetic lines, which are written afresh for every step."""

from dataclasses import asdict, dataclass

import numpy as np
import torch

from inkmesh.base.alphabet import Alphabet
from inkmesh.rows.classes import COMMON_SETS, COMPONENT
from inkmesh_model_store import Component
from inkmesh_training.embedding.vectors import class_vectors
from inkmesh_training.networks.loop import Schedule, train
from inkmesh_training.networks.optimiser import Rates
from inkmesh_training.rows.batches import RowBatches
from inkmesh_training.rows.examples import example_of
from inkmesh_training.rows.export import class_files, network_files
from inkmesh_training.rows.learner import RowLearner
from inkmesh_training.rows.network import SHAPE, Shape
from inkmesh_training.synthesis.scribe import Scribe
from inkmesh_training.workspace import Workspace

RATES = Rates(muon=0.012, adam=0.003, decay=0.03, fall=0.8)


@dataclass(frozen=True)
class Recipe:
    steps: int = 5100
    characters: int = 400  # In the lines of one step.
    typical_lines: int = 200  # On which the layers' ranges are measured.
    shape: Shape = SHAPE


MINIATURE = Recipe(150, 60, 20, Shape((16, 32), (0, 0), 32, (1, 4), 128))


def build(work: Workspace) -> Component:
    recipe = work.sized(Recipe(), MINIATURE)
    alphabet = Alphabet(work.bundle)
    scribe = Scribe.load(work.sources, alphabet.labels)
    torch.manual_seed(work.seed)
    common = int(np.count_nonzero(alphabet.mask(COMMON_SETS)))
    signs = [alphabet.index[sign] for sign in scribe.texts.signs]
    learner = RowLearner(recipe.shape, class_vectors(work.bundle), common, signs)
    batches = RowBatches(scribe, alphabet.index, recipe.characters, work.seed)
    batches(0)  # Compiles the loops before the workers are forked.
    checkpoint = work.folder / "checkpoints" / f"{COMPONENT}-seed{work.seed}.pt"
    train(learner, Schedule(batches, recipe.steps, RATES), checkpoint, work.jobs)
    rng = np.random.default_rng([work.seed, 12])
    typical = [example_of(scribe.any_line(rng), rng) for _ in range(recipe.typical_lines)]
    files = network_files(learner.body, learner.head, typical)
    files |= class_files(alphabet.labels, learner.centres, learner.counts.numpy())
    return Component(COMPONENT, files, {"recipe": asdict(recipe)}, Scribe.notices(work.sources))
