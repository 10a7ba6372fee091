"""The best distinct texts in a search graph, by A* from its end."""

import heapq
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Indices
from inkmesh.base.compiled import compiled, int64
from inkmesh.lattice.search import Graph, Steps

TRIES_A_PATH = 12  # Limits the work, since other cuts of a text that is listed already give nothing new.
HASH_FACTOR, HASH_MASK = 1_000_003, (1 << 62) - 1

Numbers = list[int]


class Path(NamedTuple):
    """One reading of a lattice: a class for each of its candidate patterns."""

    score: float
    patterns: tuple[int, ...]
    labels: tuple[int, ...]
    spaces: tuple[int, ...]  # The places in `labels` that a space comes before.


def best_paths(graph: Graph, count: int) -> list[Path]:
    """Best first. The forward scores are exact, so each path that is taken up is the next best."""
    if not len(graph.complete):
        return []
    ends, patterns, labels, spaced = _best_paths(*graph, count)
    paths = []
    begin = 0
    for score, end in ends:
        spaces = tuple([at - begin for at in range(begin, end) if spaced[at]])
        paths.append(Path(score, tuple(patterns[begin:end]), tuple(labels[begin:end]), spaces))
        begin = end
    return paths


@compiled
def _best_paths(
    arcs: Steps, complete: Indices, count: int
) -> tuple[list[tuple[float, int]], Numbers, Numbers, Numbers]:
    """Each path's score and where its steps end, and then the fields of all their steps."""
    firsts, rivals = _ways_in(arcs, complete[-1] + 1)
    # Cost, a tie-breaker, the arc to follow back, a hash of the text after it, and the link to the arcs after it.
    queue = [(-arcs[firsts[path]].score, -path, firsts[path], 0, -1) for path in complete]
    heapq.heapify(queue)
    links = [(0, 0)][:0]  # An arc, and the link to those after it.
    visited = {-1}
    ends = [(0.0, 0)][:0]
    taken = [0][:0]
    for _ in range(TRIES_A_PATH * count):
        if not queue or len(ends) == count:
            break
        cost, _, arc, text, link = heapq.heappop(queue)
        while True:
            step = arcs[arc]
            rival = rivals[arc]
            if rival >= 0:  # The next best way into this path waits its turn.
                heapq.heappush(queue, (cost + step.score - arcs[rival].score, len(links), rival, text, link))
            path = int64(step.parent)
            is_spaced = step.spaced != 0 and path > 0  # A leading space is not written.
            text = _hashed(text, 2 * int64(step.label) + is_spaced)
            links.append((arc, link))
            link = len(links) - 1
            if _hashed(text, path) in visited:
                break
            visited.add(_hashed(text, path))
            if path == 0:
                while link >= 0:
                    arc, link = links[link]
                    taken.append(arc)
                ends.append((-cost, len(taken)))
                break
            arc = firsts[path]
    return ends, [arcs[a].pattern for a in taken], [arcs[a].label for a in taken], [arcs[a].spaced for a in taken]


@compiled
def _ways_in(arcs: Steps, paths: int) -> tuple[Indices, Indices]:
    """Each path's best arc, and for each arc the next best into the same path, or -1."""
    firsts = np.full(paths, -1)
    rivals = np.empty(len(arcs), np.int64)
    for arc in range(len(arcs) - 1, -1, -1):
        rivals[arc] = firsts[arcs[arc].path]
        firsts[arcs[arc].path] = arc
    return firsts, rivals


@compiled
def _hashed(before: int, value: int) -> int:
    mixed = (before ^ (before >> 29)) * HASH_FACTOR + value + 1
    return (mixed * HASH_FACTOR**2) & HASH_MASK
