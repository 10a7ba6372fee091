"""Integrated segmentation and recognition, after Wang, Yin and Liu (2012).

Classifying an edge is what costs time, so the lattice is thinned twice: by geometry, then by
rough scores. Only the edges left are classified in full.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.observations import Observations
from inkmesh.decoding.augmentation import augment
from inkmesh.decoding.evidence import (
    BATCH,
    Evidence,
    class_scores,
    geometric_scores,
    in_batches,
    opinion_spans,
)
from inkmesh.decoding.grammar import Grammar, Grammars
from inkmesh.decoding.history import fresh_history
from inkmesh.decoding.language import LanguageModel
from inkmesh.decoding.lattice import Lattice
from inkmesh.decoding.model import DecoderModel
from inkmesh.decoding.nbest import Path, best_paths
from inkmesh.decoding.perceptron import log_sigmoid
from inkmesh.decoding.placement import measure, placement_table
from inkmesh.decoding.readings import Hypothesis
from inkmesh.decoding.rows import Classes, Flags, Floats, Indices, Row
from inkmesh.decoding.search import Beam, Choices, Graph, search
from inkmesh.query import Query

Observe = Callable[[Indices], Observations]
FEWEST_PATHS = 10  # That confidences are shared among, however few are asked for.
THOROUGH = 4.0  # How much less is pruned on a second try, when nothing in a list fitted.


@dataclass(frozen=True, eq=False)
class Task:
    """One request. `kind` names the geometric models, `ink` or `image`; `effort` widens every margin."""

    query: Query
    grammar: Grammar
    kind: str
    effort: float = 1.0

    def thorough(self) -> "Task":
        return replace(self, effort=THOROUGH)


@dataclass(frozen=True, eq=False)
class Draft:
    """A roughly classified lattice. `best` is the edges of its best path, which has `score`."""

    rows: Sequence[Row]
    evidence: Evidence
    seen: Observations
    best: Indices
    score: float

    @property
    def fit(self) -> float:
        """The mean log p that the best path's edges are whole characters."""
        return float(self.evidence.fit_log_p[self.best].sum()) / len(self.best)


