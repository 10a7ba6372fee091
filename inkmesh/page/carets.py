"""Insertions: a caret at the edge of a row, with the missing words above or below it."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Indices, Points
from inkmesh.base.rows import LEFT, RIGHT
from inkmesh.page.strokes import Strokes

# Lengths are in character heights.
SMALLEST, TALLEST, WIDEST = 0.15, 1.1, 2.5  # A caret.
FURTHEST = 2.1  # From the centre line of a row to that of its insertion.
CLOSE = 0.4  # From a caret to the edge of its row.
LONGEST = 80  # Strokes of an insertion.
MOST_HOSTS = 4  # Rows that are tried for one, which bounds the work.


class Insertion(NamedTuple):
    """The strokes `words` go into row number `host` at `x`."""

    host: int
    caret: Indices
    words: Indices
    x: float


def find_insertions(
    strokes: Strokes,
    rows: Sequence[Indices],
    sizes: Sequence[float],
    additions: Sequence[Indices],
    check_deadline: Callable[[], None],
) -> list[Insertion]:
    """A caret is drawn just before its words or just after them, and both come later than their row.

    The words are a row of their own, or one of the late `additions` to a row that they lie close to.
    """
    lefts, tops, rights, bottoms = np.array([strokes.box(row) for row in rows]).T
    reach = FURTHEST / 2 * np.array(sizes)
    firsts = np.array([row.min() for row in rows])
    is_taken = np.zeros(len(strokes), np.bool_)
    found: list[Insertion] = []
    for guest in (*rows, *additions):
        check_deadline()
        if len(guest) > LONGEST or is_taken[guest].any():
            continue
        left, top, right, bottom = strokes.box(guest)
        near = (lefts < right) & (rights > left) & (tops - bottom < reach) & (top - bottoms < reach)
        hosts = np.flatnonzero(near & (firsts < guest.min()) & ~is_taken[firsts])[:MOST_HOSTS].tolist()
        for caret, apex in _carets_beside(strokes, guest) if hosts else ():
            words = guest[(guest < caret[0]) | (guest > caret[-1])]
            fitting = (host for host in hosts if _fits(strokes, caret, apex, words, rows[host], sizes[host]))
            if not is_taken[caret].any() and (host := next(fitting, None)) is not None:
                found.append(Insertion(host, caret, words, float(apex[0])))
                is_taken[caret] = is_taken[words] = True
                break
    return [insertion for insertion in found if not is_taken[firsts[insertion.host]]]


def _carets_beside(strokes: Strokes, row: Indices) -> Iterator[tuple[Indices, Points]]:
    """The strokes at either end of some words, in time, that are shaped like ∧ or ∨, each with its apex."""
    first, last = int(row.min()), int(row.max())
    singles = [(first - 1, first), (last + 1, last + 2), (first, first + 1), (last, last + 1)]
    pairs = [(first - 2, first), (last + 1, last + 3), (first, first + 2), (last - 1, last + 1)]
    for begin, end in singles + pairs:
        if begin < 0 or end > len(strokes):
            continue
        length, chord = strokes.lengths[begin:end].sum(), strokes.chords[begin:end].sum()
        may_be_one = 1.15 * chord < length < 5 * chord if end - begin == 1 else length < 1.15 * chord
        if may_be_one and (apex := _apex(strokes, begin, end)) is not None:
            yield np.arange(begin, end), apex


def _apex(strokes: Strokes, begin: int, end: int) -> Points | None:
    """Where two straight legs meet, if they spread to both sides of that point, and both up or both down."""
    path = strokes.path(begin)
    if end - begin == 2:
        other = strokes.path(begin + 1)
        joint = int(np.linalg.norm(path[[0, 0, -1, -1]] - other[[0, -1, 0, -1]], axis=1).argmin())
        path = np.vstack([path[:: 1 if joint > 1 else -1], other[:: -1 if joint % 2 else 1]])
    tips = path[[0, -1]]
    apex: Points = path[np.abs(path[:, 1] - tips[:, 1].mean()).argmax()]
    legs = tips - apex
    lengths = np.hypot(*legs.T)
    is_straight = strokes.lengths[begin:end].sum() < 1.2 * lengths.sum() < 1.5 * strokes.lengths[begin:end].sum()
    spreads = legs[0, 0] * legs[1, 0] < 0 < legs[0, 1] * legs[1, 1] and (np.abs(legs[:, 1]) > 0.3 * lengths).all()
    return apex if is_straight and spreads and lengths.min() > 0.25 * lengths.max() else None


def _fits(strokes: Strokes, caret: Indices, apex: Points, words: Indices, host: Indices, size: float) -> bool:
    """Whether a caret points into a row that was there before, and leads to the words."""
    left, top, right, bottom = strokes.box(caret)
    if not len(words) or not SMALLEST * size < bottom - top < TALLEST * size or right - left > WIDEST * size:
        return False
    host = host[host < min(caret[0], words.min())]
    offsets = (strokes.boxes[host, LEFT] + strokes.boxes[host, RIGHT]) / 2 - apex[0]
    near = np.abs(offsets) < 1.5 * size
    if not (near & (offsets < 0)).any() or not (near & (offsets > 0)).any():
        return False
    _, upper, _, lower = strokes.box(host[near])
    begin, head, end, foot = strokes.box(words)
    level = (top + bottom) / 2
    rise = (upper + lower - head - foot) / 2
    is_at_edge = max(upper - bottom, top - lower) < CLOSE * size and abs(level - (upper + lower) / 2) > 0.25 * size
    points_inwards = (apex[1] > level) == (level < (upper + lower) / 2)
    is_apart = (
        level > foot - 0.1 * size if rise > 0 else (upper + lower) / 2 < level < head and apex[1] < lower
    )  # It is no tone mark, 人 or 宀.
    is_over = (
        foot - head < 1.5 * size and begin - size < apex[0] < end + size and 0.6 * size < abs(rise) < FURTHEST * size
    )
    return bool(is_at_edge and is_apart and is_over and (points_inwards or (rise > 0 and level < upper)))
