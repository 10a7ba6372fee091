"""Sums over all the paths of a search graph: how likely a text is, and how likely each of its characters."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices, Ranges
from inkmesh.base.compiled import compiled
from inkmesh.base.results import ALTERNATIVES
from inkmesh.lattice.nbest import Path
from inkmesh.lattice.search import Choices, Graph

Arcs = NDArray[Any]
OFF_THE_BEAM = 1e-6  # The chance that the best of a pattern's classes is ranked by, if the search kept none of them.


class Posteriors:
    """A path's mass is exp(score / temperature). Masses are given against that of the best path."""

    def __init__(self, graph: Graph, temperature: float) -> None:
        self._arcs = graph.arcs
        self._complete = graph.complete
        self._steps, self._finals, self._chances, self.total = _forward_backward(*graph, temperature)

    def masses(self, paths: Sequence[Path]) -> list[float]:
        """For each path, that of all the paths that spell the same text, wherever they cut it."""
        labels = [label for path in paths for label in path.labels]
        starts = [0, *accumulate([len(path.labels) for path in paths])]
        spaced = np.zeros(len(labels), np.bool_)
        for start, path in zip(starts, paths, strict=False):
            for place in path.spaces:
                spaced[start + place] = True
        texts = np.array(labels), spaced, np.array(starts)
        return _masses_of_texts(self._arcs, self._steps, self._complete, self._finals, *texts)

    def characters(self, path: Path, ranges: Ranges, choices: Choices, prior: Floats) -> tuple[Doubles, Classes]:
        """Each character's share of the mass, and (n, ALTERNATIVES) other classes for its ink, padded with -1."""
        own = np.array(path.patterns), np.array(path.labels)
        return _characters(self._arcs, self._chances, ranges, choices.classes, choices.scores, prior, *own)

    def patterns(self, count: int) -> tuple[Doubles, Doubles]:
        """For each of the lattice's `count` patterns: its share of the mass, and that of its likeliest class."""
        return _patterns(self._arcs, self._chances, count)


@compiled
def _forward_backward(arcs: Arcs, complete: Indices, temperature: float) -> tuple[Doubles, Doubles, Doubles, float]:
    """Each arc's mass against the best way into its path, each whole path's, each arc's posterior, and the total."""
    count = complete[-1] + 1
    best = np.full(count, -np.inf)
    for arc in arcs:
        best[arc.path] = max(best[arc.path], arc.score)
    steps = np.empty(len(arcs))
    forward = np.zeros(count)
    forward[0] = 1.0
    for at in range(len(arcs)):
        steps[at] = np.exp((arcs[at].score - best[arcs[at].path]) / temperature)
        forward[arcs[at].path] = min(forward[arcs[at].path] + forward[arcs[at].parent] * steps[at], 1e200)
    top = -np.inf
    for path in complete:
        top = max(top, best[path])
    finals = np.zeros(count)
    backward = np.zeros(count)
    total = 0.0
    for path in complete:
        finals[path] = backward[path] = np.exp((best[path] - top) / temperature)
        total += forward[path] * finals[path]
    chances = np.empty(len(arcs))
    for path in complete:
        backward[path] *= forward[path] / total  # From here on it is the share of the mass that passes a path.
    for at in range(len(arcs) - 1, -1, -1):
        arc = arcs[at]
        chances[at] = backward[arc.path] * forward[arc.parent] * steps[at] / forward[arc.path]
        backward[arc.parent] += chances[at]
    return steps, finals, chances, total


@compiled
def _patterns(arcs: Arcs, chances: Doubles, count: int) -> tuple[Doubles, Doubles]:
    shares = np.zeros(count)
    likeliest = np.full(count, -1)  # Each pattern's likeliest arc.
    for at in range(len(arcs)):
        pattern = arcs[at].pattern
        shares[pattern] += chances[at]
        if likeliest[pattern] < 0 or chances[at] > chances[likeliest[pattern]]:
            likeliest[pattern] = at
    of_best_class = np.zeros(count)
    for at in range(len(arcs)):
        pattern = arcs[at].pattern
        if arcs[at].label == arcs[likeliest[pattern]].label:
            of_best_class[pattern] += chances[at]
    return shares, of_best_class


@compiled
def _masses_of_texts(
    arcs: Arcs, steps: Doubles, complete: Indices, finals: Doubles, labels: Indices, spaced: Flags, starts: Indices
) -> list[float]:
    masses = []
    for text in range(len(starts) - 1):
        begin, end = starts[text], starts[text + 1]
        masses.append(_mass_of_text(arcs, steps, complete, finals, labels[begin:end], spaced[begin:end]))
    return masses


@compiled
def _mass_of_text(
    arcs: Arcs, steps: Doubles, complete: Indices, finals: Doubles, labels: Indices, spaced: Flags
) -> float:
    masses = np.zeros(len(finals))
    lengths = np.zeros(len(finals), np.int64)  # How much of the text each path has spelt.
    masses[0] = 1.0
    for at in range(len(arcs)):
        arc = arcs[at]
        length = lengths[arc.parent]
        if masses[arc.parent] == 0 or length == len(labels) or arc.label != labels[length]:
            continue
        if length and bool(arc.spaced) != spaced[length]:
            continue
        mass = masses[arc.parent] * steps[at]
        if lengths[arc.path] == length + 1:
            masses[arc.path] += mass
        elif mass > masses[arc.path]:
            masses[arc.path] = mass
            lengths[arc.path] = length + 1
    total = 0.0
    for path in complete:
        total += masses[path] * finals[path] * (lengths[path] == len(labels))
    return total


@compiled
def _characters(
    arcs: Arcs,
    chances: Doubles,
    ranges: Ranges,
    classes: Classes,
    scores: Doubles,
    prior: Floats,
    patterns: Indices,
    labels: Indices,
) -> tuple[Doubles, Classes]:
    """An arc votes for the character of the path whose middle its pattern covers."""
    middles = np.empty(len(patterns), np.int64)
    for at in range(len(patterns)):
        middles[at] = (ranges[patterns[at], 0] + ranges[patterns[at], 1] - 1) // 2
    shares = np.zeros(len(patterns))
    votes = np.zeros((len(patterns), classes.shape[1]))
    for number in range(len(arcs)):
        arc = arcs[number]
        at = np.searchsorted(middles, ranges[arc.pattern, 0])
        while at < len(middles) and middles[at] < ranges[arc.pattern, 1]:
            if arc.label == labels[at]:
                shares[at] += chances[number]
            for rank in range(classes.shape[1]):
                votes[at, rank] += chances[number] * (classes[patterns[at], rank] == arc.label)
            at += 1
    alternatives = np.full((len(patterns), ALTERNATIVES), -1, np.int32)
    values = np.empty(classes.shape[1])
    for at in range(len(patterns)):
        own = classes[patterns[at]]
        top = -np.inf
        for rank in range(len(own)):
            is_other = own[rank] >= 0 and own[rank] != labels[at]
            values[rank] = scores[patterns[at], rank] + prior[own[rank]] if is_other else -np.inf
            top = max(top, values[rank])
        for rank in range(len(own)):
            if values[rank] > -np.inf:
                values[rank] = votes[at, rank] + OFF_THE_BEAM * np.exp(values[rank] - top)
        for place in range(ALTERNATIVES):
            best = 0
            for rank in range(len(own)):
                best = rank if values[rank] > values[best] else best
            if values[best] > -np.inf:
                alternatives[at, place] = own[best]
                values[best] = -np.inf
    return shares, alternatives
