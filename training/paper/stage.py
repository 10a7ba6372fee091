"""Build the `paper` component."""

import numpy as np
import torch

from inkmesh_model_store import Component
from inkmesh_training.paper.fitting import fit
from inkmesh_training.paper.model import exported
from inkmesh_training.paper.writing import Glyphs
from inkmesh_training.workspace import Workspace

STEPS = 16_000


def build(work: Workspace) -> Component:
    """The network that finds handwriting in a picture. It learns from synthetic pages alone."""
    torch.set_num_threads(work.jobs)
    torch.set_flush_denormal(True)
    glyphs = Glyphs.load(work.sources, np.random.default_rng(work.seed))
    network = fit(glyphs, STEPS, work.seed, work.folder / "checkpoints" / f"paper-{STEPS}-seed{work.seed}.pt")
    notices = Glyphs.notices(work.sources)
    return Component("paper", {"network.onnx": exported(network)}, {"seed": work.seed, "steps": STEPS}, notices)
