"""The candidate patterns of a picture: perceptrons judge their geometry, and the classifier names them."""

import math

import numpy as np

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices
from inkmesh.base.rows import LEFT, RIGHT, Row, track_of
from inkmesh.classifiers.confidence import Scores, joined
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.shortlist import cheapest
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.evidence import NARROWEST, WIDEST, Evidence
from inkmesh.lattice.settings import DecoderSettings
from inkmesh.lattice.shapes import EXTRA_CLASSES, Observe, batches
from inkmesh.lattice.spaces import odds_by_gap
from inkmesh.lattice.task import Task
from inkmesh.rows.classes import EVERYDAY_CLASSES
from inkmesh.segmentation.perceptron import log_sigmoid
from inkmesh.segmentation.picture_geometry import OTHER, PictureGeometry, candidate_patterns

ROUGH_CLASSES = 8  # Of a pattern in the first pass.
MOST_RARITY = 6.0  # Or a rare sign would gain on every Han character that looks like it, as ± on 士.
PROPOSED, LEAST_PROPOSED = 7, -6.5  # Signs that geometry adds to a pattern's candidates, and their least log p.
# The classifier is made for Han characters, and geometry for signs. Each counts against the other's by a share, and
# by no more than a least log p.
OF_SIGNS, LEAST_OF_SIGNS = 0.55, -7.0
OF_HAN, LEAST_OF_HAN = 0.4, -4.5


class PictureShapes:
    """A lattice's `vectors` are the log probabilities of geometry's kinds of sign. See `Shapes`."""

    def __init__(self, geometry: PictureGeometry, alphabet: Alphabet, settings: DecoderSettings) -> None:
        self.settings = settings
        self._geometry = geometry
        kind_of = {sign: kind for kind, twins in enumerate(geometry.kinds) for sign in twins}
        self._kinds = np.array([*(kind_of.get(label, OTHER) for label in alphabet.labels), OTHER])
        self.signs: Flags = self._kinds != OTHER
        of_signs = np.maximum(geometry.log_shares, -MOST_RARITY)[self._kinds]
        self.log_shares: Floats = np.where(self.signs, of_signs, -math.log(EVERYDAY_CLASSES)).astype(np.float32)

    def lattice(self, row: Row, task: Task) -> Lattice:
        track = track_of(row)
        least_odds = 1 - self.settings.cut_margin - task.effort
        primitives, patterns = candidate_patterns(track, self._geometry.cuts, task.grammar.narrow, least_odds)
        nodes, boxes, cut_log_p, features = patterns
        whole_log_p, kinds = self._geometry.judge(row, track, primitives[nodes], features)
        spaces = odds_by_gap(nodes, boxes)
        plain = np.zeros(len(nodes), np.int64)
        return Lattice.of_row(nodes, primitives[nodes], boxes, cut_log_p, whole_log_p, spaces, kinds, plain)

    def first_pass(self, lattice: Lattice, observe: Observe, task: Task) -> Evidence:
        prior = task.grammar.prior
        signs = self._likeliest_signs(lattice.vectors, prior)
        observed, parts = [], []
        for batch in batches(len(signs), task):
            seen = observe(lattice.ranges[batch])
            wanted = [signs[batch], *self._extra_classes(seen, lattice.vectors[batch], task)]
            parts.append(task.scorer.score(seen, prior, ROUGH_CLASSES, np.hstack(wanted), rough=True))
            observed.append(seen.take(slice(None)))
        scores = joined(parts)
        order = np.argsort(-scores.log_p, axis=1)
        classes, log_p = np.take_along_axis(scores.classes, order, 1), np.take_along_axis(scores.log_p, order, 1)
        return self._evidence(lattice, Scores(classes, log_p, scores.character_odds), Observations.joined(observed))

    def second_pass(self, evidence: Evidence, extra: Classes, doubted: Flags, observe: Observe, task: Task) -> Evidence:
        """Every pattern gets full care, since its features are known already."""
        assert evidence.seen
        grammar, lattice = task.grammar, evidence.lattice
        count = max(int(self.settings.candidates * task.effort), task.query.top_k * bool(lattice.alone.any()))
        parts = []
        for batch in batches(len(extra), task):
            wanted = np.hstack([evidence.classes[batch], extra[batch]])
            parts.append(task.scorer.score(evidence.seen.take(batch), grammar.widest_prior, count, wanted))
        return self._evidence(lattice, joined(parts), None)

    def _extra_classes(self, seen: Observations, kinds: Floats, task: Task) -> list[Classes]:
        """Those of hints, or the look-alikes of what is allowed. So no layout is blamed for what a list lacks."""
        prior = task.grammar.extra_prior
        if prior is None:
            return []
        return [self._likeliest_signs(kinds, prior), task.scorer.score(seen, prior, EXTRA_CLASSES, rough=True).classes]

    def _likeliest_signs(self, kinds: Floats, prior: Floats) -> Classes:
        opened = np.flatnonzero(self.signs[:-1] & (prior[: len(self.signs) - 1] > -np.inf)).astype(np.int32)
        log_p = kinds[:, self._kinds[opened]]
        return cheapest(np.where(log_p > LEAST_PROPOSED, opened, np.int32(-1)).copy(), -log_p.copy(), PROPOSED)

    def _evidence(self, lattice: Lattice, scores: Scores, seen: Observations | None) -> Evidence:
        kinds: Indices = self._kinds.take(scores.classes, mode="clip")
        by_geometry = np.take_along_axis(lattice.vectors, kinds, axis=1)
        log_p = np.where(kinds == OTHER, scores.log_p, np.float32(OF_SIGNS) * scores.log_p.clip(LEAST_OF_SIGNS))
        second = np.where(kinds == OTHER, np.float32(OF_HAN) * by_geometry.clip(LEAST_OF_HAN), by_geometry)
        non_character: Doubles = log_sigmoid(scores.character_odds - self.settings.near)
        nearness = non_character * (lattice.boxes[:, RIGHT] - lattice.boxes[:, LEFT]).clip(NARROWEST, WIDEST)
        return Evidence(lattice, non_character, nearness, non_character, scores.classes, log_p, second, seen)
