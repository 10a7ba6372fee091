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
from inkmesh.base.options import (
    check_choice,
    check_expected,
    check_flag,
    check_hints,
    check_lexicon,
    check_sets,
    check_text,
    check_top_k,
)
from inkmesh.base.query import MODES, ROTATIONS, Y_AXES, Mode, Query, Rotation, YAxis
from inkmesh.base.results import Candidate, Result, Suggestion
from inkmesh.base.stages import Stages
from inkmesh.checking.practice import with_strokes_checked
from inkmesh.checking.standards import Standards
from inkmesh.checking.texts import Comparison, compare
from inkmesh.checking.verdicts import CHECKS, Check, Verdict
from inkmesh.classifiers.profile import WriterProfile
from inkmesh.classifiers.scorer import Scorer
from inkmesh.ink.ink import Ink
from inkmesh.ink.sample import Sample
from inkmesh.ink.strokes import check_size, parse_strokes
from inkmesh.language.field_formats import FORMATS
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
Strokes = Sequence[Any] | Ink | Sample


class VerifyOptions(TypedDict, total=False):
    """The fields of any request. `deadline` is on the clock of `time.monotonic`. None means the default."""

    mode: Mode | None
    rotation: Rotation | None
    language: str | None
    y_axis: YAxis | None
    writer: WriterProfile | str | None
    model: str | None
    deadline: float | None


