"""The classes of candidate patterns: the row network names them, and the classifier is asked where it doubts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices, Ranges
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.confidence import joined
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.shortlist import merged
from inkmesh.classifiers.transformation import Transformation
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.evidence import Evidence
from inkmesh.lattice.settings import DecoderSettings
from inkmesh.lattice.task import Task
from inkmesh.lattice.unfinished import open_ended
from inkmesh.rows.classes import ClassVectors, Vectors
from inkmesh.rows.network import RowNetwork

Observe = Callable[[Ranges], Observations]  # From (m, 2) runs of primitives, numbered through all rows.
BATCH = 64  # Patterns classified at once, which bounds memory and the wait for a deadline.
EXTRA_CLASSES = 6  # That a grammar's `extra_prior` adds to a pattern.
STEERING = 0.6  # The weight of a class's frequency in choosing a pattern's candidates.
RARE = -13.0  # A class with a lower log frequency is not scanned. The classifier may still propose it.
LEAST_LOG_P, LEAST_OF_SIGNS = -14.0, -7.0  # The classifier counts against a Han character and a sign by at most these.
MOST_LAG = 5.0  # Nats by which the row network may count more against a Han character than the classifier does.


@dataclass(frozen=True, eq=False)
class Shapes:
    """Without a `transformation`, the classifier's probabilities are taken as they are."""

    network: RowNetwork
    vectors: ClassVectors
    transformation: Transformation | None
    settings: DecoderSettings

    def first_pass(self, lattice: Lattice, task: Task) -> Evidence:
        """Each pattern's likeliest classes by the row network, best first."""
        count = max(int(self.settings.candidates * task.effort), task.query.top_k * bool(lattice.alone.any()))
        parts = [self._scanned(lattice.vectors[batch], count, task) for batch in _batches(len(lattice.nodes), task)]
        classes, log_totals, greatest = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        log_p = self._log_p(lattice, classes, log_totals, task)
        nearness = np.minimum(greatest - self.settings.near, 0.0)
        return Evidence(lattice, log_totals, nearness, np.zeros(len(classes)), classes, log_p, log_p)

    def second_pass(self, evidence: Evidence, extra: Classes, doubted: Flags, observe: Observe, task: Task) -> Evidence:
        """With (m, j) `extra` classes, and with the classifier's say on the `doubted` patterns.

        It also steps in for the user's own hand and for unfinished characters, which the row network does not know.
        """
        lattice = evidence.lattice
        shares = np.full(len(extra), self.settings.adapted_share * task.scorer.adapted, np.float32)
        if task.query.partial:
            shares[open_ended(lattice)] = 1.0
        classes = merged(evidence.classes, extra)
        asked = np.flatnonzero(doubted | lattice.alone | (shares > 0))
        if not len(asked):
            return self._with_classes(evidence, classes, task)
        prior, count = task.grammar.widest_prior, self.settings.candidates // 2
        chosen = (asked[batch] for batch in _batches(len(asked), task))
        scores = joined([task.scorer.score(observe(lattice.ranges[own]), prior, count, classes[own]) for own in chosen])
        proposed = np.full((len(classes), scores.classes.shape[1]), -1, np.int32)
        proposed[asked] = scores.classes
        evidence = self._with_classes(evidence, merged(classes, proposed), task)
        log_p = scores.log_p
        if self.transformation:
            log_p, evidence.non_character[asked] = self.transformation.apply(scores)
        if task.query.is_by_shape_alone:
            log_p = log_p + self.settings.rareness * self.vectors.rareness.take(scores.classes, mode="clip")
        of_row = evidence.classes, evidence.log_p, evidence.second_log_p
        sign_say = 1.0 if task.grammar.has_acceptor else self.settings.sign_say  # There no language model helps.
        _fuse(*of_row, asked, scores.classes, log_p, shares, self.vectors.signs, sign_say)
        return evidence

    def _with_classes(self, evidence: Evidence, classes: Classes, task: Task) -> Evidence:
        log_p = self._log_p(evidence.lattice, classes, evidence.log_totals, task)
        unasked = np.zeros(len(classes))
        return evidence._replace(non_character=unasked, classes=classes, log_p=log_p, second_log_p=log_p.copy())

    def _log_p(self, lattice: Lattice, classes: Classes, log_totals: Doubles, task: Task) -> Floats:
        log_p = self.vectors.log_p(lattice.vectors, classes, log_totals)
        if task.grammar.linguistic:
            _soften_signs(classes, log_p, self.vectors.signs, self.settings.sign_tail)
        return log_p

    def _scanned(self, vectors: Vectors, count: int, task: Task) -> tuple[Classes, Doubles, Doubles]:
        grammar = task.grammar
        scan = self.vectors.scan(vectors, grammar.prior, RARE)
        classes = scan.best(grammar.prior, STEERING, count)
        if grammar.extra_prior is not None:
            classes = np.hstack([classes, scan.best(grammar.extra_prior, STEERING, EXTRA_CLASSES)])
        return classes, *scan.log_totals()


def _batches(count: int, task: Task) -> Iterator[slice]:
    for first in range(0, count, BATCH):
        task.query.check_deadline()
        yield slice(first, first + BATCH)


@compiled
def _soften_signs(classes: Classes, log_p: Floats, signs: Flags, tail: float) -> None:
    """In place. Real letters take more forms than the row network has met, so the language must be able to mend one."""
    for pattern in range(len(classes)):
        own = np.flatnonzero(signs[np.minimum(classes[pattern], len(signs) - 1)] & (log_p[pattern] > -np.inf))
        best = log_p[pattern][own].max() if len(own) else 0.0
        for rank in own:
            log_p[pattern, rank] = best - tail * np.arcsinh((best - log_p[pattern, rank]) / tail)


@compiled
def _fuse(
    classes: Classes,
    log_p: Floats,
    second_log_p: Floats,
    patterns: Indices,
    answered: Classes,
    answers: Floats,
    shares: Floats,
    signs: Flags,
    sign_say: float,
) -> None:
    """In place. The classifier cannot see size or place, so it has only a `sign_say` on signs and their share."""
    own = np.empty(classes.shape[1], np.float32)
    for at, pattern in enumerate(patterns):
        by_row = by_classifier = 1e-30
        for rank, label in enumerate(classes[pattern]):
            own[rank] = LEAST_LOG_P
            for place in range(answered.shape[1]):
                if answered[at, place] == label:
                    own[rank] = max(answers[at, place], LEAST_LOG_P)
            if label >= 0 and not signs[min(label, len(signs) - 1)]:
                by_row += np.exp(log_p[pattern, rank])
                by_classifier += np.exp(own[rank])
        shift = max(np.log(by_row / by_classifier), -MOST_LAG)
        for rank, label in enumerate(classes[pattern]):
            if label < 0:
                continue
            if log_p[pattern, rank] == -np.inf:  # The row network lacks this class.
                log_p[pattern, rank] = second_log_p[pattern, rank] = own[rank]
                continue
            if signs[label]:
                second = log_p[pattern, rank] + sign_say * (max(own[rank], LEAST_OF_SIGNS) - log_p[pattern, rank])
            else:
                second = own[rank] + (1 - sign_say) * shift
                log_p[pattern, rank] = max(log_p[pattern, rank], own[rank] - MOST_LAG)
            second_log_p[pattern, rank] = second + shares[pattern] * (own[rank] - second)
            log_p[pattern, rank] += shares[pattern] * (own[rank] - log_p[pattern, rank])
