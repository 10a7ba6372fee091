"""All the handwriting in a file, be it ink or pictures."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import IO, cast

from inkmesh.base.errors import InkmeshError
from inkmesh.base.limits import Limits
from inkmesh.base.options import check_choice
from inkmesh.base.query import Y_AXES, YAxis
from inkmesh.formats import images
from inkmesh.formats.detection import FORMATS, is_image, page_records, unpacked_records
from inkmesh.formats.images import ImageSample
from inkmesh.formats.pages import ScannedPage
from inkmesh.formats.records import OnDamage
from inkmesh.formats.source import HEAD, LARGEST_DOCUMENT, LARGEST_RECORD, Allowance, Source
from inkmesh.images.headers import IMAGE_FORMATS, image_format, tiff_pages
from inkmesh.images.loading import ImagePage
from inkmesh.ink.sample import Sample

Page = Sample | ImageSample | ScannedPage
Records = Iterator[Page | InkmeshError]
UNKNOWN = f"not ink in a known format ({FORMATS}); nor is it GNT, DGRL, or a {IMAGE_FORMATS} image"


def read_pages(
    file: str | os.PathLike[str] | bytes | IO[bytes],
    *,
    y_axis: YAxis | None = None,
    encoding: str | None = None,
    limits: Limits | None = None,
    on_damage: OnDamage | None = None,
    max_bytes: int | None = None,
    max_pages: int = Allowance.max_pages,
    deadline: float | None = None,
) -> Iterator[Page]:
    """Stream every page or sample of a file, be it ink or a picture, for `recognize_page`.

    The first options are those of `read_ink`. The last three are for untrusted uploads: caps on the unpacked size
    and on the pages of a document, and a time by which to give up.
    """
    if y_axis is not None:
        check_choice(y_axis, "y_axis", Y_AXES)
    path = Path(file) if isinstance(file, str | os.PathLike) else None
    with ExitStack() as stack:
        stream = stack.enter_context(path.open("rb")) if path else io.BytesIO(file) if isinstance(file, bytes) else file
        allowance = Allowance(limits or Limits(), max_bytes, max_pages, deadline)
        source = Source.of(cast(IO[bytes], stream), str(path or ""), allowance, path)
        yield from unpacked_records(source, lambda part: all_records(part, encoding, y_axis), on_damage, UNKNOWN)


def all_records(source: Source, encoding: str | None = None, y_axis: YAxis | None = None) -> Records | None:
    """The records of a plain file in any known format. None, with nothing consumed, for any other file."""
    records = sample_records(source, encoding, y_axis)
    return _image_pages(source) if records is None and is_image(source.peek(HEAD)) else records


def sample_records(source: Source, encoding: str | None = None, y_axis: YAxis | None = None) -> Records | None:
    """The same, but None for an image file too."""
    head = source.peek(HEAD)
    if images.is_dgrl(head):
        return images.read_dgrl(source)
    if images.is_gnt(head):
        return images.read_gnt(source)
    records = page_records(source, encoding, y_axis)
    if records is None and not is_image(head) and images.is_damaged_gnt(head):
        return images.read_gnt(source)
    return records


def _image_pages(source: Source) -> Iterator[ImageSample]:
    is_tiff = image_format(source.peek(HEAD)) == "TIFF"
    data = source.whole("the image", LARGEST_DOCUMENT if is_tiff else LARGEST_RECORD)
    try:
        numbers = list(islice(tiff_pages(data, source.limits), source.allowance.max_pages + 1)) if is_tiff else []
        source.allowance.count_pages(len(numbers))
    except InkmeshError as error:
        raise type(error)(source.about(str(error))) from None
    if len(numbers) > 1:
        yield from (ImageSample(ImagePage(data, number), place=source.page(number)) for number in numbers)
    else:
        yield ImageSample(ImagePage(data, 0) if is_tiff else data, place=source.name)
