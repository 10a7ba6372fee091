"""Read a picture: choose how its writing runs, and decode that on the lattice."""

from itertools import chain

from inkmesh.base.limits import Limits
from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.classifiers.scorer import Scorer
from inkmesh.images.loading import Picture
from inkmesh.images.paper import PaperNetwork
from inkmesh.images.writing import find_writing
from inkmesh.lattice.readings import Reading, rank
from inkmesh.lattice.task import Task
from inkmesh.layout.pictures import Page, PictureHypothesis
from inkmesh.pipeline.everyday import EverydayScorer
from inkmesh.pipeline.layouts import ScoredLayout, finalists, until_well_formed
from inkmesh.pipeline.reader import Reader
from inkmesh.segmentation.picture_primitives import PicturePrimitives

INK_A_CHARACTER = 0.5  # Of its square, about, in a crowded one.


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
        scorer = scorer or self._classifier
        if not (query.language_model or query.sets or query.lexicon or query.language):
            scorer = EverydayScorer(scorer, self._classifier.alphabet)
        task = self._decoder.task(query, scorer)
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
        def scored(hypothesis: PictureHypothesis, _: float) -> ScoredLayout[PicturePrimitives]:
            """A picture's geometry cannot tell up from down, so no layout is given up for its promise."""
            return ScoredLayout(self._classifier, self._decoder, hypothesis, task, sampled=not task.grammar.listed)

        single = task.query.mode == "character" or (page.is_one_character and not task.grammar.listed)
        upright = page.upright_hypotheses(single)
        if task.query.rotation == "off":
            tried = until_well_formed(upright or [page.as_rows()], scored, len(upright))
        else:
            tried = until_well_formed(chain(upright, page.turned_hypotheses(single)), scored, len(upright))
        rivals = finalists(tried, self._decoder.settings.rival_margin * task.effort)
        paths = [path for at, layout in enumerate(rivals) for path in layout.decode(at, self._ocr)]
        readings = rank(paths, task, self._decoder.settings)[: task.query.top_k]
        return [_candidate(reading, rivals[reading.layout].hypothesis, task.query) for reading in readings]


def _candidate(reading: Reading, hypothesis: PictureHypothesis, query: Query) -> Candidate:
    angle = round(hypothesis.angle, 1) if query.rotation == "auto" else 0.0
    segments = hypothesis.primitives.segments(reading.labels, reading.ranges)
    return Candidate(reading.text, reading.confidence, angle, reading.detailed(segments))
