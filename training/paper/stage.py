"""Train the paper network."""

import numpy as np

from inkmesh.pipeline.reader import PAPER_NETWORK
from inkmesh_model_store import Component
from inkmesh_training.paper.fitting import fit
from inkmesh_training.paper.model import exported
from inkmesh_training.paper.writing import Glyphs
from inkmesh_training.workspace import Workspace

STEPS = 32_000


def build(work: Workspace) -> Component:
    """The network that finds handwriting in a picture. It learns from synthetic pages alone."""
    steps = work.sized(STEPS, 40)
    glyphs = Glyphs.load(work.sources, np.random.default_rng(work.seed))
    network = fit(glyphs, steps, work.seed, work.folder / "checkpoints" / f"paper-seed{work.seed}.pt", work.jobs)
    settings = {"recipe": {"steps": steps}}
    component, file = PAPER_NETWORK
    return Component(component, {file: exported(network)}, settings, Glyphs.notices(work.sources))
