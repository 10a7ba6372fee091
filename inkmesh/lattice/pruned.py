"""The pruned lattice. Classifying takes most of the time, so candidate patterns are classified in stages."""

from collections.abc import Callable, Sequence
from statistics import median

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP, Row
from inkmesh.classifiers.confidence import Scores, joined
from inkmesh.classifiers.observations import Observations
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.evidence import BATCH, LEAST_KIND, Evidence, geometric_scores
from inkmesh.lattice.placement import HAN
from inkmesh.lattice.readings import DecodedPath
from inkmesh.lattice.search import Choices
from inkmesh.lattice.task import Task
from inkmesh.segmentation.stroke_model import OTHER

Observe = Callable[[Indices], Observations]  # From (m, 2) runs of primitives, numbered through all rows.
FEWEST_PATHS = 10  # That confidences are shared among, however few are asked for.
UNJUDGED_SIGN = 6.0  # Nats of doubt about a sign that no stroke model judged: nearly any fragment looks like one.
SLACK, IMAGE_SLACK = 0.3, 0.5  # Nats of mean non-character score, for each character and for an image.
WORD_SLACK = 0.5  # The same when a word set's layout is judged, since other layouts seldom do better.
TIE = 1e-6  # A shortfall that is only rounding.
SQUARE_PITCH = 1.2  # In character heights, with the gap.
FEWEST_PAIRS = 4  # Of Han characters side by side, that show a pitch.
RAREST = -14.0  # The least log frequency that counts against a class, while context is unknown.
RAREST_SIGN = -3.5  # The same for a sign, which is far likelier among its own kind than in text as a whole.
WIDENING = 2.0  # Nats of geometric score that a nat of doubt about a character makes up for.
CONTENDING = 2.5  # Nats behind the best rough path. A pattern that is further behind gets only a glance.
LONGEST_WORD = 4  # Characters.
LIKELY_HAN = -0.7  # The log probability, by geometry, that a pattern is no sign.
CLEAR = -1.2  # The mean geometric score of a path that is clearly cut.