class Decoder:
    """Reads words, lexicons, pinyin and lines, from ink and from images."""

    def __init__(self, model: DecoderModel, classifier: CharacterClassifier, language: LanguageModel) -> None:
        self.model, self.settings = model, model.settings
        self.classifier, self.language = classifier, language
        self.placements = placement_table(model.placement, classifier.alphabet.labels)
        self._grammars = Grammars(classifier.alphabet, language, model.lists, self.settings.unlisted_cost)

    def task(self, query: Query, kind: str) -> Task:
        return Task(query, self._grammars.of(query), kind)

    def segment(self, rows: Sequence[Row], task: Task) -> Lattice | None:
        """The edges that geometry allows, if any."""
        task.query.check_deadline()
        lattice = self._lattice(rows, task)
        if task.query.mode == "character":
            return lattice.take(np.flatnonzero(lattice.alone)) if len(rows) == 1 else None
        scores = geometric_scores(lattice, self.settings.weights)
        if not task.grammar.singles:
            scores[lattice.alone] = -np.inf
        shortfalls, best = lattice.shortfalls(scores)
        if best == -np.inf:
            return None
        return lattice.take(np.flatnonzero(shortfalls <= self.settings.geometry_margin * task.effort))

    def as_one_character(self, rows: Sequence[Row], scores: Scores, task: Task) -> Hypothesis | None:
        """The best path that takes a whole row as one character, which was classified already."""
        lattice = self._lattice(rows, task)
        lattice = lattice.take(np.flatnonzero(lattice.alone))
        evidence = Evidence(lattice, scores.classes, scores.log_p, self._fit_log_p(scores))
        return next(iter(self._hypotheses(evidence, self.choices(rows, evidence, task), task, 1)), None)

    def draft(self, rows: Sequence[Row], lattice: Lattice, observe: Observe, task: Task) -> Draft | None:
        """Classify roughly, and keep the edges that may yet be on the best path."""
        parts = []
        for at in range(0, len(lattice.nodes), BATCH):
            task.query.check_deadline()
            self.classifier.project(part := observe(lattice.ranges[at : at + BATCH]))
            parts.append(part.take(slice(None)))
        seen = parts[0] if len(parts) == 1 else Observations.joined(parts)
        evidence = self._classify(lattice, seen, task, None)
        scores = self.choices(rows, evidence, task).scores
        if task.grammar.linguistic:  # Frequency stands in for context.
            weight = self.settings.weights.trigram + self.settings.weights.words
            scores += weight * np.maximum(task.grammar.prior.take(evidence.classes, mode="clip"), -14)
        shortfalls, best = lattice.shortfalls(scores.max(axis=1))
        if best == -np.inf:
            return None
        kept = np.flatnonzero(shortfalls <= self.settings.rough_margin * task.effort)
        return Draft(
            rows, evidence.take(kept), seen.take(kept), np.flatnonzero(shortfalls[kept] < 1e-6), best
        )

    def finish(self, draft: Draft, task: Task, words: Sequence[str] = ()) -> list[Hypothesis]:
        """Classify in full and search. The characters of `words` are sure to be among the candidates."""
        evidence, choices = self.weigh(draft, task, words)
        return self._hypotheses(evidence, choices, task, max(task.query.top_k, FEWEST_PATHS))

    def _hypotheses(self, evidence: Evidence, choices: Choices, task: Task, count: int) -> list[Hypothesis]:
        paths = self.search(choices, task, count)
        ranges = [(begin, end) for begin, end in evidence.lattice.ranges.tolist()]
        rows, fits = evidence.lattice.rows.tolist(), evidence.fit_log_p.tolist()
        return [
            Hypothesis(
                score + self._context_gain(labels, task),
                labels,
                tuple([ranges[edge] for edge in edges]),
                tuple([rows[edge] for edge in edges]),
                tuple([fits[edge] for edge in edges]),
            )
            for score, edges, labels in paths
        ]

    def weigh(self, draft: Draft, task: Task, words: Sequence[str] = ()) -> tuple[Evidence, Choices]:
        """The full classifier's evidence on a draft's edges, with any second opinion fused in."""
        lattice, followers = draft.evidence.lattice, self.settings.followers * task.grammar.linguistic
        extra = augment(draft.evidence, self.language, task.query.context, followers, words)
        opinions = opinion_spans(draft.rows, lattice) if draft.rows[0].opinion else []
        if opinions:
            proposed = [row.opinion.propose(spans) for row, _, spans in opinions if row.opinion]
            extra = np.hstack([extra, np.concatenate(proposed)])
        extra[task.grammar.prior[extra] == -np.inf] = -1
        evidence = self._classify(lattice, draft.seen, task, extra)
        choices = self.choices(draft.rows, evidence, task)
        for row, edges, spans in opinions:
            if row.opinion:
                classes = evidence.classes[edges]
                log_p = row.opinion.log_p(spans, np.where(classes < len(task.grammar.prior), classes, -1))
                choices.scores[edges] += self.settings.opinion * log_p
                choices.floors[edges] += self.settings.opinion * log_p.min(axis=1)
        return evidence, choices

    def choices(self, rows: Sequence[Row], evidence: Evidence, task: Task) -> Choices:
        lattice, weights, grammar = evidence.lattice, self.settings.weights, task.grammar
        measures = measure(lattice.boxes, rows[0].vertical)
        constant = weights.insertion
        if grammar.linguistic:  # The language model's prior takes the place of the classifier's flat one.
            constant += (weights.trigram + weights.words) * math.log(grammar.open_classes)
        scaled = self.scaled(lattice, task)
        scores, floors = class_scores(evidence, measures, scaled, self.placements, weights, constant)
        classes = np.ascontiguousarray(evidence.classes)
        return Choices(
            lattice.nodes, lattice.rows, measures, classes, scores, floors - self.settings.unseen_cost
        )

    @staticmethod
    def scaled(lattice: Lattice, task: Task) -> Flags:
        """The edges whose row's height says how large a character should be."""
        return ~(lattice.alone | task.grammar.narrow)

    def search(self, choices: Choices, task: Task, count: int) -> list[Path]:
        """The `count` best distinct texts that the grammar allows."""
        task.query.check_deadline()
        settings, weights, grammar = self.settings, self.settings.weights, task.grammar
        width = int((settings.listed_beam if grammar.lexicon.entries else settings.beam) * task.effort)
        trigram, words = (weights.trigram, weights.words) if grammar.linguistic else (0.0, 0.0)
        if len(choices.nodes) == 1:  # A character that is written alone need not be a word.
            trigram, words = trigram + words, 0.0
        beam = Beam(weights.neighbours, trigram, words, settings.beam_margin * task.effort, width, 2 * count)
        context = self.language.encode_context(task.query.context)
        last_two, history = (
            np.array([-1, -1, *context.tolist()][-2:]),
            fresh_history(self.language.tables, context),
        )
        graph = search(choices, grammar.rules, beam, self.placements, self.language.tables, last_two, history)
        return best_paths(Graph(*graph), count)

    def _fit_log_p(self, scores: Scores) -> Floats:
        return log_sigmoid(scores.fit - self.settings.fit_doubt)

    def _lattice(self, rows: Sequence[Row], task: Task) -> Lattice:
        geometry = self.model.geometries[task.kind]
        return geometry.lattice(rows, task.grammar.narrow, self.settings.least_cut_odds - task.effort + 1)

    def _classify(self, lattice: Lattice, seen: Observations, task: Task, extra: Classes | None) -> Evidence:
        """In full if there are `extra` classes to consider, and otherwise roughly."""
        query, grammar, rough = task.query, task.grammar, extra is None
        count = self.settings.listed_candidates if grammar.listed else self.settings.candidates
        count = self.settings.rough_candidates if rough else max(count, query.top_k * lattice.alone.any())

        def score(batch: slice) -> Scores:
            query.check_deadline()
            wanted = extra[batch] if extra is not None and extra.size else None
            return self.classifier.score(seen.take(batch), grammar.prior, count, wanted, rough, query.writer)

        scores = in_batches(score, len(lattice.nodes))
        return Evidence(lattice, scores.classes, scores.log_p, self._fit_log_p(scores))

    def _context_gain(self, classes: tuple[int, ...], task: Task) -> float:
        """A caller's entries are equally likely, so only the change that the context makes counts."""
        query = task.query
        if task.grammar.linguistic or not (query.language_model and query.context):
            return 0.0
        text = "".join(task.grammar.labels[c] for c in classes)
        gain = self.language.word_log_p(text, query.context) - self.language.word_log_p(text)
        return (self.settings.weights.trigram + self.settings.weights.words) * gain