class Options(VerifyOptions, total=False):
    """The fields of a request for recognition."""

    top_k: int | None
    sets: Iterable[str] | None
    lexicon: Iterable[str] | None
    pattern: str | None
    format: str | None
    hints: Iterable[str] | None
    context: str | None
    language_model: bool | None
    partial: bool | None
    segments: bool | None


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
        self._standards = Standards(self.bundle)

    def recognize(self, strokes: Strokes, **options: Unpack[Options]) -> Result:
        """Rank the texts that the strokes may be. Raises an `InkmeshError` for bad input."""
        query = self._query(options, Options.__optional_keys__)
        scorer = self._scorer(options.get("writer"), query)
        return self._result(self._read(self._ink(strokes, query), strokes, query, scorer), query)

    def recognize_image(self, image: "ImageSource", **options: Unpack[Options]) -> Result:
        """Rank the texts that a picture may show.

        `image` is a PNG, JPEG, HEIC, AVIF, WebP, TIFF, GIF or BMP file as bytes, a path or an open binary file;
        a PIL image; or a NumPy array of grey, RGB or RGBA pixels.
        """
        query = self._query(options, Options.__optional_keys__)
        return self._result(self._read_image(image, query, self._scorer(options.get("writer"), query)), query)

    def verify(
        self, strokes: Strokes, expected: str, *, check: Check | None = None, **options: Unpack[VerifyOptions]
    ) -> Verdict:
        """Say whether the strokes are the `expected` text, and where they are not.

        With `check="strokes"`, each character must also be written as its standard form is.
        """
        query = self._query_for(expected, options)
        check = check_choice("text" if check is None else check, "check", CHECKS)
        ink = self._ink(strokes, query)
        if check == "strokes":  # A character that is turned or mirrored is not written as it should be.
            query = replace(query, rotation="off", y_axis=query.y_axis or "down")
        candidates = self._read(ink, strokes, query, self._scorer(options.get("writer"), query))
        comparison = compare(query.expected or "", candidates, has_strokes=True)
        if check == "strokes" and candidates:
            comparison = with_strokes_checked(comparison, ink, candidates[0].erased, self._standards, query)
        return self._verdict(comparison, query)

    def verify_image(
        self, image: "ImageSource", expected: str, *, check: Check | None = None, **options: Unpack[VerifyOptions]
    ) -> Verdict:
        """Say whether a picture shows the `expected` text, and where it does not."""
        query = self._query_for(expected, options)
        if check_choice("text" if check is None else check, "check", CHECKS) == "strokes":
            raise InvalidInputError(
                "check: a picture does not show how the pen moved, so its strokes cannot be checked"
            )
        candidates = self._read_image(image, query, self._scorer(options.get("writer"), query))
        return self._verdict(compare(query.expected or "", candidates, has_strokes=False), query)

    def suggest(self, context: str | None = "", top_k: int | None = 10) -> tuple[Suggestion, ...]:
        """What is likely to be written after `context`."""
        context = "" if context is None else check_text(context, "context")
        top_k = 10 if top_k is None else check_top_k(top_k)
        return self._reader.language.suggest(context, top_k)

    def learn(
        self,
        samples: Iterable[Sample | Mapping[str, Any]],
        *,
        base: WriterProfile | None = None,
        deadline: float | None = None,
    ) -> WriterProfile:
        """A profile to pass as `writer`, from one writer's `{"label", "strokes"}` samples and those of `base`.

        Raises `DeadlineError` once the clock of `time.monotonic` has passed `deadline`.
        """
        self._check_profile(base, "base")
        return learn(self._reader, (self._sample(sample, i) for i, sample in enumerate(samples)), base, deadline)

    def warm_up(self, *, quick: bool = False) -> None:
        """Load or compile every loop now, so that no request waits for one.

        With `quick`, the loops for images and writers, if compiled before, are left to load at first use.
        """
        warm_up(self, quick)

    def _ink(self, strokes: Strokes, query: Query) -> Ink:
        if not isinstance(strokes, Ink | Sample):
            return parse_strokes(strokes, self._limits, raw_y=query.y_axis is not None)
        ink = strokes if isinstance(strokes, Ink) else strokes.ink
        check_size(int((~ink.down).sum()), len(ink), self._limits)
        return ink

    def _read(self, ink: Ink, strokes: Strokes, query: Query, scorer: Scorer | None) -> list[Candidate]:
        count = 0 if isinstance(strokes, Ink | Sample) else len(strokes)
        return read_as_written(partial(self._reader.read, scorer=scorer), ink, query, self._rows.of(scorer), count)

    def _read_image(self, image: "ImageSource", query: Query, scorer: Scorer | None) -> list[Candidate]:
        from inkmesh.images.loading import load_picture  # Pillow and SciPy are slow to import.
        from inkmesh.pipeline.images import ImageReader

        if query.partial:
            query.warnings.append("partial: needs strokes, so the characters of a picture count as finished")
            query = replace(query, partial=False)
        return ImageReader(self._reader).read(load_picture(image, self._limits), query, self._limits, scorer)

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

    def _query_for(self, expected: str, options: VerifyOptions) -> Query:
        query = self._query(options, VerifyOptions.__optional_keys__)
        return replace(query, expected=check_expected(expected), language_model=False)

    def _query(self, options: Mapping[str, Any], known: frozenset[str]) -> Query:
        unknown = options.keys() - known
        if unknown:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        if given.get("model", self.name) != self.name:
            raise InvalidInputError("model: this recognizer holds another bundle; pass its folder to Recognizer")
        rules = [name for name in ("lexicon", "pattern", "format") if name in given]
        if len(rules) > 1:
            raise InvalidInputError(f"{rules[1]}: cannot be given with {rules[0]}")
        field_format = check_choice(given["format"], "format", FORMATS) if "format" in given else None
        label = FORMATS[field_format].label if field_format else ""
        return Query(
            mode=check_choice(given.get("mode", "auto"), "mode", MODES),
            top_k=check_top_k(given.get("top_k", 10)),
            rotation=check_choice(given.get("rotation", "auto"), "rotation", ROTATIONS),
            sets=check_sets(given.get("sets"), self.sets),
            lexicon=check_lexicon(given.get("lexicon"), self._limits),
            context=check_text(given.get("context", ""), "context") or label,
            language_model=check_flag(given.get("language_model", True), "language_model"),
            deadline=given.get("deadline"),
            partial=check_flag(given.get("partial", False), "partial"),
            language=check_language(given.get("language")),
            y_axis=check_choice(given["y_axis"], "y_axis", Y_AXES) if "y_axis" in given else None,
            segments=check_flag(given.get("segments", True), "segments"),
            pattern=check_text(given["pattern"], "pattern") if "pattern" in given else None,
            format=field_format,
            hints=check_hints(given.get("hints"), self._limits),
        )

    def _verdict(self, comparison: Comparison, query: Query) -> Verdict:
        confidence, _, differences = comparison
        return Verdict(self.name, not differences, confidence, tuple(differences), tuple(query.warnings))

    def _scorer(self, writer: WriterProfile | str | None, query: Query) -> Scorer | None:
        """None leaves the choice to the reader."""
        if isinstance(writer, str):
            query.warnings.append("writer: ids are kept by the service; pass a profile from Recognizer.learn")
            return None
        self._check_profile(writer, "writer")
        return writer

    def _result(self, candidates: Sequence[Candidate], query: Query) -> Result:
        if not candidates and (query.pattern or query.format):
            query.warnings.append(f"{'format' if query.format else 'pattern'}: nothing that matches it is written")
        kept = [c if query.segments else replace(c, segments=()) for c in with_lines(candidates[: query.top_k])]
        return Result(self.name, tuple(kept), tuple(query.warnings))