class PrunedLattice:
    """`promise` is the best path's score by geometry alone, and `alone` that of all the input as one character.

    `lead_of_one` is how far that is ahead of any longer path.
    Once it is sketched, `best` is the patterns of the best path by rough scores, which has `score`.
    Without `whole`, no path takes all the input as one character.
    """

    def __init__(self, decoder: Decoder, rows: Sequence[Row], observe: Observe, task: Task, whole: bool) -> None:
        self._decoder = decoder
        self.rows = rows
        self._observe = observe
        self.task = task
        lattice = self.unpruned = decoder.lattice(rows, task)
        scores = geometric_scores(lattice, decoder.settings.weights)
        self.alone = float(scores[lattice.alone].max(initial=-np.inf))
        self.lead_of_one = self.alone - lattice.shortfalls(np.where(lattice.alone, -np.inf, scores))[1]
        if task.query.mode == "character":
            scores[~lattice.alone] = -np.inf
        elif not (whole and task.grammar.singles):
            scores[lattice.alone] = -np.inf
        shortfalls, self.promise = lattice.shortfalls(scores)
        kept = np.flatnonzero(shortfalls <= decoder.settings.geometry_margin * task.effort)
        self._lattice = lattice.take(kept)
        self._knows_signs = bool(lattice.kinds.shape[1] > 1)
        self._shortfalls = shortfalls[kept]
        self._waiting = np.ones(len(kept), np.bool_)
        self._parts: list[tuple[Indices, Observations, Scores]] = []
        self._scores = np.full(len(kept), -np.inf)
        self._wholeness = np.zeros(len(kept))
        self.best = np.empty(0, np.int64)
        self.score = -np.inf

    @property
    def likeliest_boxes(self) -> Doubles:
        """Those of the best path by geometry alone."""
        return self._lattice.boxes[self._shortfalls < TIE]

    @property
    def is_clearly_cut(self) -> bool:
        """Whether geometry alone finds a good path of several characters, and no good reason to read them as one."""
        return bool(self.lead_of_one < 0 and self.promise > CLEAR * np.count_nonzero(self._shortfalls < TIE))

    @property
    def mean_wholeness(self) -> float:
        """The mean log probability, on the best path, that a pattern is one well-formed character."""
        return float(self._wholeness[self.best].sum()) / len(self.best) if len(self.best) else -np.inf

    @property
    def is_well_formed(self) -> bool:
        """Whether the best path is good enough that no other layout need be tried. Long texts and images get slack."""
        slack = SLACK * min(len(self.best), 8) + IMAGE_SLACK * (self.task.kind == "image")
        return self.mean_wholeness > self._threshold(self._decoder.settings.convincing, WORD_SLACK) - slack

    @property
    def is_certain(self) -> bool:
        """Whether the best path is so good that the holistic model need not be asked."""
        return self.mean_wholeness >= self._threshold(self._decoder.settings.certain)

    @property
    def _is_word(self) -> bool:
        """Whether the best path is a few Han characters."""
        return len(self.best) <= LONGEST_WORD and bool((self._lattice.kinds[self.best, OTHER] > LIKELY_HAN).all())

    def narrowness(self, assumed: float) -> float:
        """The writer's usual pitch as a share of a square cell's, or `assumed` if too few characters show it."""
        if len(self.best) <= FEWEST_PAIRS:
            return assumed
        boxes = self._lattice.boxes[self.best]
        may_be_han = self._lattice.kinds[self.best, OTHER] > LEAST_KIND
        pairs = may_be_han[1:] & may_be_han[:-1]
        if np.count_nonzero(pairs) < FEWEST_PAIRS:
            return assumed
        heights = boxes[:, BOTTOM] - boxes[:, TOP]
        centres = (boxes[:, LEFT] + boxes[:, RIGHT]) / 2
        pitches = np.diff(centres) / (np.maximum(heights[1:], heights[:-1]) + 1e-9)
        return min(max(median(pitches[pairs].tolist()) / SQUARE_PITCH, 0.3), 1.0)

    def sketch(self) -> None:
        """Classify roughly the patterns that geometry likes best."""
        thorough = self.task.effort > 1
        self._classify(self._shortfalls <= (np.inf if thorough else self._decoder.settings.sketch_margin))

    def widen(self) -> None:
        """Also classify the other patterns where the best path is ill formed, and those that join two of its own.

        The worse the characters that one of the former would replace, the further behind it may be by geometry.
        """
        settings = self._decoder.settings
        least = self._threshold(settings.sure_fit)
        worst, joins = _doubts_and_joins(self._lattice.nodes, self.best, self._wholeness, least)
        is_near = self._shortfalls <= (settings.widening_margin + WIDENING * worst) * self.task.effort
        self._classify((is_near & (worst > 0)) | joins)

    def weigh(self, words: Sequence[str] = (), narrowness: float = 1.0) -> tuple[Evidence, Choices]:
        """Classify in full the patterns that survive. The characters of `words` are sure to be candidates."""
        rough, seen = self._survivors()
        rough = rough._replace(narrowness=self.narrowness(narrowness))
        return self._decoder.weigh(self.rows, rough, seen, self.task, words, self._is_word)

    def finish(self, words: Sequence[str] = (), narrowness: float = 1.0) -> list[DecodedPath]:
        """Classify in full and search."""
        evidence, choices = self.weigh(words, narrowness)
        return self._decoder.decode(evidence, choices, self.task, max(self.task.query.top_k, FEWEST_PATHS))

    def _threshold(self, usual: float, slack: float = 0.0) -> float:
        """Of non-character scores. It is stricter for a word set, since the stroke model offers few cuts."""
        grammar = self.task.grammar
        is_stricter = grammar.listed and grammar.word_set and self.rows[0].reading is not None
        return max(usual, self._decoder.settings.word_fit - slack) if is_stricter else usual

    def _survivors(self) -> tuple[Evidence, Observations]:
        """The patterns that may yet be on the best path."""
        patterns, seen, scores = zip(*self._parts, strict=True)
        behind = self._lattice.shortfalls(self._scores)[0] / self.task.effort
        # Rough scores know no context, so the stroke model's own best path stays whatever they say.
        behind[(self._shortfalls < TIE) & self._knows_signs] = 0
        kept = np.flatnonzero(behind <= self._decoder.settings.rough_margin)
        rows = np.empty(len(self._scores), np.int64)
        rows[np.concatenate(patterns)] = np.arange(sum(map(len, patterns)))
        own = Scores._make(values[rows[kept]] for values in joined(scores))
        evidence = self._decoder.evidence(self._lattice.take(kept), own, self.task)
        survivors = Observations.joined(seen).take(rows[kept])
        survivors.contenders = behind[kept] <= CONTENDING
        return evidence, survivors

    def _classify(self, wanted: Flags) -> None:
        decoder = self._decoder
        task = self.task
        patterns = np.flatnonzero(wanted & self._waiting)
        grammar = task.grammar
        weights = decoder.settings.weights
        self._waiting[patterns] = False
        for first in range(0, len(patterns), BATCH):
            task.query.check_deadline()
            batch = patterns[first : first + BATCH]
            lattice = self._lattice.take(batch)
            seen = self._observe(lattice.ranges)
            count = decoder.settings.rough_candidates
            signs = decoder.signs_of(lattice)
            scores = task.scorer.score(seen, grammar.prior, count, signs.proposals(lattice.kinds, grammar.prior), True)
            self._parts.append((batch, seen.take(slice(None)), scores))
            evidence = decoder.evidence(lattice, scores, task)
            totals = decoder.choices(self.rows, evidence, task).scores
            language = (weights.trigram + weights.words) * grammar.linguistic
            self._scores[batch], best_classes = _best(scores.classes, totals, signs.kind_of, grammar.prior, language)
            self._wholeness[batch] = evidence.wholeness(np.arange(len(batch)), best_classes)
            if self.rows[0].reading is None and not grammar.narrow:
                self._wholeness[batch] -= UNJUDGED_SIGN * (
                    1 - decoder.placements[:, HAN].take(best_classes, mode="clip")
                )
        if len(patterns):
            shortfalls, self.score = self._lattice.shortfalls(self._scores)
            self.best = np.flatnonzero(shortfalls < TIE)


