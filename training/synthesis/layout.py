"""Lay characters out as rows, as columns or on top of each other, and remember whose each point is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from inkmesh.base.arrays import Flags, Indices, Points
from inkmesh.ink.ink import Ink
from inkmesh_training.synthesis.lettering import LOW_MARKS, SMALL_MARKS, base_and_form, is_letter, is_square, lettered
from inkmesh_training.synthesis.line_habits import Habits
from inkmesh_training.synthesis.texts import Rng

Arrangement = Literal["row", "column", "overlaid"]
LIGATURE = -1  # The owner of the points between two joined characters.
WITH_MARKS = "ijtf"  # Letters whose last stroke may wait.


@dataclass(frozen=True, eq=False)
class Line:
    """Written text.

    text: the characters, without spaces.
    spaced: for each character, whether a space comes before it.
    owners: for each point, its character's place in `text`, or `LIGATURE`.
    late: for each point, whether its stroke was added after the next character had been begun.
    """

    text: str
    spaced: Flags
    arrangement: Arrangement
    ink: Ink
    owners: Indices
    late: Flags

    @property
    def vertical(self) -> bool:
        return self.arrangement == "column"

    @property
    def ranges(self) -> Indices:
        """(n, 2) each character's run of points, in a line without late strokes."""
        own = np.flatnonzero(self.owners != LIGATURE)
        firsts = np.flatnonzero(np.diff(self.owners[own], prepend=-1))
        return np.column_stack([own[firsts], own[np.append(firsts[1:], len(own)) - 1] + 1])

    @property
    def with_spaces(self) -> str:
        return "".join(" " * space + label for label, space in zip(self.text, self.spaced.tolist(), strict=True))

    def redrawn(self, points: Points, down: Flags, origins: Indices) -> Self:
        """The same text in new points, each of which stands for the old point at `origins`."""
        return replace(self, ink=Ink.from_path(points, down), owners=self.owners[origins], late=self.late[origins])


class _Page:
    """The pen's path so far, and the strokes that it has put off."""

    def __init__(self) -> None:
        self.runs: list[tuple[Points, Flags, int, bool]] = []
        self.waiting: list[tuple[Points, Flags, int, bool]] = []

    def draw(self, points: Points, down: Flags, owner: int) -> None:
        self.runs.append((points, down, owner, False))

    def put_off(self, points: Points, down: Flags, owner: int) -> None:
        self.waiting.append((points, down, owner, True))

    def catch_up(self, rng: Rng) -> None:
        self.runs += self.waiting if rng.random() < 0.7 else self.waiting[::-1]
        self.waiting = []

    def line(self, text: str, spaced: Flags, arrangement: Arrangement) -> Line:
        points, down, owners, late = zip(*self.runs, strict=True)
        counts = [len(run) for run in points]
        ink = Ink.from_path(np.concatenate(points), np.concatenate(down))
        return Line(text, spaced, arrangement, ink, np.repeat(owners, counts), np.repeat(late, counts))


def lay_out(
    text: str, characters: Sequence[tuple[Points, Flags]], habits: Habits, arrangement: Arrangement, rng: Rng
) -> Line:
    """Place one path for each character of `text` but its spaces. Each is given in the em box."""
    written = text.replace(" ", "")
    labels = "".join(base_and_form(label)[0] for label in written)
    spaced = np.array([at > 0 and text[at - 1] == " " for at, label in enumerate(text) if label != " "])
    shaped = [
        lettered(label, *path, habits, _is_among_letters(labels, at), rng)
        for at, (label, path) in enumerate(zip(written, characters, strict=True))
    ]
    if arrangement == "overlaid":
        _pile_up(labels, shaped, rng)
    else:
        _line_up(labels, spaced, shaped, habits, arrangement == "column", rng)
    page = _Page()
    for at, (label, points) in enumerate(zip(labels, shaped, strict=True)):
        down = characters[at][1].copy()
        if at and not spaced[at] and arrangement != "overlaid" and _is_joined(labels, at, page, habits, rng):
            count = 4 if is_letter(label) else habits.ligature_points
            page.draw(_ligature(page.runs[-1][0], points[0], count, rng), np.ones(count, np.bool_), LIGATURE)
            down[0] = True
        goes_on = at + 1 < len(labels) and is_letter(labels[at + 1]) and not spaced[at + 1]
        mark = int(np.flatnonzero(~characters[at][1])[-1])
        may_wait = goes_on and arrangement == "row" and _is_mark(label, points, mark)
        may_mend = arrangement == "row" and at + 1 < len(labels) and mark > 0.7 * len(points) and is_square(label)
        waits = rng.random() < (habits.late_marks if may_wait else habits.mending * may_mend)
        if waits:
            page.put_off(points[mark:], down[mark:], at)
            points, down = points[:mark], down[:mark]
        page.draw(points, down, at)
        if not (goes_on or waits):
            page.catch_up(rng)
    return page.line(written, spaced, arrangement)


