"""The spooled characters in each scorer's space."""

from functools import partial
from pathlib import Path

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.classifiers.calibration import GRADIENT, PEN
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.observations import Observations
from inkmesh.features.mesh import sample_cells
from inkmesh.features.raster import draw_ink
from inkmesh_training.embedding.characters import pack
from inkmesh_training.synthesis.corpus import pen_widths
from inkmesh_training.tuning.spool import Rows, Spool
from inkmesh_training.workspace import Workspace

JOB = 512  # Characters.


def observe(classifier: CharacterClassifier, spool: Spool, rows: Rows, drawn: bool = False) -> Observations:
    """Of rows that are all ink or all images. `drawn` turns ink into images, as if written with many pens."""
    if not spool.inked[rows[0]]:
        return Observations(classifier.features, rasters=spool.rasters(rows))
    ink, ranges = pack(spool.paths(rows))
    if not drawn:
        return classifier.observe(ink, ranges)
    pens = pen_widths(np.random.default_rng(rows[0]), len(rows))
    return Observations(classifier.features, rasters=draw_ink(ink, ranges, pens=pens))


def batches(spool: Spool, rows: Rows) -> list[Rows]:
    """Each all ink or all images."""
    kinds = rows[spool.inked[rows]], rows[~spool.inked[rows]]
    return [kind[i : i + JOB] for kind in kinds for i in range(0, len(kind), JOB)]


def _project(classifier: CharacterClassifier, spool: Spool, rows: Rows) -> dict[int, Floats]:
    vectors = classifier.project(observe(classifier, spool, rows))
    if PEN in vectors:  # The gradients are those of pictures too, so they learn from ink as many pens draw it.
        planes = observe(classifier, spool, rows, drawn=True).gradient_planes
        vectors[GRADIENT] = classifier.spaces[GRADIENT].project(sample_cells(planes, classifier.features[GRADIENT]))
    return vectors


def project_all(work: Workspace, classifier: CharacterClassifier, spool: Spool, folder: Path) -> list[np.memmap]:
    """For each scorer, a row for each character. Images have no pen directions, and zeros there."""
    sizes = [space.means.dimensions for space in classifier.spaces]
    tables = [
        np.memmap(folder / f"vectors-{i}", np.float16, "w+", shape=(len(spool), size)) for i, size in enumerate(sizes)
    ]
    jobs = batches(spool, np.arange(len(spool)))
    for rows, found in zip(jobs, work.map(partial(_project, classifier, spool), jobs, "features"), strict=True):
        for scorer, vectors in found.items():
            tables[scorer][rows] = vectors
    return tables
