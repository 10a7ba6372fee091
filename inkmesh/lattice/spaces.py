"""What the ink says of spaces. The language model says where one can stand at all."""

import numpy as np

from inkmesh.base.arrays import Doubles
from inkmesh.lattice.candidates import SURE, Lattice


def space_odds(lattice: Lattice, context: str) -> Doubles:
    """(m,) the log odds that a space comes before each pattern.

    A new row parts words as a space does. Before the first row, only the context can tell of one.
    """
    begins, ends = lattice.nodes.T
    row_before = np.zeros(ends[-1] + 1, np.int64)
    row_before[ends] = lattice.rows
    odds = np.where(row_before[begins] == lattice.rows, lattice.space_odds, SURE)
    odds[begins == 0] = SURE if context[-1:].isspace() else 0.0
    return odds