def _is_among_letters(labels: str, at: int) -> bool:
    before, after = labels[max(at - 1, 0) : at], labels[at + 1 : at + 2]
    return labels[at].isascii() and not any(map(is_square, before or after))


def _is_mark(label: str, points: Points, start: int) -> bool:
    """Whether the stroke from `start` on is a dot, a bar or a tone mark."""
    if start == 0 or not (label in WITH_MARKS or (is_letter(label) and label > "\x7f")):
        return False
    return bool(np.ptp(points[start:, 1]) < 0.6 * np.ptp(points[:start, 1]))


def _is_joined(labels: str, at: int, page: _Page, habits: Habits, rng: Rng) -> bool:
    before, label = labels[at - 1], labels[at]
    if is_square(before) and is_square(label):
        return rng.random() < habits.join
    if before == label == "0":
        return rng.random() < 0.3 * habits.letter_join
    if not (is_letter(before) and is_letter(label) and label.islower() and before.isalpha()):
        return False
    ends_in_dot = before in "ij" and not (page.waiting and page.waiting[-1][2] == at - 1)
    return not ends_in_dot and rng.random() < habits.letter_join * (1.0 if before.islower() else 0.3)


def _gap(before: str, label: str, spaced: bool, habits: Habits, rng: Rng) -> float:
    """The daylight between two neighbours' boxes."""
    letter_gap = habits.cap_height * rng.normal(habits.letter_gap, 0.045 + 0.15 * abs(habits.letter_gap))
    if spaced:
        return habits.cap_height * habits.word_gap * np.exp(rng.normal(0, 0.18))
    if before < "\u0400" and label < "\u0400":
        beside_mark = not (is_letter(before) and is_letter(label)) or before in "1lIi" or label in "1lIi"
        least, most_added = habits.mark_room
        return max(letter_gap, least) + rng.uniform(0, most_added) if beside_mark else letter_gap
    pause = rng.uniform(0.2, 1.0) * (rng.random() < 0.03)
    if label in SMALL_MARKS:
        return rng.normal(habits.mark_gap, 0.06)
    if before in SMALL_MARKS:
        return max(habits.gap, 0) + pause + rng.uniform(0, 0.15 if rng.random() < 0.4 else 0.6)
    gap = rng.normal(habits.gap, habits.gap_spread)
    if is_square(before) and is_square(label):
        return pause + gap
    return pause + max(gap, -0.05) + rng.exponential(habits.sign_gap)


def _line_up(labels: str, spaced: Flags, shaped: list[Points], habits: Habits, vertical: bool, rng: Rng) -> None:
    """Move each character to its place along a line that wanders."""
    along, across = (1, 0) if vertical else (0, 1)
    front = level = slope = 0.0
    for at, points in enumerate(shaped):
        gap = _gap(labels[at - 1], labels[at], spaced[at], habits, rng) if at else 0.0
        if vertical:
            gap = gap if is_square(labels[at]) else max(gap, 0.05)
            points[:, 0] += rng.uniform(0, 0.35) if labels[at] in LOW_MARKS else rng.normal(0, habits.level_spread)
        points[:, along] += front + gap - points[:, along].min()
        advance = points[:, along].max() - front
        slope += rng.normal(0, habits.bend) - 0.2 * slope
        level += slope * advance
        points[:, across] += level
        front += max(advance, 0.0)


def _pile_up(labels: str, shaped: list[Points], rng: Rng) -> None:
    """On a small pad, letters and digits are written about as large as Han characters."""
    scatter = rng.uniform(0.01, 0.13)
    drift = max(rng.normal(0, 0.05), 0.0)
    for at, points in enumerate(shaped):
        if not is_square(labels[at]) and labels[at] not in SMALL_MARKS:
            points -= (points.min(axis=0) + points.max(axis=0)) / 2
            points *= (0.9 / max(np.ptp(points, axis=0).max(), 0.1)) ** rng.uniform(0.4, 1)
        points += rng.normal((at * drift, 0), scatter)


def _ligature(before: Points, end: Points, count: int, rng: Rng) -> Points:
    """The inner points of a bowed line that leaves in the direction in which the pen was moving."""
    start = before[-1]
    step = end - start
    heading = start - before[max(len(before) - 3, 0)]
    heading = heading * np.hypot(*step) / (np.hypot(*heading) + 1e-9)
    bow = rng.uniform(0, 0.3) * (heading - step) + rng.normal(0, 0.15) * np.array([-step[1], step[0]])
    times = np.linspace(0, 1, count + 2)[1:-1, None]
    return start + times * step + 2 * times * (1 - times) * bow
