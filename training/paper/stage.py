"""Train the paper network."""

import numpy as np

from inkmesh.segmentation.picture_geometry import COMPONENT, PAPER_FILE
from inkmesh_model_store import Component
from inkmesh_training.paper.fitting import fit
from inkmesh_training.paper.model import exported
from inkmesh_training.paper.writing import Glyphs
from inkmesh_training.workspace import Workspace

STEPS = 5500


def build(work: Workspace) -> Component:
    """The network that finds handwriting in a picture. It learns from synthetic pages alone."""
    steps = work.sized(STEPS, 40)
    glyphs = Glyphs.load(work.sources, np.random.default_rng(work.seed))
    network = fit(glyphs, steps, work.seed, work.folder / "checkpoints" / f"paper-seed{work.seed}.pt", work.jobs)
    settings = {"recipe": {"steps": steps}}
    return Component(COMPONENT, {PAPER_FILE: exported(network)}, settings, Glyphs.notices(work.sources))
