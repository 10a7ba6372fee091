"""How far a stroke's course strays from its standard's, wherever the two lie."""

import numpy as np

from inkmesh.base.arrays import Doubles

FREE_TURN = 0.35  # Radians by which any hand may slope or bow a stroke.
WIDEST_TURN = 1.2  # A turn counts for no more, so that a hook which is left off or added costs little.


def stray(written: Doubles, standard: Doubles) -> Doubles:
    """(n,) for pairs of (n, points, 2) strokes: the turn between their directions, summed over their length.

    Dynamic time warping lays the steps side by side, so a corner may come a little early or late.
    """
    ours, theirs = (np.diff(strokes @ np.array([1, 1j]), axis=1) for strokes in (written, standard))
    turns = np.abs(np.angle(ours[:, :, None] * theirs[:, None].conj()))
    costs = turns.clip(FREE_TURN, WIDEST_TURN) - FREE_TURN
    least = costs[:, 0].cumsum(axis=1)
    for row in costs.transpose(1, 0, 2)[1:]:
        entered = np.minimum(least, np.column_stack([least[:, 0], least[:, :-1]]))
        along = row.cumsum(axis=1)
        least = along + np.minimum.accumulate(entered - along + row, axis=1)
    return least[:, -1] * (np.abs(ours).mean(axis=1) + np.abs(theirs).mean(axis=1)) / 2
