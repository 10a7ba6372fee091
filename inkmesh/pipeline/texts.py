"""Read ink as any text: choose how it runs, decode that, and weigh it against one single character.

Most ink is plainly one character or one upright row, so the likeliest reading is tried alone first.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from inkmesh.base.angles import wrapped
from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.scorer import Scorer
from inkmesh.classifiers.words import Outline, WordClassifier
from inkmesh.ink.ink import Ink
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.readings import DecodedPath, Reading, rank
from inkmesh.lattice.task import OPINION_EFFORT, Task
from inkmesh.layout.ink import COMPACT, InkHypothesis, InkLayouts, measured_angle
from inkmesh.pipeline.characters import CharacterReader
from inkmesh.pipeline.holistic import evenly_cut, outline_of
from inkmesh.pipeline.ink_layouts import CORNERS_A_CHARACTER, InkLayout, LayoutSearch
from inkmesh.pipeline.layouts import best_first, finalists, sketch_in_rounds
from inkmesh.pipeline.single_model import SingleModel
from inkmesh.pipeline.single_search import SingleSearch
from inkmesh.pipeline.singles import SINGLE, Singles
from inkmesh.segmentation.primitives import Run

if TYPE_CHECKING:
    from inkmesh.ocr import OcrModel

DEBRIS = 0.02  # When the best reading is one character, longer ones under this confidence...
MOST_DEBRIS = 2  # ...are limited to this many.
RIVALS = 2  # Layouts that are decoded in full.
LEEWAY = 4.0  # What context may add to the rough score of a layout, against one character.
PROPOSED_WORDS = 12  # Whose characters the lattice is made to consider.


class TextReader:
    """Hybrid reading: the holistic model proposes an angle and words, and characters decide."""

    def __init__(
        self,
        classifier: CharacterClassifier,
        decoder: Decoder,
        characters: CharacterReader,
        single_model: SingleModel | None,
        words: WordClassifier | None,
        ocr: "OcrModel | None",
        analytic: bool,
    ) -> None:
        self._decoder = decoder
        self._characters = characters
        self._single_model = single_model
        self._words = words
        self._classifier = classifier
        self._ocr = ocr
        self._analytic = analytic

    def read(self, ink: Ink, query: Query, scorer: Scorer) -> list[Candidate]:
        task = self._decoder.task(query, scorer, "ink")
        if not task.grammar.open_classes:
            return []
        if query.mode == "overlaid" and self._decoder.model.strokes is None:
            query.warnings.append("mode: this bundle has no stroke model, so overlaid ink is read as a line")
        task = task.at_least(OPINION_EFFORT) if self._ocr else task
        layouts = InkLayouts(ink, self._decoder.settings.layout_costs, query.rotation == "auto", query.mode != "word")
        attempts = task.attempts(len(layouts.corners.at) / CORNERS_A_CHARACTER)
        for attempt in attempts if self._analytic or not task.grammar.word_set else ():
            if candidates := self._attempt(ink, layouts, attempt):
                return candidates
        outline = self._outline(ink, task, thorough=True) if attempts else None
        return evenly_cut(outline, ink, query) if outline else []

    def _attempt(self, ink: Ink, layouts: InkLayouts, task: Task) -> list[Candidate]:
        as_one = SingleSearch(self._decoder, self._characters, self._single_model, ink, layouts, task)
        as_text = LayoutSearch(self._classifier, self._decoder, layouts, task)
        if singles := as_one.if_plain() or as_one.if_sure(as_text.first):
            return self._candidates(singles.paths_alone(), [layouts.upright], singles, task)

        settings = self._decoder.settings
        scored = as_text.worth_trying(as_one.lead)
        margin = settings.geometry_margin * task.effort

        # Read the ink as one character, if geometry allows that.
        alone = max(layout.pruned.alone - layout.hypothesis.cost for layout in scored) + settings.single_gain
        may_be_one = alone > scored[0].promise - margin or (len(scored) > 1 and layouts.length < COMPACT)
        if self._single_model and len(scored) == 1 and scored[0].pruned.is_well_formed:
            may_be_one = as_one.may_rival(scored[0])
        singles = as_one.singles(as_text.first) if may_be_one or as_one.was_read else None
        single_score = singles.path_score() if singles else -np.inf
        paths = singles.paths(single_score) if singles and single_score > -np.inf else []
        good_single = singles is not None and bool(paths) and singles.is_good

        # Try the layouts one by one, the most promising first, but together if geometry cannot choose.
        least = alone - margin if good_single else -np.inf
        hopeful = [layout for layout in scored if layout.promise > least]
        tied = sum(layout.promise > scored[0].promise - settings.sketch_margin for layout in hopeful)
        sketched, well_formed = sketch_in_rounds([hopeful[:tied], *([layout] for layout in hopeful[tied:])])

        # Unless one was very good, ask the holistic model. If none was good, try its angle too.
        doubtful = not (well_formed or good_single)
        certain = any(layout.pruned.is_certain for layout in sketched)
        outline = self._outline(ink, task, doubtful) if not certain or task.effort > 1 else None
        if outline and doubtful:
            scored += as_text.if_new_angle(outline.angle, scored)

        ranked = best_first(scored)
        rival_margin = settings.rival_margin * task.effort
        for number in finalists(ranked, RIVALS, rival_margin, single_score, LEEWAY):
            paths += self._decode(ranked[number], number, task, outline, as_one.narrowness)
        return self._candidates(paths, [*(layout.hypothesis for layout in ranked), layouts.upright], singles, task)

    def _outline(self, ink: Ink, task: Task, thorough: bool) -> Outline | None:
        if not (self._words and task.grammar.word_set) or task.query.mode in ("line", "overlaid") or task.query.partial:
            return None
        size = len(self._decoder.model.lists[task.grammar.word_set])
        return outline_of(self._words, ink, task.query, size, thorough)

    def _decode(
        self, layout: InkLayout, number: int, task: Task, outline: Outline | None, narrowness: float
    ) -> list[DecodedPath]:
        """A layout's best paths. The holistic model has a say if it saw the ink as the same row."""
        hypothesis = layout.hypothesis
        is_row = not (hypothesis.vertical or hypothesis.primitives.rows[0].overlaid)
        if not (outline and self._words and is_row) or abs(wrapped(hypothesis.angle - outline.angle)) > 45:
            return layout.decode(number, task, self._ocr, (), narrowness)
        paths = layout.decode(number, task, self._ocr, outline.words[:PROPOSED_WORDS], narrowness)
        if not paths:
            return []
        texts = ["".join(task.grammar.labels[c] for c in path.classes) for path in paths if path.classes]
        gains = np.float32(self._decoder.settings.holistic) * self._words.log_p(outline, texts)
        gains -= gains.max()  # It only ranks the words. It does not judge whether the ink is a word.
        gains = np.pad(gains, (0, len(paths) - len(texts)), constant_values=gains[0])
        return [path._replace(score=path.score + gain) for path, gain in zip(paths, gains.tolist(), strict=True)]

    def _candidates(
        self, paths: Sequence[DecodedPath], hypotheses: Sequence[InkHypothesis], singles: Singles | None, task: Task
    ) -> list[Candidate]:
        """The last of the `hypotheses` is that of the `singles`."""
        candidates = []
        angles = dict[tuple[int, tuple[Run, ...]], float]()  # Most readings share their cuts.
        for reading in _without_debris(rank(paths, task.grammar, self._decoder.settings))[: task.query.top_k]:
            hypothesis = hypotheses[reading.layout]
            key = (reading.layout, reading.ranges)
            if singles and reading.layout == SINGLE:
                angle = singles.angles[reading.labels[0]]
            elif task.query.rotation == "off":
                angle = 0.0
            elif key in angles:
                angle = angles[key]
            else:
                angle = angles[key] = measured_angle(hypothesis, reading.ranges)
            segments = hypothesis.primitives.segments(reading.labels, reading.ranges)
            candidates.append(Candidate(reading.text, reading.confidence, angle, reading.detailed(segments)))
        return candidates


def _without_debris(readings: list[Reading]) -> list[Reading]:
    """One character falls apart in countless unlikely ways, which would crowd out its look-alikes."""
    if not readings or len(readings[0].labels) > 1:
        return readings
    debris = [r for r in readings if len(r.labels) > 1 and r.confidence < DEBRIS][MOST_DEBRIS:]
    return [reading for reading in readings if reading not in debris]
