"""From paths to labelled samples, each with its writer."""

import logging
import os
import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from inkmesh.base.errors import InkmeshError, InvalidInputError, UnreadableError, UnsupportedFormatError
from inkmesh.base.limits import Limits
from inkmesh.base.query import YAxis
from inkmesh.formats.contents import Records, sample_records
from inkmesh.formats.detection import FORMATS, is_image
from inkmesh.formats.encodings import known_encoding
from inkmesh.formats.folders import TEXT_SUFFIXES, PassedOver, PathLike, list_files, open_file
from inkmesh.formats.images import ImageSample
from inkmesh.formats.pages import InkPage, ScannedPage
from inkmesh.formats.records import OnDamage, placed, survivors
from inkmesh.formats.source import HEAD, Source
from inkmesh.formats.text import Text
from inkmesh.images.loading import load_image
from inkmesh.ink.sample import Sample
from inkmesh_training.datasets.labels import ImageLabels, Label, table_delimiter

Labelled = Iterator[Sample | ImageSample | InkmeshError]

_CASIA_NAME = re.compile(r"(C?\d{3,4})(-[a-z]|-f-f|-P\d+)?\.(pot|gnt|wptt|dgrl)(\.gz|\.bz2)?", re.IGNORECASE)
_log = logging.getLogger("inkmesh")


def read_data(
    paths: Iterable[PathLike],
    *,
    encoding: str | None = None,
    y_axis: YAxis | None = None,
    on_damage: OnDamage | None = None,
    limits: Limits = Limits(),  # noqa: B008
) -> Iterator[Sample | ImageSample]:
    """Stream the labelled ink and images in files, folders and archives. Each has a label and a writer.

    The first damaged record raises, unless `on_damage` takes each error so that reading goes on.
    What is passed over (other files in a folder, samples with no label or no ink) is logged.
    """
    given = [Path(path) for path in paths]
    files = list_files(given)
    labels = ImageLabels([file.as_posix() for file in files])
    reader = _Reader(known_encoding(encoding) if encoding else None, y_axis, limits, set(given), labels)
    found = False
    for sample in survivors(reader.records(files), on_damage):
        found = True
        yield sample
    reader.passed_over.log()
    if not found:
        raise InvalidInputError(f"no labelled ink or images in {', '.join(map(str, given[:3]))}")


def writer_of(name: str) -> str:
    """A file that names no writer is one writer's. CASIA's file names begin with the writer's number."""
    casia = _CASIA_NAME.fullmatch(posixpath.basename(name))
    return casia[1] if casia else name


class _Reader:
    def __init__(
        self, encoding: str | None, y_axis: YAxis | None, limits: Limits, named: set[Path], labels: ImageLabels
    ) -> None:
        self.encoding = encoding
        self.y_axis = y_axis
        self.limits = limits
        self.named = named
        self.labels = labels
        self.passed_over = PassedOver()

    def records(self, files: list[Path]) -> Labelled:
        for file in files:
            yield from self._file(file)
        for path, label in list(self.labels.unused.items()):  # A table may be given without its images.
            if os.path.isfile(path):  # noqa: PTH113 (`Path.is_file` raises for a name that no file can have)
                yield from self._file(Path(path))
            if self.labels.unused.pop(path, None):
                yield UnreadableError(f"{label.place}: the image that this row names is missing or is no image")

    def _file(self, path: Path) -> Labelled:
        for source in open_file(path, self.limits):
            if isinstance(source, InkmeshError):
                yield source
                continue
            try:
                yield from self._source(source, path in self.named and source.name == path.as_posix())
            except InkmeshError as error:
                yield error

    def _source(self, source: Source, named: bool) -> Labelled:
        head = source.peek(HEAD)
        if (records := sample_records(source, self.encoding, self.y_axis)) is not None:
            first = next(records, None)
            if isinstance(first, InkPage | ScannedPage):
                yield from self._page(first, next(records, None) is None, source.name, named)
            else:
                yield from _usable(chain([first] if first else [], records), source.name)
        elif is_image(head):
            yield self._image(source)
        else:
            text = Text(source, self.encoding)
            is_text = source.name.lower().endswith(TEXT_SUFFIXES)
            if not ((is_text or named) and table_delimiter(text.head)):
                if named and not (is_text and self._has_image_beside(source.name)):
                    cause = f"not {FORMATS}, GNT, DGRL, an image or a table of labels" if head else "is empty"
                    raise UnsupportedFormatError(source.about(cause))
                if not source.name.lower().endswith(".txt"):
                    self.passed_over.add(source.name)
                    return
            yield from self.labels.read(text)

    def _page(self, page: InkPage | ScannedPage, is_alone: bool, name: str, named: bool) -> Labelled:
        """A note app's file holds no label, so it gets one as an image does."""
        label = self._label(name)
        if label.text is None and not named:
            self.passed_over.add(name)
        elif label.text is None or not is_alone:
            cause = "has no label; list it in a labels.tsv" if is_alone else "has several pages, and a label is for one"
            raise InvalidInputError(f"{name}: the file {cause}")
        elif isinstance(page, InkPage):
            yield from _usable(iter([Sample(page.ink, label.text, label.writer, name)]), name)
        else:
            yield ImageSample(load_image(page.look.rendered(), self.limits), label.text, label.writer, name)

    def _label(self, name: str) -> Label:
        try:
            return self.labels.take(name)
        except InkmeshError as error:
            raise placed(error, name) from None

    def _has_image_beside(self, name: str) -> bool:
        stem = name[:-4].removesuffix(".gt")
        return any(Path(stem + suffix) in self.named for suffix in (".png", ".jpg", ".jpeg", ".tif", ".bmp"))

    def _image(self, source: Source) -> ImageSample:
        label = self._label(source.name)
        if label.text is None:
            raise InvalidInputError(source.about("the image has no label; list it in a labels.tsv"))
        return ImageSample(source.whole("the image"), label.text, label.writer, source.name)


def _usable(records: Records, name: str) -> Labelled:
    """The samples that have both a label and something written, with their writer."""
    writer, kept, unlabelled, empty = writer_of(name), 0, 0, 0
    for record in records:
        if isinstance(record, InkmeshError):
            yield record
        elif record.label is None:
            unlabelled += 1
        elif isinstance(record, Sample) and len(record.ink):
            kept += 1
            yield Sample(record.ink, record.label, record.writer or writer, record.place)
        elif isinstance(record, ImageSample) and record.pixels().size:
            kept += 1
            yield replace(record, writer=writer)
        else:
            empty += 1
    if unlabelled and not kept:
        yield InvalidInputError(f"{name}: no sample has a label")
    elif unlabelled or empty:
        _log.warning("%s: passed over %d samples with no label and %d with no ink", name, unlabelled, empty)
