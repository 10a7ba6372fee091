"""Integrated segmentation and recognition, after Wang, Yin and Liu (2012)."""

import copy
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Classes, Doubles, Flags
from inkmesh.base.query import Query
from inkmesh.base.rows import Row
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.scorer import Scorer
from inkmesh.language import LanguageModel
from inkmesh.language.grammar import Grammars
from inkmesh.language.rules import Rules
from inkmesh.lattice.augmentation import augment, best_classes
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.confidence_model import ConfidenceModel
from inkmesh.lattice.evidence import Evidence, Places, class_scores, in_batches, opinion_spans
from inkmesh.lattice.expectations import expected_classes, quick_settings, still_in_doubt
from inkmesh.lattice.model import DecoderModel
from inkmesh.lattice.nbest import Path, best_paths
from inkmesh.lattice.near_misses import near_miss_odds
from inkmesh.lattice.placement import placement_table
from inkmesh.lattice.posteriors import Posteriors
from inkmesh.lattice.readings import DecodedPath, Doubts
from inkmesh.lattice.search import Beam, BeamSettings, Choices, finish, search
from inkmesh.lattice.signs import SignTable
from inkmesh.lattice.spaces import odds_by_gap, with_row_starts
from inkmesh.lattice.stroke_lattice import stroke_lattice
from inkmesh.lattice.task import Task
from inkmesh.lattice.unfinished import open_measures, with_open_end
from inkmesh.segmentation.perceptron import log_sigmoid

COMMON_SETS = ("gb1", "gb2", "big5", "tradgb1")
RARE_COST = 3.0  # Of any other Han character in a text, if no language model keeps it out of the way.
EXTRA_CLASSES = 6  # That a grammar's `extra_prior` adds to a pattern.
NEGLIGIBLE = 1e-6  # A mass, against that of the best path.


