"""The pruned lattice: the patterns that are near the best path, first by geometry and then by their classes."""

from collections.abc import Sequence

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Flags, Floats
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import Row
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.evidence import Evidence, geometric_scores
from inkmesh.lattice.task import Task

TIE = 1e-6  # A shortfall that is only rounding.
RAREST = -14.0  # The least log frequency that counts against a class, while context is unknown.
RAREST_SIGN = -3.5  # The same for a sign, which is far likelier among its own kind than in text as a whole.


class PrunedLattice:
    """The best path, by shapes and frequencies alone, has `length` characters, a `score` and a mean `wholeness`.

    With `single`, all the input is one character.
    `promise` is the best score by geometry alone. If that is under `least`, there is no `evidence`.
    """

    def __init__(self, decoder: Decoder, rows: Sequence[Row], task: Task, single: bool, least: float = -np.inf) -> None:
        self.evidence: Evidence | None = None
        self.length = 0
        self.score = self.wholeness = -np.inf
        settings = decoder.settings
        lattice = decoder.lattice(rows, task)
        scores = geometric_scores(lattice, settings.weights)
        if single:
            scores[~lattice.alone] = -np.inf
        elif not task.grammar.singles:
            scores[lattice.alone] = -np.inf
        behind, self.promise = lattice.shortfalls(scores)
        if not self.promise > least:
            return
        kept = np.flatnonzero(behind <= settings.geometry_margin * task.effort)
        evidence = decoder.shapes.first_pass(lattice.take(kept), task)
        choices = decoder.choices(rows, evidence, task)
        language = (settings.weights.trigram + settings.weights.words) * task.grammar.linguistic
        signs = decoder.terms.signs
        scores, are_odd = _best(choices.classes, choices.scores, choices.floors, signs, task.grammar.prior, language)
        behind, self.score = evidence.lattice.shortfalls(scores)
        best = np.flatnonzero(behind < TIE)
        self.length = len(best)
        doubt = settings.odd_doubt * (not task.grammar.narrow)
        self.wholeness = float((evidence.wholeness(settings.weights) - doubt * are_odd)[best].sum()) / len(best)
        self.evidence = evidence.take(np.flatnonzero(behind <= settings.shape_margin * task.effort))


@compiled
def _best(
    classes: Classes, totals: Doubles, floors: Doubles, signs: Flags, prior: Floats, weight: float
) -> tuple[Doubles, Flags]:
    """Each pattern's best score, and whether its class is a sign or a rare one. Frequency stands in for context."""
    scores = floors + weight * RAREST
    are_odd = np.zeros(len(classes), np.bool_)
    for pattern in range(len(classes)):
        for rank, label in enumerate(classes[pattern]):
            if label < 0 or prior[label] == -np.inf:
                continue
            is_sign = signs[min(label, len(signs) - 1)]
            score = totals[pattern, rank] + weight * max(prior[label], RAREST_SIGN if is_sign else RAREST)
            if score > scores[pattern]:
                scores[pattern], are_odd[pattern] = score, is_sign or prior[label] < RAREST
    return scores, are_odd
