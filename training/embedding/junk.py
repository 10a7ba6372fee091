"""Ink that is no single character: what a line's candidate patterns hold when they are cut wrongly."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Flags, Points

Path = tuple[Points, Flags]


class Stock(NamedTuple):
    """Paths in the em box to make junk from. A plain character, turned or cut short, is often a character too."""

    intricate: Sequence[Path]
    signs: Sequence[Path] = ()  # Letters and digits.
    marks: Sequence[Path] = ()  # Small punctuation.


def junk_path(rng: np.random.Generator, stock: Stock) -> Path:
    """A scribble, a character on its side or head, or a character run into its neighbour."""
    kind = rng.random()
    if kind < 0.2 or not stock.intricate:
        return _scribble(rng)
    points, down = _any(rng, stock.intricate)
    if kind < 0.6:
        angle = np.radians(rng.uniform(35, 325))
        return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]), down
    first, second = (points, down), _any(rng, stock.intricate)
    if kind < 0.8:
        first = _share(first, rng.uniform(0, 0.6), 1)
    if kind > 0.7:
        second = _share(second, 0, rng.uniform(0.4, 1))
    return _beside(first, second, rng.uniform(-0.05, 0.25), axis=int(rng.random() < 0.2))


def near_miss(rng: np.random.Generator, stock: Stock) -> Path:
    """A character with a mark, a sign or a bit of its neighbour; two or three signs together; or half a character."""
    if not all(stock):
        return junk_path(rng, stock)
    kind = rng.random()
    character, sign, mark = _any(rng, stock.intricate), _any(rng, stock.signs), _any(rng, stock.marks)
    if kind < 0.2:
        return _beside(character, mark, rng.uniform(0.08, 0.5))
    if kind < 0.25:
        return _beside(mark, character, rng.uniform(0.15, 0.6))
    if kind < 0.4:
        small = _resized(sign, rng.uniform(0.6, 1.1))
        pair = (character, small) if rng.random() < 0.5 else (small, character)
        return _beside(*pair, rng.uniform(0.08, 0.35))
    if kind < 0.5:
        start = _share(_any(rng, stock.intricate), 0, rng.uniform(0.1, 0.35))
        return _beside(character, start, rng.uniform(0.05, 0.3))
    if kind < 0.62:
        return _beside(sign, mark, rng.uniform(0.08, 0.35))
    if kind < 0.92:
        group = _beside(sign, _any(rng, stock.signs), rng.uniform(0.02, 0.25))
        return group if kind < 0.8 else _beside(group, _any(rng, stock.signs), rng.uniform(0.0, 0.2))
    # Most characters' first part ends before this, and that part may be a character itself.
    return _share(character, 0, rng.uniform(0.55, 0.7))


def _any(rng: np.random.Generator, paths: Sequence[Path]) -> Path:
    return paths[int(rng.integers(len(paths)))]


def _scribble(rng: np.random.Generator) -> Path:
    count = int(rng.integers(25, 160))
    if rng.random() < 0.4:
        points = rng.random((count // 5 + 3, 2))
    else:
        heading = np.cumsum(rng.normal(rng.normal(0, 0.4), rng.uniform(0.2, 1.2), count))
        points = np.column_stack([np.cos(heading), np.sin(heading)]).cumsum(0)
    return points, np.append(False, rng.random(len(points) - 1) > rng.choice([0, 0.08, 0.3]))


def _share(path: Path, begin: float, end: float) -> Path:
    """The points between two shares of the path."""
    points, down = path
    kept = slice(int(begin * len(down)), max(int(end * len(down)), 1))
    return points[kept], np.append(False, down[kept][1:])


def _resized(path: Path, scale: float) -> Path:
    """About the foot of the em box."""
    foot = np.array([0.5, 0.85])
    return foot + scale * (path[0] - foot), path[1]


def _beside(first: Path, second: Path, gap: float, axis: int = 0) -> Path:
    shift = np.zeros(2)
    shift[axis] = first[0][:, axis].max() + gap - second[0][:, axis].min()
    return np.concatenate([first[0], second[0] + shift]), np.concatenate([first[1], second[1]])
