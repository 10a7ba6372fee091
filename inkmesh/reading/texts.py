"""Read ink as any text: choose how it runs, decode that, and weigh it against one single character."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from inkmesh.classifiers.words import Outline, WordClassifier
from inkmesh.decoding.decoder import Decoder, Task
from inkmesh.decoding.readings import Hypothesis, Reading, rank
from inkmesh.ink.ink import Ink
from inkmesh.query import Query
from inkmesh.reading.characters import CharacterReader
from inkmesh.reading.corners import find_corners
from inkmesh.reading.direction import wrapped
from inkmesh.reading.holistic import evenly_cut, outline_of
from inkmesh.reading.trials import Trial
from inkmesh.reading.views import COMPACT, Layout, View
from inkmesh.results import Candidate

if TYPE_CHECKING:
    from inkmesh.ocr import OcrModel

RIVALS = 2  # Views that are read in full.
SAME_ANGLE = 10.0  # Degrees within which a second view would show nothing new.
PROPOSED_WORDS = 12  # Whose characters the lattice is made to consider.


class TextReader:
    """Hybrid reading: the holistic model proposes an angle and words, and characters decide."""

    def __init__(
        self,
        decoder: Decoder,
        characters: CharacterReader,
        words: WordClassifier | None,
        ocr: "OcrModel | None",
        analytic: bool,
    ) -> None:
        self._decoder, self._characters, self._words = decoder, characters, words
        self._ocr, self._analytic = ocr, analytic

    def read(self, ink: Ink, query: Query) -> list[Candidate]:
        task = self._decoder.task(query, "ink")
        if not task.grammar.open_classes:
            return []
        layout = Layout(
            find_corners(ink), self._decoder.settings, query.rotation == "auto", query.mode != "word"
        )
        views, outline = self._views(layout, task), None
        if self._words and task.grammar.word_set and query.mode != "line":
            outline = outline_of(
                self._words, ink, query, len(self._decoder.model.lists[task.grammar.word_set])
            )
            if all(v.vertical or abs(wrapped(v.angle - outline.angle)) > SAME_ANGLE for v in views):
                views.append(layout.row_at(outline.angle))
        for attempt in (task, task.thorough()) if self._analytic or outline is None else ():
            if candidates := self._attempt(ink, layout, views, outline, attempt):
                return candidates
        return evenly_cut(outline, ink, query) if outline else []

    @staticmethod
    def _views(layout: Layout, task: Task) -> list[View]:
        views = layout.views()
        if task.grammar.narrow:  # Among letters, a dot or a tone mark often comes last.
            return [layout.with_marks_in_place(view) or view for view in views]
        return views

    def _attempt(
        self, ink: Ink, layout: Layout, views: Sequence[View], outline: Outline | None, task: Task
    ) -> list[Candidate]:
        settings, trials = self._decoder.settings, []
        for view in views:
            trials.append(trial := Trial(self._decoder, ink, view, task))
            trial.sketch()
            if trial.draft and trial.draft.fit > settings.convincing and layout.length > 2 * COMPACT:
                break
        found, angles = [], {}
        whole = any(trial.lattice is not None and trial.lattice.alone.any() for trial in trials)
        if task.grammar.singles and (whole or layout.length < COMPACT or task.effort > 1):
            found, angles = self._singles(ink, layout, task)
        trials.sort(key=lambda trial: -trial.score)
        for number, trial in enumerate(trials[:RIVALS]):
            if trial.draft and trial.score > trials[0].score - settings.rival_margin:
                found += self._finish(trial, number, outline)
        readings = rank(found, task.grammar, settings)[: task.query.top_k]
        return _candidates(readings, trials, angles, task.query)

    def _finish(self, trial: Trial, number: int, outline: Outline | None) -> list[Hypothesis]:
        if self._ocr:
            trial.ask(self._ocr)
        assert trial.draft
        proposed = outline.words[:PROPOSED_WORDS] if outline and not trial.view.vertical else ()
        found = self._decoder.finish(trial.draft, trial.task, proposed)
        gains = np.zeros(len(found))
        if found and outline and self._words and not trial.view.vertical:
            texts = ["".join(trial.task.grammar.labels[c] for c in path.classes) for path in found]
            gains = self._decoder.settings.holistic * self._words.log_p(outline, texts)
            gains -= gains.max()  # It ranks words; whether the ink is a word at all is not its question.
        return [
            replace(path, score=path.score + gain - trial.view.cost, view=number)
            for path, gain in zip(found, gains.tolist(), strict=True)
        ]

    def _singles(self, ink: Ink, layout: Layout, task: Task) -> tuple[list[Hypothesis], dict[str, float]]:
        """The character reader's answers on the scale of path scores, and the angle of each."""
        reading = self._characters.weigh(ink, task.query)
        if reading is None:
            return [], {}
        settings = self._decoder.settings
        view = layout.row_at(float(reading.angles[0]))
        best = self._decoder.as_one_character(view.rows(), reading.scores, task)
        if best is None:
            return [], {}
        scores = (
            best.score
            - view.cost
            + settings.single_gain
            + settings.temperature * (reading.log_p - reading.log_p[0])
        )
        count = max(task.query.top_k, 10)
        found = [
            Hypothesis(score, (c,), best.ranges, best.rows, best.fits)
            for c, score in zip(reading.classes[:count].tolist(), scores.tolist(), strict=False)
        ]
        return found, dict(zip(reading.labels, reading.angles.tolist(), strict=True))


def _candidates(
    readings: Sequence[Reading], trials: Sequence[Trial], single_angles: dict[str, float], query: Query
) -> list[Candidate]:
    candidates, angles = [], dict[tuple[int, tuple[tuple[int, int], ...]], float]()
    for reading in readings:
        trial, key = trials[reading.view], (reading.view, reading.ranges)
        if len(reading.labels) == 1:
            angle = single_angles[reading.labels[0]]
        elif query.rotation == "off":
            angle = 0.0
        elif key in angles:
            angle = angles[key]
        else:
            angle = angles[key] = trial.angle_of(list(reading.ranges))
        candidates.append(Candidate(reading.text, reading.confidence, angle, trial.pieces.segments(reading)))
    return candidates
