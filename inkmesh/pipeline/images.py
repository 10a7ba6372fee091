"""Read a picture: choose how its writing runs, and decode that on the lattice."""

import math
from collections.abc import Iterable, Iterator

from inkmesh.base.limits import Limits
from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.classifiers.scorer import Scorer
from inkmesh.images.loading import Picture
from inkmesh.images.paper import PaperNetwork
from inkmesh.images.writing import find_writing
from inkmesh.lattice.readings import Reading, rank
from inkmesh.lattice.task import IMAGE_EFFORT, Task
from inkmesh.layout.pictures import Page, PictureHypothesis
from inkmesh.pipeline.everyday import EverydayScorer
from inkmesh.pipeline.layouts import ScoredLayout, best_first, finalists, sketch_in_rounds
from inkmesh.pipeline.reader import Reader
from inkmesh.segmentation.picture_primitives import PicturePrimitives

OPINION_EFFORT = 2.0  # Little is pruned before an OCR model, which reads pictures better than we do, has its say.
RIVALS = 3  # At most this many layouts of a short text are decoded in full...
RIVAL_MARGIN = 14.0  # ...if they are within so many nats of the best.
COLUMN_COST = 0.7  # Nats a character.
INK_A_CHARACTER = 0.5  # Of its square, about, in a crowded one.

PictureLayout = ScoredLayout[PicturePrimitives]


class ImageReader:
    """Holds nothing of its own, so it is cheap to make."""

    def __init__(self, reader: Reader) -> None:
        self._classifier = reader.classifier
        self._decoder = reader.picture_decoder
        self._ocr = reader.ocr
        self._paper = reader.paper and PaperNetwork(reader.paper)

    def read(self, picture: Picture, query: Query, limits: Limits, scorer: Scorer | None = None) -> list[Candidate]:
        """Boxes are in the pixels of the upload, as it is shown after any EXIF rotation."""
        if picture.more:
            query.warnings.append("image: only the first of the file's pages or frames was read")
        scorer = scorer or self._classifier
        if not (query.language_model or query.sets or query.lexicon or query.language):
            scorer = EverydayScorer(scorer, self._classifier.alphabet)
        task = self._decoder.task(query, scorer, "image")
        query.check_deadline()
        writing = find_writing(picture, self._paper, limits, query.check_deadline)
        if writing is None or not task.grammar.open_classes:
            return []
        if writing.has_print:
            query.warnings.append("image: small print beside the handwriting was not read")
        page = Page(writing, picture.size, self._decoder.settings.layout_costs)
        for attempt in task.attempts(float(page.sheet.ink.sum()) / (INK_A_CHARACTER * page.size**2)):
            if candidates := self._attempt(page, attempt):
                return candidates
        return []

    def _attempt(self, page: Page, task: Task) -> list[Candidate]:
        thorough = task.at_least(OPINION_EFFORT if self._ocr else IMAGE_EFFORT)
        single = task.query.mode == "character" or (page.is_one_character and not task.grammar.listed)
        upright = page.upright_hypotheses(single)
        if task.query.rotation == "off":
            upright = upright or [page.as_rows()]
        ranked = self._plain_line(upright, thorough) or self._ranked(page, upright, single, task)
        paths = []
        for number in finalists(ranked, RIVALS, RIVAL_MARGIN):
            paths += ranked[number].decode(number, thorough, self._ocr)
        readings = rank(paths, task.grammar, self._decoder.settings)[: task.query.top_k]
        return [_candidate(reading, ranked[reading.layout].hypothesis, task.query) for reading in readings]

    def _plain_line(self, upright: list[PictureHypothesis], task: Task) -> list[PictureLayout]:
        """The only upright layout, if it is one line and reads well. It needs no trial on a sample first."""
        if len(upright) != 1 or len(upright[0].primitives.lines) != 1:
            return []
        sketched, is_well_formed = sketch_in_rounds([self._layouts(upright, task, sampled=False)])
        return sketched if is_well_formed else []

    def _ranked(self, page: Page, upright: list[PictureHypothesis], single: bool, task: Task) -> list[PictureLayout]:
        """The upright layouts, with the turned ones if none of them reads well."""
        rounds: list[Iterable[PictureHypothesis]] = [upright]
        if task.query.rotation == "auto":
            rounds.append(page.turned_hypotheses(single))
        sampled = not task.grammar.listed
        sketched, _ = sketch_in_rounds(self._layouts(hypotheses, task, sampled) for hypotheses in rounds)
        return _by_language(best_first(sketched))

    def _layouts(self, hypotheses: Iterable[PictureHypothesis], task: Task, sampled: bool) -> Iterator[PictureLayout]:
        for hypothesis in hypotheses:
            task.query.check_deadline()
            yield ScoredLayout(self._classifier, self._decoder, hypothesis, task, whole=True, sampled=sampled)


def _by_language(ranked: list[PictureLayout]) -> list[PictureLayout]:
    """Choose among the best layouts of a long text by decoding a sample of each.

    Rough scores cannot: rows and columns look alike on squared paper, and turned characters look like letters.
    """
    if len(ranked) < 2 or ranked[0].complete:
        return ranked
    return [max(ranked[:RIVALS], key=_score_a_character)]


def _score_a_character(layout: PictureLayout) -> float:
    paths = layout.pruned.finish() if len(layout.pruned.best) else []
    if not paths:
        return -math.inf
    cost = layout.hypothesis.cost_per_character + COLUMN_COST * layout.hypothesis.vertical
    return paths[0].score / len(paths[0].classes) - cost


def _candidate(reading: Reading, hypothesis: PictureHypothesis, query: Query) -> Candidate:
    angle = round(hypothesis.angle, 1) if query.rotation == "auto" else 0.0
    segments = hypothesis.primitives.segments(reading.labels, reading.ranges)
    return Candidate(reading.text, reading.confidence, angle, reading.detailed(segments))
