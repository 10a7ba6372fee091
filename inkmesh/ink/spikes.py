"""Some devices report (0, 0) as the pen lands or lifts, which draws a line from the origin to the stroke."""

import numpy as np

from inkmesh.ink.ink import Ink

FEWEST_STEPS = 8  # With fewer, the ink has only corners, and a long step means nothing.
JUMP = 4.0  # A spike is so many times longer than nearly all other steps.


def without_spikes(ink: Ink) -> Ink:
    """Without the points at which a stroke jumps in from the origin, or out to it."""
    if ink.points.all():
        return ink
    at_origin = (ink.points[:, 0] == 0) & (ink.points[:, 1] == 0)
    if not at_origin.any():
        return ink
    steps = np.hypot(*np.diff(ink.points, axis=0).T)
    touches = at_origin[1:] | at_origin[:-1]
    usual = steps[ink.down[1:] & ~touches & (steps > 0)]
    if len(usual) < FEWEST_STEPS:
        return ink
    jumps = ink.down[1:] & touches & (steps > JUMP * np.quantile(usual, 0.9))
    # A ruled line may well begin at the origin, but it has no other steps.
    strokes = np.cumsum(~ink.down) - 1
    jumping = strokes[1:][jumps]
    has_more = np.bincount(strokes, ~at_origin) > 1
    kept = ~(at_origin & np.isin(strokes, jumping) & has_more[strokes])
    if kept.all():
        return ink
    rows = np.flatnonzero(kept)
    return Ink(ink.points[rows], np.diff(strokes[rows], prepend=-1) == 0, ink.source[rows])
