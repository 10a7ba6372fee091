"""Put the dots and bars that a writer added at the end of a word back beside their letters."""

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import LEFT, TOP, RowReading, bounds

LONGEST_WAIT = 150  # Corners between a letter and its late stroke.
UPRIGHT_SHARE = 0.35  # What a distance up or down counts for, since a dot floats above its letter.


def timely_order(reading: RowReading) -> Indices | None:
    """The row's corners with each late stroke after its own character, or None if no stroke is late."""
    track = reading.track
    turns = _turns(track.boxes, track.joined, reading.cut_odds, reading.aside_odds)
    return np.argsort(turns, kind="stable") if (turns[1:] < turns[:-1]).any() else None


@compiled
def _turns(corners: Doubles, joined: Flags, cut_odds: Floats, late_odds: Floats) -> Indices:
    """For each corner, the number of the character that it belongs to."""
    turns = np.zeros(len(corners), np.int64)
    timely = np.zeros(len(corners), np.bool_)
    begin = character = 0
    while begin < len(corners):
        end = begin + 1
        odds = late_odds[begin]
        while end < len(corners) and joined[end]:
            odds += late_odds[end]
            end += 1
        owner = turns[_nearest(corners, joined, timely, begin, end)] if odds > 0 and begin else -1
        for corner in range(begin, end):
            timely[corner] = owner < 0
            character += timely[corner] and cut_odds[corner] > 0
            turns[corner] = character if timely[corner] else owner
        begin = end
    return turns


@compiled
def _nearest(corners: Doubles, joined: Flags, timely: Flags, begin: int, end: int) -> int:
    """The earlier corner whose ink passes nearest to the middle of a late stroke."""
    left, top, right, bottom = bounds(corners, begin, end)
    x, y = (left + right) / 2, (top + bottom) / 2
    best = begin - 1
    least = np.inf
    for corner in range(max(0, begin - LONGEST_WAIT), begin):
        before = corner - 1 if joined[corner] else corner
        for step in range(5 if timely[corner] else 0):
            back = step / 4
            dx = corners[corner, LEFT] + back * (corners[before, LEFT] - corners[corner, LEFT]) - x
            dy = corners[corner, TOP] + back * (corners[before, TOP] - corners[corner, TOP]) - y
            distance = dx * dx + (UPRIGHT_SHARE * dy) ** 2
            if distance < least:
                best = corner if back <= 0.5 else before
                least = distance
    return best