@compiled
def _best(classes: Classes, totals: Doubles, kind_of: Indices, prior: Floats, weight: float) -> tuple[Doubles, Classes]:
    """Each pattern's best score and its class. Frequency, times `weight`, stands in for context."""
    scores = np.full(len(classes), -np.inf)
    best = classes[:, 0].copy()
    for pattern in range(len(classes)):
        for rank in range(classes.shape[1]):
            label = classes[pattern, rank]
            if label < 0:
                continue
            rarest = RAREST if kind_of[min(label, len(kind_of) - 1)] == OTHER else RAREST_SIGN
            score = totals[pattern, rank] + weight * max(prior[min(label, len(prior) - 1)], rarest)
            if score > scores[pattern]:
                scores[pattern] = score
                best[pattern] = label
    return scores, best


@compiled
def _doubts_and_joins(nodes: Indices, path: Indices, wholeness: Doubles, least: float) -> tuple[Doubles, Flags]:
    """For each pattern: the greatest doubt among the path's characters that it overlaps, and whether it is two of them.

    A character is in doubt if its wholeness is under `least`.
    """
    doubts = np.zeros(nodes[-1, 1] + 1)  # Of the character that covers the way to each node.
    pair_ends = np.full(len(doubts), -1)
    for at, pattern in enumerate(path):
        if wholeness[pattern] < least:
            doubts[nodes[pattern, 0] + 1 : nodes[pattern, 1] + 1] = -wholeness[pattern]
        if at:
            pair_ends[nodes[path[at - 1], 0]] = nodes[pattern, 1]
    worst = np.zeros(len(nodes))
    joins = np.empty(len(nodes), np.bool_)
    for pattern in range(len(nodes)):
        joins[pattern] = pair_ends[nodes[pattern, 0]] == nodes[pattern, 1]
        for node in range(nodes[pattern, 0] + 1, nodes[pattern, 1] + 1):
            worst[pattern] = max(worst[pattern], doubts[node])
    return worst, joins
