"""Read a picture: choose how its writing runs, and decode that on the lattice."""

from functools import partial
from itertools import chain

from inkmesh.base.limits import Limits
from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.base.rows import Row
from inkmesh.classifiers.scorer import Scorer
from inkmesh.images.loading import Picture
from inkmesh.images.paper import PaperNetwork
from inkmesh.images.parts import joined, size_of
from inkmesh.images.writing import Writing, writing_by_part
from inkmesh.lattice.readings import Reading, rank
from inkmesh.lattice.task import Task
from inkmesh.layout.pictures import Page, PictureHypothesis
from inkmesh.pipeline.layouts import ScoredLayout, finalists, until_well_formed
from inkmesh.pipeline.reader import Reader
from inkmesh.segmentation.picture_primitives import PicturePrimitives

INK_A_CHARACTER = 0.5  # Of its square, about, in a crowded one.
SMALL_PRINT = "image: small print beside the handwriting was not read"


class ImageReader:
    """Holds nothing of its own, so it is cheap to make."""

    def __init__(self, reader: Reader) -> None:
        self._classifier = reader.classifier
        self._decoder = reader.picture_decoder
        self._ocr = reader.ocr
        self._paper = PaperNetwork(reader.paper)

    def read(self, picture: Picture, query: Query, limits: Limits, scorer: Scorer | None = None) -> list[Candidate]:
        """Boxes are in the pixels of the upload, as it is shown after any EXIF rotation."""
        if picture.more:
            query.warnings.append("image: only the first of the file's pages or frames was read")
        task = self._decoder.task(query, scorer or self._classifier)
        query.check_deadline()
        if not task.grammar.open_classes:
            return []
        parts = writing_by_part(picture, self._paper, limits, query.check_deadline, in_bands=not query.is_constrained)
        read = [(part, self._read_part(writing, size_of(part, picture), task)) for part, writing in parts]
        return joined([(part, candidates) for part, candidates in read if candidates], picture)

    def _read_part(self, writing: Writing, size: tuple[int, int], task: Task) -> list[Candidate]:
        if writing.has_print and SMALL_PRINT not in task.query.warnings:
            task.query.warnings.append(SMALL_PRINT)
        page = Page(writing, size, self._decoder.settings.layout_costs, partial(self._read_row, task))
        for attempt in task.attempts(float(page.sheet.ink.sum()) / (INK_A_CHARACTER * page.size**2)):
            if candidates := self._attempt(page, attempt):
                return candidates
        return []

    def _attempt(self, page: Page, task: Task) -> list[Candidate]:
        single = task.query.mode == "character"
        upright = page.upright_hypotheses(single)
        # One upright line that has no rival is nearly always the answer, so a sample of it would be wasted.
        whole = upright[0] if len(upright) == 1 and len(upright[0].primitives.lines) == 1 else None

        def scored(hypothesis: PictureHypothesis, _: float) -> ScoredLayout[PicturePrimitives]:
            """A sample's promise is too rough a guide for any layout to be given up by it."""
            sampled = not (task.grammar.listed or hypothesis is whole)
            return ScoredLayout(self._classifier, self._decoder, task, hypothesis, sampled=sampled)

        if task.query.rotation == "off":
            tried = until_well_formed(upright or [page.as_rows()], scored, len(upright))
        else:
            tried = until_well_formed(chain(upright, page.turned_hypotheses(single)), scored, len(upright))
        rivals = finalists(tried, self._decoder.settings.rival_margin * task.effort)
        paths = [path for at, layout in enumerate(rivals) for path in layout.decode(at, self._ocr)]
        readings = rank(paths, task, self._decoder.settings)[: task.query.top_k]
        return [_candidate(reading, rivals[reading.layout].hypothesis, task.query) for reading in readings]

    def _read_row(self, task: Task, row: Row) -> Row:
        task.query.check_deadline()
        return self._decoder.shapes.network.read(row, task.grammar.narrow)


def _candidate(reading: Reading, hypothesis: PictureHypothesis, query: Query) -> Candidate:
    angle = max(round(hypothesis.angle, 1), -179.9) if query.rotation == "auto" else 0.0
    segments = hypothesis.primitives.segments(reading.labels, reading.ranges)
    return Candidate(reading.text, reading.confidence, angle, reading.detailed(segments))
