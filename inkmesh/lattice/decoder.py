"""Integrated segmentation and recognition, after Wang, Yin and Liu (2012)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from inkmesh.base.arrays import Doubles, Flags
from inkmesh.base.query import Query
from inkmesh.base.rows import Row
from inkmesh.classifiers.confusions import Confusions
from inkmesh.classifiers.scorer import Scorer
from inkmesh.language import LanguageModel
from inkmesh.language.grammar import Grammars
from inkmesh.language.rules import Rules
from inkmesh.lattice.augmentation import augmented
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.evidence import ClassTerms, Evidence, class_scores, opinion_spans
from inkmesh.lattice.expectations import expected_classes, quick_settings, still_in_doubt
from inkmesh.lattice.nbest import Path, best_paths
from inkmesh.lattice.near_misses import near_miss_odds
from inkmesh.lattice.patterns import row_lattice
from inkmesh.lattice.posteriors import Posteriors
from inkmesh.lattice.readings import DecodedPath, Doubts
from inkmesh.lattice.search import Beam, BeamSettings, Choices, finish, search
from inkmesh.lattice.settings import DecoderSettings, Weights
from inkmesh.lattice.shapes import Observe, Shapes
from inkmesh.lattice.spaces import space_odds
from inkmesh.lattice.task import Task
from inkmesh.lattice.unfinished import open_ended, with_open_end

NEGLIGIBLE = 1e-6  # A mass, against that of the best path.
FEWEST_PATHS = 10  # That confidences are shared among, however few are asked for.


@dataclass(frozen=True, eq=False)
class Decoder:
    """Reads characters, words, fields and lines. There is one for ink and one for pictures, with the same language."""

    shapes: Shapes
    language: LanguageModel
    grammars: Grammars
    placements: Doubles
    confusions: Confusions | None

    @property
    def settings(self) -> DecoderSettings:
        return self.shapes.settings

    @cached_property
    def terms(self) -> ClassTerms:
        return ClassTerms(self.shapes.vectors.signs, self.shapes.vectors.log_shares, self.placements)

    def task(self, query: Query, scorer: Scorer) -> Task:
        """A request with its grammar."""
        return Task(query, scorer, self.grammars.of(query, scorer.new_labels))

    def lattice(self, rows: Sequence[Row], task: Task) -> Lattice:
        """Every pattern that geometry can conceive of."""
        parts = []
        for row in rows:
            task.query.check_deadline()
            parts.append(row_lattice(self.shapes.network, row, self.settings.cut_margin + 2 * (task.effort - 1)))
        lattice = Lattice.end_to_end(parts)
        return with_open_end(lattice) if task.query.partial else lattice

    def weigh(
        self, rows: Sequence[Row], evidence: Evidence, observe: Observe, task: Task, words: Sequence[str] = ()
    ) -> Evidence:
        """Add the classes that context and others suggest, and look again where a quick search leaves doubt.

        The characters of `words` are sure to be among the candidates.
        """
        lattice = evidence.lattice
        settings = quick_settings(self._beam_settings(task, 1))
        beam = self._search(self.choices(rows, evidence, task), task, settings)
        parts = augmented(evidence, self.confusions, self.language, words)
        if self.settings.followers and settings.trigram:
            parts.append(expected_classes(beam, lattice.nodes, self.language, self.settings.followers))
        if rows[0].opinion:
            proposed = [row.opinion.propose(spans) for row, _, spans in opinion_spans(rows, lattice) if row.opinion]
            parts.append(np.concatenate(proposed))
        extra = np.concatenate(parts, axis=1, dtype=np.int32)
        extra[task.grammar.prior[extra] == -np.inf] = -1
        # Under a short list the search is always sure, although the ink may be a look-alike of its answer.
        limits = replace(self.settings, sure=np.inf) if task.query.lexicon or task.query.pattern else self.settings
        doubted = still_in_doubt(beam, evidence.wholeness(self.settings.weights), limits)
        return self.shapes.second_pass(evidence, extra, doubted, observe, task)

    def decode(self, rows: Sequence[Row], evidence: Evidence, task: Task) -> list[DecodedPath]:
        """The best texts, each scored by all its paths, and then what stands for "none of these"."""
        count = max(task.query.top_k, FEWEST_PATHS)
        if evidence.lattice.alone.any():  # Far down the list, most paths only take one character apart.
            count += 2 * (count - FEWEST_PATHS)
        choices = self.choices(rows, evidence, task)
        graph = finish(self._search(choices, task, self._beam_settings(task, count)))
        paths = best_paths(graph, count)
        if not paths:
            return []
        temperature = self.settings.temperature
        posteriors = Posteriors(graph, temperature)
        ranges = [(begin, end) for begin, end in evidence.lattice.ranges.tolist()]
        row_of, forms = evidence.lattice.rows.tolist(), evidence.lattice.forms.tolist()
        decoded = []
        rest = posteriors.total
        for path, mass in zip(paths, posteriors.masses(paths), strict=True):
            rest -= mass
            score = max(paths[0].score + temperature * math.log(mass), path.score) if mass else path.score
            decoded.append(
                DecodedPath(
                    score + self._context_gain(path.labels, task),
                    path.labels,
                    tuple([ranges[pattern] for pattern in path.patterns]),
                    tuple([row_of[pattern] for pattern in path.patterns]),
                    partial(self._doubts, posteriors, path, evidence, choices, task),
                    spaces=tuple([at for at in path.spaces if at]),
                    forms=tuple([forms[pattern] for pattern in path.patterns]),
                )
            )
        # The context's gain is known only for the texts above. The others are taken to gain as the best one does.
        gain = self._context_gain(paths[0].labels, task)
        if rest > NEGLIGIBLE:
            decoded.append(DecodedPath(paths[0].score + gain + temperature * math.log(rest)))
        if task.grammar.near_misses:
            odds = near_miss_odds(paths[0], choices, task.grammar, partial(self._by_shape, choices, task), temperature)
            decoded.append(DecodedPath(paths[0].score + gain + odds - self.settings.slip_cost))
        elif task.grammar.listed and not (task.grammar.linguistic or task.grammar.has_acceptor):
            free_score = evidence.lattice.shortfalls(choices.scores.max(axis=1))[1]
            decoded.append(DecodedPath(free_score + gain - self.settings.outside_cost))
        return decoded

    def choices(self, rows: Sequence[Row], evidence: Evidence, task: Task) -> Choices:
        lattice = evidence.lattice
        measures = evidence.measures(rows[0])
        if task.query.partial:
            measures[open_ended(lattice)] = np.nan  # Their size and shape are not known yet.
        scores, floors = class_scores(evidence, measures, self.scaled(lattice, task), self.terms, self._weights(task))
        if not task.grammar.listed:
            scores[lattice.alone] += self.settings.single_gain
        floors -= self.settings.unseen_cost
        for row, patterns, spans in opinion_spans(rows, lattice) if rows[0].opinion else ():
            assert row.opinion
            classes = evidence.classes[patterns]
            log_p = row.opinion.log_p(spans, np.where(classes < len(self.language.labels), classes, -1))
            scores[patterns] += self.settings.opinion * log_p
            floors[patterns] += self.settings.opinion * log_p.min(axis=1)
        spaces = space_odds(lattice, task.query.context)
        return Choices(lattice.nodes, lattice.rows, measures, evidence.classes, scores, floors, spaces)

    @staticmethod
    def scaled(lattice: Lattice, task: Task) -> Flags:
        """The patterns whose row's height says how large a character should be."""
        return ~(lattice.alone | task.grammar.narrow)

    def search(self, choices: Choices, task: Task, count: int) -> list[Path]:
        """The `count` best distinct texts that the grammar allows."""
        return best_paths(finish(self._search(choices, task, self._beam_settings(task, count))), count)

    def _weights(self, task: Task) -> Weights:
        weights = self.settings.weights
        if task.grammar.linguistic:
            return weights
        return weights._replace(trigram=0.0, words=0.0, rarity=0.0, pile=0.0, insertion=0.0, sign_insertion=0.0)

    def _search(self, choices: Choices, task: Task, settings: BeamSettings) -> Beam:
        query = task.query
        state = self.language.state_after(query.context, query.language)
        tables = self.language.tables
        return search(choices, task.grammar.rules, settings, self.placements, tables, state, query.check_deadline)

    def _by_shape(self, choices: Choices, task: Task, rules: Rules, count: int) -> list[Path]:
        """The best paths under other rules, by the terms that need no history."""
        settings = BeamSettings(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, self.settings.beam_margin, count, count, True)
        models = self.placements, self.language.tables, self.language.state_after("", None)
        return best_paths(finish(search(choices, rules, settings, *models, task.query.check_deadline)), count)

    def _beam_settings(self, task: Task, count: int) -> BeamSettings:
        settings = self.settings
        weights = self._weights(task)
        width = int((settings.listed_beam if task.grammar.listed else settings.beam) * task.effort)
        limits = settings.beam_margin * task.effort, width, 2 * count, not task.query.partial
        # A list seldom has both a character and its halves.
        pitch = 0.0 if task.grammar.listed and task.query.expected is None else weights.pitch
        terms = weights.neighbours, pitch, weights.pile, weights.trigram, weights.words, weights.space
        return BeamSettings._make(terms + limits)

    def _context_gain(self, classes: tuple[int, ...], task: Task) -> float:
        """A caller's entries are equally likely, so only the change that the context makes counts."""
        query = task.query
        if task.grammar.linguistic or not (query.language_model and query.context):
            return 0.0
        gain = self.language.context_gain(classes, query.context, query.language)
        return (self.settings.weights.trigram + self.settings.weights.words) * gain

    def _doubts(self, posteriors: Posteriors, path: Path, evidence: Evidence, choices: Choices, task: Task) -> Doubts:
        patterns = np.array(path.patterns)
        shares, alternatives = posteriors.characters(path, evidence.lattice.ranges, choices, task.grammar.prior)
        shapes = evidence.shapes(patterns, np.array(path.labels, np.int32))
        # Any scribble is a whole to the row network when it has no neighbours, so there the classifier has a say.
        wholeness = evidence.wholeness(self.settings.weights) + evidence.non_character * evidence.lattice.alone
        return Doubts(wholeness[patterns], shapes, shares, alternatives)