class Decoder:
    """Reads words, lexicons, pinyin and lines, from ink and from images."""

    def __init__(
        self, model: DecoderModel, alphabet: Alphabet, language: LanguageModel, confidence: ConfidenceModel
    ) -> None:
        self.confidence = confidence
        self.model = model
        self.settings = model.settings
        self.language = language
        self.placements = placement_table(model.placement, alphabet.labels)
        self._signs = SignTable.of(model.strokes, alphabet)
        self._no_signs = SignTable.of(None, alphabet)
        costs = self.settings.unlisted_cost, self.settings.plain_unlisted_cost
        is_rare = alphabet.mask(["cjk"]) & ~alphabet.mask(COMMON_SETS)
        self._rare_costs = RARE_COST * np.append(is_rare, False)
        self.grammars = Grammars(alphabet, language, model.lists, *costs)

    def with_model(self, model: DecoderModel, signs: SignTable) -> "Decoder":
        """Other geometric models and settings, with the same language models and lexicons."""
        other = copy.copy(self)
        other.model = model
        other.settings = model.settings
        other._signs = signs
        return other

    def task(self, query: Query, scorer: Scorer, kind: str) -> Task:
        """A request with its grammar. `kind` is `ink` or `image`."""
        return Task(query, scorer, self.grammars.of(query, scorer.new_labels), kind)

    def lattice(self, rows: Sequence[Row], task: Task) -> Lattice:
        """Every pattern that geometry can conceive of."""
        least_odds = self.settings.least_cut_odds - task.effort + 1
        parts = []
        for row in rows:
            task.query.check_deadline()
            if row.reading and self.model.strokes:
                parts.append(stroke_lattice(self.model.strokes, row.reading, -least_odds))
            else:
                parts.append(self.model.geometries[task.kind].lattice(row, task.grammar.narrow, least_odds))
        lattice = Lattice.end_to_end(parts)
        return with_open_end(lattice) if task.query.partial else lattice

    def signs_of(self, lattice: Lattice) -> SignTable:
        """What the columns of a lattice's `kinds` stand for."""
        return self._signs if lattice.kinds.shape[1] > 1 else self._no_signs

    def evidence(self, lattice: Lattice, scores: Scores, task: Task) -> Evidence:
        """The scores after confidence transformation. Without a fitted one, the odds are only lowered."""
        if self.confidence.transformation and task.kind == "ink":
            log_p, non_character = self.confidence.transformation.apply(scores)
        else:
            log_p, non_character = scores.log_p, log_sigmoid(scores.character_odds - self.settings.fit_doubt)
        return Evidence(lattice, self.signs_of(lattice), scores.classes, log_p, non_character)

    def decode(self, evidence: Evidence, choices: Choices, task: Task, count: int) -> list[DecodedPath]:
        """The `count` best texts, each scored by all its paths, and then what stands for "none of these"."""
        graph = finish(self._search(choices, task, self._beam_settings(task, count)))
        paths = best_paths(graph, count)
        if not paths:
            return []
        temperature = self.settings.temperature
        posteriors = Posteriors(graph, temperature)
        ranges = [(begin, end) for begin, end in evidence.lattice.ranges.tolist()]
        rows = evidence.lattice.rows.tolist()
        decoded = []
        rest = posteriors.total
        for path, mass in zip(paths, posteriors.masses(paths), strict=True):
            rest -= mass
            score = max(paths[0].score + temperature * math.log(mass), path.score) if mass else path.score
            patterns = path.patterns
            decoded.append(
                DecodedPath(
                    score + self._context_gain(path.labels, task),
                    path.labels,
                    tuple([ranges[pattern] for pattern in patterns]),
                    tuple([rows[pattern] for pattern in patterns]),
                    partial(_doubts, posteriors, path, evidence, choices, task),
                    spaces=tuple([at for at in path.spaces if at]),
                )
            )
        # The context's gain is known only for the texts above. The others are taken to gain as the best one does.
        gain = self._context_gain(paths[0].labels, task)
        if rest > NEGLIGIBLE:
            decoded.append(DecodedPath(paths[0].score + gain + temperature * math.log(rest)))
        if task.grammar.near_misses:
            odds = near_miss_odds(paths[0], choices, task.grammar, partial(self._by_shape, choices, task), temperature)
            decoded.append(DecodedPath(paths[0].score + gain + odds))
        elif task.grammar.listed and not (task.grammar.linguistic or task.grammar.has_acceptor):
            free_score = evidence.lattice.shortfalls(choices.scores.max(axis=1))[1]
            decoded.append(DecodedPath(free_score + gain - self.settings.outside_cost))
        return decoded

    def weigh(
        self, rows: Sequence[Row], rough: Evidence, seen: Observations, task: Task, words: Sequence[str], is_word: bool
    ) -> tuple[Evidence, Choices]:
        """Classify in full the patterns that have `rough` scores, and add any second opinion.

        The characters of `words` are sure to be among the candidates. `is_word` says that they seem to be one Han word.
        """
        lattice = rough.lattice
        best = best_classes(rough, self.settings.rough_candidates, len(self.language.labels))
        parts = augment(best, lattice.nodes, self.confidence.confusions, self.language, words)
        parts.append(self._ask_context(rows, rough, seen, task, is_word))
        parts.append(rough.signs.proposals(lattice.kinds, task.grammar.prior))
        opinions = opinion_spans(rows, lattice) if rows[0].opinion else []
        if opinions:
            proposed = [row.opinion.propose(spans) for row, _, spans in opinions if row.opinion]
            parts.append(np.concatenate(proposed))
        extra = np.concatenate(parts, axis=1, dtype=np.int32)
        extra[task.grammar.prior[extra] == -np.inf] = -1
        evidence = self._classify(lattice, seen, task, extra)._replace(narrowness=rough.narrowness)
        choices = self.choices(rows, evidence, task)
        for row, patterns, spans in opinions:
            if row.opinion:
                classes = evidence.classes[patterns]
                log_p = row.opinion.log_p(spans, np.where(classes < len(self.language.labels), classes, -1))
                choices.scores[patterns] += self.settings.opinion * log_p
                choices.floors[patterns] += self.settings.opinion * log_p.min(axis=1)
        return evidence, choices

    def choices(self, rows: Sequence[Row], evidence: Evidence, task: Task) -> Choices:
        lattice = evidence.lattice
        grammar = task.grammar
        measures = evidence.measures(rows[0])
        if task.query.partial:
            open_measures(lattice, measures, sum(len(row.boxes) for row in rows))
        places = Places(measures, self.scaled(lattice, task), self.placements)
        flat_cost = grammar.flat_cost if grammar.linguistic else None
        scores, floors = class_scores(evidence, places, self.settings, flat_cost)
        if not (grammar.linguistic or grammar.listed or task.query.sets):
            scores -= self._rare_costs.take(evidence.classes, mode="clip")
        if not grammar.listed and lattice.alone.any():
            scores[lattice.alone] += self.settings.single_gain
        classes = np.ascontiguousarray(evidence.classes)
        floors -= self.settings.unseen_cost
        return Choices(lattice.nodes, lattice.rows, measures, classes, scores, floors, self.space_odds(lattice, task))

    @staticmethod
    def space_odds(lattice: Lattice, task: Task) -> Doubles:
        """(m,) the log odds that a space comes before each pattern."""
        odds = odds_by_gap(lattice) if np.isnan(lattice.space_odds[0]) else lattice.space_odds
        return with_row_starts(odds, lattice, task.query.context)

    @staticmethod
    def scaled(lattice: Lattice, task: Task) -> Flags:
        """The patterns whose row's height says how large a character should be."""
        return ~(lattice.alone | task.grammar.narrow)

    def search(self, choices: Choices, task: Task, count: int) -> list[Path]:
        """The `count` best distinct texts that the grammar allows."""
        return best_paths(finish(self._search(choices, task, self._beam_settings(task, count))), count)

    def _ask_context(
        self, rows: Sequence[Row], rough: Evidence, seen: Observations, task: Task, is_word: bool
    ) -> Classes:
        """The classes that the language model expects of each pattern, after a quick search.

        In a word, the patterns that this search settles are taken off `seen.contenders`, so a glance is all that they
        get. In numbers and in longer texts, that would cost accuracy.
        """
        settings = quick_settings(self._beam_settings(task, 1))
        expects = self.settings.followers > 0 and settings.trigram > 0
        has_context = task.grammar.listed or (task.grammar.linguistic and is_word)
        settles = has_context and seen.glimpse is not None and task.effort == 1 and task.grammar.extra_prior is None
        none = np.empty((len(rough.classes), 0), np.int32)
        if not (expects or settles):
            return none
        beam = self._search(self.choices(rows, rough, task), task, settings)
        if settles and seen.contenders is not None:
            seen.contenders &= still_in_doubt(beam, rough.non_character)
        return expected_classes(beam, rough.lattice.nodes, self.language, self.settings.followers) if expects else none

    def _search(self, choices: Choices, task: Task, settings: BeamSettings) -> Beam:
        query = task.query
        state = self.language.state_after(query.context, query.language)
        tables = self.language.tables
        return search(choices, task.grammar.rules, settings, self.placements, tables, state, query.check_deadline)

    def _by_shape(self, choices: Choices, task: Task, rules: Rules, count: int) -> list[Path]:
        """The best paths under other rules, by the terms that need no history."""
        settings = BeamSettings(0.0, 0.0, 0.0, 0.0, 0.0, self.settings.beam_margin, count, count, True)
        models = self.placements, self.language.tables, self.language.state_after("", None)
        return best_paths(finish(search(choices, rules, settings, *models, task.query.check_deadline)), count)

    def _beam_settings(self, task: Task, count: int) -> BeamSettings:
        settings = self.settings
        weights = self.settings.weights
        grammar = task.grammar
        width = int((settings.listed_beam if grammar.listed else settings.beam) * task.effort)
        trigram, words = (weights.trigram, weights.words) if grammar.linguistic else (0.0, 0.0)
        # A list seldom has both a character and its halves.
        pitch = 0.0 if grammar.listed and task.query.expected is None else weights.pitch
        margin = settings.beam_margin * task.effort
        finished = not task.query.partial
        return BeamSettings(
            weights.neighbours, pitch, trigram, words, weights.space, margin, width, 2 * count, finished
        )

    def _classify(self, lattice: Lattice, seen: Observations, task: Task, extra: Classes) -> Evidence:
        query = task.query
        grammar = task.grammar
        count = self.settings.listed_candidates if grammar.listed else self.settings.candidates
        count = max(int(count * task.effort), query.top_k * bool(lattice.alone.any()))

        def score(batch: slice) -> Scores:
            query.check_deadline()
            own = seen.take(batch)
            parts = [extra[batch]]
            if grammar.extra_prior is not None:
                parts.append(self.signs_of(lattice).proposals(lattice.kinds[batch], grammar.extra_prior))
                parts.append(task.scorer.score(own, grammar.extra_prior, EXTRA_CLASSES, rough=True).classes)
            return task.scorer.score(own, grammar.widest_prior, count, np.hstack(parts))

        return self.evidence(lattice, in_batches(score, len(lattice.nodes)), task)

    def _context_gain(self, classes: tuple[int, ...], task: Task) -> float:
        """A caller's entries are equally likely, so only the change that the context makes counts."""
        query = task.query
        if task.grammar.linguistic or not (query.language_model and query.context):
            return 0.0
        gain = self.language.context_gain(classes, query.context, query.language)
        return (self.settings.weights.trigram + self.settings.weights.words) * gain


def _doubts(posteriors: Posteriors, path: Path, evidence: Evidence, choices: Choices, task: Task) -> Doubts:
    patterns = np.array(path.patterns)
    labels = np.array(path.labels, np.int32)
    shares, alternatives = posteriors.characters(path, evidence.lattice.ranges, choices, task.grammar.prior)
    wholeness = evidence.wholeness(patterns, labels)
    return Doubts(wholeness, evidence.are_signs(labels), evidence.shapes(patterns, labels), shares, alternatives)
