"""Turn paths into distinct texts with calibrated confidences.

A text's confidence is its share of the mass of all paths, times the chance that the truth is among them at all.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Classes, Doubles
from inkmesh.base.results import ALTERNATIVES, Segment
from inkmesh.language.grammar import Grammar
from inkmesh.lattice.settings import DecoderSettings
from inkmesh.lattice.task import Task
from inkmesh.rows.forms import SPELLINGS

ROUNDING = 0.999999  # Keeps the sum of the confidences under 1.


class Doubts(NamedTuple):
    """What is known about each character of a path."""

    wholeness: Doubles  # The log probability that its ink is one well-formed character.
    shapes: Doubles  # The log probability of its class, from the ink alone.
    shares: Doubles  # Of the mass of the paths under the same layout, that read it so.
    alternatives: Classes  # (n, j) other classes for its ink, best first; -1 pads.


class DecodedPath(NamedTuple):
    """A text, apart from its lattice. The tuples have one item a character.

    A path without classes stands for "none of these": it takes its share of the confidence and is no answer.
    """

    score: float
    classes: tuple[int, ...] = ()
    ranges: tuple[tuple[int, int], ...] = ()  # Of primitives.
    rows: tuple[int, ...] = ()
    doubts: Callable[[], Doubts] | None = None  # Worked out for the best path only.
    layout: int = 0  # Which of the layout hypotheses it comes from.
    spaces: tuple[int, ...] = ()  # The places in `classes` that a space comes before.
    forms: tuple[int, ...] = ()  # Plain, raised, lowered or ticked.


class Reading(NamedTuple):
    """`labels` has one text for each of `ranges`, a run of primitives. Rows are parted by newlines in `text`.

    The best reading has `characters`: each one's confidence and alternatives.
    """

    text: str
    confidence: float
    labels: tuple[str, ...]
    ranges: tuple[tuple[int, int], ...]
    layout: int
    characters: Sequence[tuple[float, tuple[str, ...]]] = ()

    def detailed(self, segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        """Its segments, with their confidences and alternatives where those are known."""
        if not self.characters:
            return segments
        pairs = zip(segments, self.characters, strict=True)
        return tuple([Segment(segment.text, segment.box, segment.spans, *details) for segment, details in pairs])


def rank(paths: Iterable[DecodedPath], task: Task, settings: DecoderSettings) -> list[Reading]:
    """Best first. Several layouts may spell one text, and then their masses add up."""
    grammar, query = task.grammar, task.query
    # A caller who names the allowed characters gets only those.
    has_forms = not (grammar.listed or query.is_constrained) and (query.sets is None or "symbols" in query.sets)
    ordered = sorted(paths, key=lambda path: -path.score)
    masses = [math.exp((path.score - ordered[0].score) / settings.temperature) for path in ordered]
    texts: dict[str, tuple[DecodedPath, tuple[str, ...], float]] = {}
    for path, mass in zip(ordered, masses, strict=True):
        labels = tuple([grammar.labels[c] for c in path.classes])
        if has_forms and any(path.forms):
            labels = tuple([SPELLINGS.get(key, key[0]) for key in zip(labels, path.forms, strict=True)])
        spellings = _spell(path, labels, grammar) if labels else ()
        for text in spellings:
            best, own_labels, before = texts.get(text, (path, labels, 0.0))
            texts[text] = best, own_labels, before + mass / len(spellings)
    found = sorted(texts.items(), key=lambda item: -item[1][2])
    first = found[0][1][0] if found else None
    if first is None or first.doubts is None:
        return []
    doubts = first.doubts()
    trust = _trust(doubts, grammar, settings)
    total = sum(masses)
    scale = ROUNDING * math.prod(trust) / total
    readings = [Reading(text, scale * mass, labels, path.ranges, path.layout) for text, (path, labels, mass) in found]
    of_layout = sum(mass for path, mass in zip(ordered, masses, strict=True) if path.layout == first.layout)
    # A character is at least as likely to be right as the whole text is.
    shares = (doubts.shares * (ROUNDING * of_layout / total)).tolist()
    chances = [min(max(share * own, readings[0].confidence), 1.0) for share, own in zip(shares, trust, strict=True)]
    others = [tuple([grammar.labels[c] for c in own if c >= 0]) for own in doubts.alternatives.tolist()]
    if len(others) == 1:  # One character has rivals at other angles too.
        rivals = [reading.labels[0] for reading in readings if len(reading.labels) == 1]
        others = [tuple(dict.fromkeys([*rivals, *others[0]]))[1 : 1 + ALTERNATIVES]]
    readings[0] = readings[0]._replace(characters=list(zip(chances, others, strict=True)))
    return readings


def _trust(doubts: Doubts, grammar: Grammar, settings: DecoderSettings) -> list[float]:
    """For each character, the chance that the truth is within reach.

    It is not if the ink is a scribble or a character outside the sets, and then its shape fits no class well.
    """
    base = settings.trust + settings.listed_trust * grammar.listed
    if grammar.has_acceptor and not grammar.near_misses:  # An expected text has one slip at most, however long it is.
        base += math.log(len(doubts.shapes))
    chances = []
    for wholeness, shape in zip(doubts.wholeness.tolist(), doubts.shapes.tolist(), strict=True):
        odds = base + settings.trust_slope * wholeness + settings.shape_trust * shape
        chances.append(1 / (1 + math.exp(min(-odds, 50.0))))
    return chances


def _spell(path: DecodedPath, labels: tuple[str, ...], grammar: Grammar) -> tuple[str, ...]:
    rows = path.rows
    if grammar.listed and not (grammar.rules.repeat or grammar.has_acceptor):
        return grammar.lexicon.spellings(np.array(path.classes, np.int32))
    if rows[0] == rows[-1] and not path.spaces:
        return ("".join(labels),)
    before = dict.fromkeys(path.spaces, " ")
    if not grammar.near_misses:  # A pattern's answer must match it, on however many rows it is written.
        before |= {at: "\n" for at in range(1, len(rows)) if rows[at] != rows[at - 1]}
    return ("".join(before.get(at, "") + label for at, label in enumerate(labels)),)
