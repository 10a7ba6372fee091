"""The one public entry: ink or an image in, candidates out."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from inkmesh.base.errors import InkmeshError, InvalidInputError
from inkmesh.base.languages import check_language
from inkmesh.base.limits import Limits
from inkmesh.base.options import check_choice, check_flag, check_lexicon, check_sets, check_text, check_top_k
from inkmesh.base.query import MODES, ROTATIONS, Y_AXES, Mode, Query, Rotation, YAxis
from inkmesh.base.results import Candidate, Result, Suggestion
from inkmesh.base.stages import Stages
from inkmesh.classifiers.profile import WriterProfile
from inkmesh.classifiers.scorer import Scorer
from inkmesh.ink.ink import Ink
from inkmesh.ink.sample import Sample
from inkmesh.ink.strokes import check_size, parse_strokes
from inkmesh.page.cache import RowCache
from inkmesh.page.lines import with_lines
from inkmesh.pipeline.as_written import read_as_written
from inkmesh.pipeline.learning import learn
from inkmesh.pipeline.reader import Reader
from inkmesh.pipeline.warm_up import warm_up
from inkmesh_model_store import DEFAULT, SHIPPED, Bundle

if TYPE_CHECKING:
    from inkmesh.images.loading import ImageSource

PathLike = str | os.PathLike[str]


class Options(TypedDict, total=False):
    """The fields of a request. `deadline` is on the clock of `time.monotonic`. None means the default."""

    mode: Mode | None
    top_k: int | None
    rotation: Rotation | None
    sets: Iterable[str] | None
    lexicon: Iterable[str] | None
    context: str | None
    language_model: bool | None
    language: str | None
    partial: bool | None
    y_axis: YAxis | None
    segments: bool | None
    writer: WriterProfile | str | None
    model: str | None
    deadline: float | None


class Recognizer:
    """Reads handwriting with one bundle: the shipped one, or the folder `model`. Threads may share it.

    >>> cross = [[[10, 50], [90, 48]], [[50, 10], [50, 95]]]
    >>> Recognizer().recognize(cross, top_k=5).candidates[0].text
    '十'
    """

    def __init__(
        self,
        model: PathLike | None = None,
        *,
        name: str = DEFAULT,
        ocr_model: PathLike | None = None,
        limits: Limits | None = None,
        stages: Stages | None = None,
    ) -> None:
        self.name = name
        self.bundle = Bundle.open(SHIPPED if model is None else model)
        self.sets: dict[str, int] = self.bundle.settings("alphabet")["sets"]
        self._limits = limits or Limits()
        self._reader = Reader(self.bundle, None if ocr_model is None else Path(ocr_model), stages)
        self._rows = RowCache()

    def recognize(self, strokes: Sequence[Any] | Ink | Sample, **options: Unpack[Options]) -> Result:
        """Rank the texts that the strokes may be. Raises an `InkmeshError` for bad input."""
        query = self._query(options)
        scorer = self._scorer(options.get("writer"), query)
        if isinstance(strokes, Ink | Sample):
            ink = strokes if isinstance(strokes, Ink) else strokes.ink
            check_size(int((~ink.down).sum()), len(ink), self._limits)
        else:
            ink = parse_strokes(strokes, self._limits, raw_y=query.y_axis is not None)
        read = partial(self._reader.read, scorer=scorer)
        count = 0 if isinstance(strokes, Ink | Sample) else len(strokes)
        return self._result(read_as_written(read, ink, query, self._rows.of(scorer), count), query)

    def recognize_image(self, image: "ImageSource", **options: Unpack[Options]) -> Result:
        """Rank the texts that a picture may show.

        `image` is a PNG, JPEG, WebP, TIFF or BMP file as bytes, a path or an open binary file; a PIL image;
        or a NumPy array of grey, RGB or RGBA pixels.
        """
        from inkmesh.images.loading import load_picture  # Pillow and SciPy are slow to import.
        from inkmesh.pipeline.images import ImageReader

        query = self._query(options)
        scorer = self._scorer(options.get("writer"), query)
        if query.partial:
            query.warnings.append("partial: needs strokes, so the characters of a picture count as finished")
            query = replace(query, partial=False)
        picture = load_picture(image, self._limits)
        return self._result(ImageReader(self._reader).read(picture, query, self._limits, scorer), query)

    def suggest(self, context: str | None = "", top_k: int | None = 10) -> tuple[Suggestion, ...]:
        """What is likely to be written after `context`."""
        context = "" if context is None else check_text(context, "context")
        top_k = 10 if top_k is None else check_top_k(top_k)
        return self._reader.language.suggest(context, top_k)

    def learn(
        self, samples: Iterable[Sample | Mapping[str, Any]], *, base: WriterProfile | None = None
    ) -> WriterProfile:
        """A profile to pass as `writer`, from one writer's `{"label", "strokes"}` samples and those of `base`."""
        self._check_profile(base, "base")
        return learn(self._reader, (self._sample(sample, i) for i, sample in enumerate(samples)), base)

    def warm_up(self, *, quick: bool = False) -> None:
        """Load or compile every loop now, so that no request waits for one.

        With `quick`, the loops for images and writers, if compiled before, are left to load at first use.
        """
        warm_up(self, quick)

    def _sample(self, sample: Sample | Mapping[str, Any], index: int) -> Sample:
        if isinstance(sample, Sample):
            return sample
        if not isinstance(sample, Mapping) or not sample.keys() >= {"label", "strokes"}:
            raise InvalidInputError(f"samples[{index}]: must have a label and strokes")
        label = check_text(sample["label"], f"samples[{index}].label")
        try:
            return Sample(parse_strokes(sample["strokes"], self._limits), label)
        except InkmeshError as error:
            raise type(error)(f"samples[{index}].{error}") from None

    def _check_profile(self, profile: object, name: str) -> None:
        own = isinstance(profile, WriterProfile) and profile.made_with is self._reader.classifier
        if not (own or profile is None):
            raise InvalidInputError(f"{name}: must be a profile from this recognizer's learn")

    def _query(self, options: Options) -> Query:
        unknown = options.keys() - Options.__optional_keys__
        if unknown:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        if given.get("model", self.name) != self.name:
            raise InvalidInputError("model: this recognizer holds another bundle; pass its folder to Recognizer")
        return Query(
            mode=check_choice(given.get("mode", "auto"), "mode", MODES),
            top_k=check_top_k(given.get("top_k", 10)),
            rotation=check_choice(given.get("rotation", "auto"), "rotation", ROTATIONS),
            sets=check_sets(given.get("sets"), self.sets),
            lexicon=check_lexicon(given.get("lexicon"), self._limits),
            context=check_text(given.get("context", ""), "context"),
            language_model=check_flag(given.get("language_model", True), "language_model"),
            deadline=given.get("deadline"),
            partial=check_flag(given.get("partial", False), "partial"),
            language=check_language(given.get("language")),
            y_axis=check_choice(given["y_axis"], "y_axis", Y_AXES) if "y_axis" in given else None,
            segments=check_flag(given.get("segments", True), "segments"),
        )

    def _scorer(self, writer: WriterProfile | str | None, query: Query) -> Scorer | None:
        """None leaves the choice to the reader."""
        if isinstance(writer, str):
            query.warnings.append("writer: ids are kept by the service; pass a profile from Recognizer.learn")
            return None
        self._check_profile(writer, "writer")
        return writer

    def _result(self, candidates: Sequence[Candidate], query: Query) -> Result:
        kept = [c if query.segments else replace(c, segments=()) for c in with_lines(candidates[: query.top_k])]
        return Result(self.name, tuple(kept), tuple(query.warnings))
