"""The geometry of a lattice whose last character may be unfinished.

The row network learnt from whole characters, so it has less say about the patterns at the end.
"""

import numpy as np

from inkmesh.base.arrays import Flags
from inkmesh.base.rows import LEFT, RIGHT
from inkmesh.lattice.candidates import Lattice

LEAST_WHOLE = -1.5  # The least log probability that a last pattern is a character.
CUT_RELIEF = 3.0  # Nats by which a cut before it is made likelier: a few strokes look like part of their neighbour.
WIDEST = 1.5  # Row heights. A wider pattern is no beginning of a character, unless it is all that there is.


def open_ended(lattice: Lattice) -> Flags:
    """The patterns that may be the beginning of a character."""
    is_narrow = lattice.boxes[:, RIGHT] - lattice.boxes[:, LEFT] < WIDEST
    return (lattice.nodes[:, 1] == lattice.nodes[-1, 1]) & (is_narrow | lattice.alone)


def with_open_end(lattice: Lattice) -> Lattice:
    """The lattice, with milder geometric scores for those patterns."""
    last = open_ended(lattice)
    whole_log_p = np.where(last, np.maximum(lattice.whole_log_p, LEAST_WHOLE), lattice.whole_log_p)
    # A cut is charged to the pattern that it ends. The best of those bounds what the cut itself costs.
    cuts = np.full(lattice.nodes[-1, 1] + 1, -np.inf)
    cuts[0] = 0.0
    np.maximum.at(cuts, lattice.nodes[:, 1], lattice.cut_log_p)
    relief = np.minimum(-cuts[lattice.nodes[:, 0]] / 2, CUT_RELIEF) * last
    return lattice._replace(cut_log_p=lattice.cut_log_p + relief, whole_log_p=whole_log_p)
