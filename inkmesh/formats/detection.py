"""From a stream to its samples: unpack, tell the format, read."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO

from inkmesh.base.errors import InkmeshError, UnsupportedFormatError
from inkmesh.base.limits import Limits
from inkmesh.base.options import check_choice
from inkmesh.base.query import Y_AXES, YAxis
from inkmesh.formats import (
    couch,
    excalidraw,
    inkml,
    json_ink,
    pdf,
    pot,
    remarkable,
    svg,
    tegaki,
    tomoe,
    unipen,
    wptt,
    xournal,
    zinnia,
)
from inkmesh.formats.containers import unpack
from inkmesh.formats.pages import InkPage, ScannedPage
from inkmesh.formats.records import Item, OnDamage, Record, survivors
from inkmesh.formats.source import HEAD, Allowance, Source
from inkmesh.formats.text import Text
from inkmesh.images.headers import image_format
from inkmesh.ink.sample import Sample

FORMATS = (
    "PDF, SVG, Xournal++, reMarkable, Excalidraw, "
    "POT, WPTT, SCUT-COUCH2009, InkML, UNIPEN, Zinnia, Tegaki, Tomoe, JSON or JSON Lines"
)

_BINARY = (
    (pdf.is_pdf, pdf.read_pdf),
    (remarkable.is_remarkable, remarkable.read_remarkable),
    (wptt.is_wptt, wptt.read_wptt),
    (pot.is_pot, pot.read_pot),
    (couch.is_couch, couch.read_couch),
)
_TEXT = (
    (tomoe.is_tomoe, tomoe.read_tomoe),
    (excalidraw.is_excalidraw, excalidraw.read_excalidraw),
    (svg.is_svg, svg.read_svg),
    (xournal.is_xournal, xournal.read_xournal),
    (json_ink.is_json, json_ink.read_json),
    (inkml.is_inkml, inkml.read_inkml),
    (tegaki.is_tegaki, tegaki.read_tegaki),
    (zinnia.is_zinnia, zinnia.read_zinnia),
    (unipen.is_unipen, unipen.read_unipen),
)
_DAMAGED = ((pot.is_damaged_pot, pot.read_pot), (couch.is_damaged_couch, couch.read_couch))


def read_samples(
    stream: IO[bytes],
    name: str = "",
    *,
    limits: Limits = Limits(),  # noqa: B008
    max_bytes: int | None = None,
    encoding: str | None = None,
    y_axis: YAxis | None = None,
    on_damage: OnDamage | None = None,
    path: Path | None = None,
) -> Iterator[Sample]:
    """Stream the samples of an ink file, which may be compressed or a zip archive of several.

    `name` begins each place and message. `limits` bound each sample. `max_bytes` is for untrusted
    uploads: it caps the unpacked size and the parsing work. `encoding` overrules the guess for text.
    `y_axis` overrules the format's own; in the samples y points down. `path` is where the stream lies
    on this machine: without it, no other file is opened.
    The first damaged record raises, unless `on_damage` takes each error so that reading goes on.
    A file with no ink format in it always raises `UnsupportedFormatError`.

    >>> from io import BytesIO
    >>> [s.label for s in read_samples(BytesIO(b"(character (value 1)(strokes ((4 1)(4 8))))"))]
    ['1']
    """
    if y_axis is not None:
        check_choice(y_axis, "y_axis", Y_AXES)
    source = Source.of(stream, name, Allowance(limits, max_bytes), path)
    unknown = f"not ink in a known format ({FORMATS})"
    yield from unpacked_records(source, lambda file: ink_records(file, encoding, y_axis), on_damage, unknown)


def unpacked_records(
    source: Source,
    records_of: Callable[[Source], Iterator[Item | InkmeshError] | None],
    on_damage: OnDamage | None,
    unknown: str,
) -> Iterator[Item]:
    """The good records of each plain file in `source`. `unknown` is the message if none is in a known format."""
    recognised = False
    if not source.peek(1):
        raise UnsupportedFormatError(source.about("the file is empty"))
    for file in unpack(source):
        records = iter([file]) if isinstance(file, InkmeshError) else records_of(file)
        if records is not None:
            recognised = True
            yield from survivors(records, on_damage)
    if not recognised:
        raise UnsupportedFormatError(source.about(unknown))


def ink_records(source: Source, encoding: str | None = None, y_axis: YAxis | None = None) -> Iterator[Record] | None:
    """The records of one plain file, or None, with nothing consumed, if it is not ink. A scanned page is an error."""
    records = page_records(source, encoding, y_axis)
    return None if records is None else map(_as_ink, records)


def _as_ink(record: Record | ScannedPage) -> Record:
    if isinstance(record, ScannedPage):
        return UnsupportedFormatError(f"{record.place}: has no pen paths; read it as a picture, with read_pages")
    return record


def page_records(source: Source, encoding: str | None, y_axis: YAxis | None) -> Iterator[Record | ScannedPage] | None:
    """The same, with the pages that have to be read as pictures. `y_axis` leaves a page as it shows."""
    records = _records(source, encoding, raw_y=y_axis is not None)
    if records is None or y_axis != "up":
        return records
    return (
        replace(record, ink=record.ink.mirrored())
        if isinstance(record, Sample) and not isinstance(record, InkPage)
        else record
        for record in records
    )


def _records(source: Source, encoding: str | None, raw_y: bool) -> Iterator[Record | ScannedPage] | None:
    head = source.peek(HEAD)
    if is_image(head) and not pot.is_pot(head):
        return None
    for fits, read in _BINARY:
        if fits(head):
            return read(source)
    text = Text(source, encoding, raw_y)
    for fits_text, read_text in _TEXT:
        if "\0" not in text.head[:16] and fits_text(text.head):
            return read_text(text)
    return next((read(source) for fits, read in _DAMAGED if fits(head)), None)


def is_image(head: bytes) -> bool:
    return image_format(head) is not None
