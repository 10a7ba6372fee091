"""Most requests are one upright character. Where both models find so, there is nothing to search for."""

import math
from dataclasses import dataclass, replace

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.results import Candidate
from inkmesh.base.rows import Row
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.scorer import Scorer
from inkmesh.ink.ink import Ink
from inkmesh.lattice.shapes import MOST_LAG, Shapes
from inkmesh.lattice.task import Task
from inkmesh.pipeline.characters import CharacterReader
from inkmesh.rows.classes import Vectors


def lone_character(characters: CharacterReader, shapes: Shapes, ink: Ink, row: Row, task: Task) -> list[Candidate]:
    """The candidates for upright ink that the row network has read as `row`, or none if it may be anything else."""
    query, reading, least = task.query, row.reading, shapes.settings.lone
    assert reading
    uncut = math.exp(-np.logaddexp(0.0, reading.cut_odds[1:]).sum())
    if uncut < least or not task.grammar.singles or query.is_constrained or query.partial:
        return []
    whole_log_p, vector, _ = shapes.network.judge(reading, np.array([[0, len(row.boxes)]]))
    if uncut * math.exp(whole_log_p[0]) < least:
        return []
    upright = replace(query, rotation="off")
    found = characters.weigh(ink, upright, _Advised(task.scorer, shapes, vector))
    return characters.candidates(found, ink, query) if found and found.character_odds > shapes.settings.lone_fit else []


@dataclass(frozen=True, eq=False)
class _Advised:
    """A scorer of one character, in whose scores the row network has the share that it has on the lattice.

    It has none on signs, which it tells by their size and place among others.
    """

    scorer: Scorer
    shapes: Shapes
    vector: Vectors

    @property
    def new_labels(self) -> tuple[str, ...]:
        return self.scorer.new_labels

    @property
    def adapted(self) -> bool:
        return self.scorer.adapted

    def score(
        self, seen: Observations, prior: Floats, count: int, extra: Classes | None = None, rough: bool = False
    ) -> Scores:
        scores = self.scorer.score(seen, prior, count, extra, rough)
        settings, own = self.shapes.settings, scores.log_p
        by_row = settings.weights.shape + settings.weights.shape_by_width
        ceded = by_row * settings.adapted_share * self.adapted
        logits = self.shapes.vectors.logits(self.vector, scores.classes)
        is_advised = (logits > -np.inf) & ~self.shapes.vectors.signs.take(scores.classes, mode="clip")
        if not is_advised.any():
            return scores
        levelled = logits - logits[is_advised].max() + own[is_advised].max()
        advice = np.where(is_advised, np.maximum(levelled, own - MOST_LAG), own)
        return scores._replace(log_p=(settings.weights.second + ceded) * own + (by_row - ceded) * advice)
