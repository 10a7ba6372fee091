"""PDF. Each page is a sample: its pen paths, or a picture where it has none."""

from collections.abc import Iterator

from inkmesh.base.errors import InkmeshError, UnreadableError
from inkmesh.base.isolation import isolated
from inkmesh.formats.pages import InkPage, PdfPage, ScannedPage
from inkmesh.formats.records import ink_of, placed
from inkmesh.formats.source import LARGEST_DOCUMENT, Source

_READING = "inkmesh.documents.pdf_reading"
_MOST_FAILURES = 3  # In a row. Each may have cost all the time that a page is allowed.


def is_pdf(head: bytes) -> bool:
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"%PDF-")


def read_pdf(source: Source) -> Iterator[InkPage | ScannedPage | InkmeshError]:
    data, allowance = source.whole("the PDF", LARGEST_DOCUMENT), source.allowance
    try:
        if b" obj" in data.rpartition(b"%%EOF")[2] or b"%%EOF" not in data:  # Readers would show what is left.
            raise UnreadableError("the PDF is cut short")
        count = isolated(f"{_READING}:count_pages", data, what="the PDF", deadline=allowance.deadline)
        allowance.count_pages(count)
    except InkmeshError as error:
        raise type(error)(source.about(str(error))) from error.__cause__
    failures = 0
    for number in range(count):
        if failures == _MOST_FAILURES:
            raise UnreadableError(f"{source.page(number)}: not read, nor any later page, after {failures} that failed")
        try:
            page = pdf_page(data, number, count, source)
        except InkmeshError as error:
            failures += 1
            yield placed(error, source.page(number))
        else:
            failures = 0
            allowance.step(len(page.ink) // 4 if isinstance(page, InkPage) else 0)  # Pages may all share one content.
            yield page


def pdf_page(data: bytes, number: int, count: int, source: Source, lacks: str = "") -> InkPage | ScannedPage:
    limits, allowance, place = source.limits, source.allowance, source.page(number)
    size, strokes = isolated(
        f"{_READING}:read_page", data, number, limits, what="the page", deadline=allowance.deadline
    )
    look = PdfPage(data, number, size, count, lacks)
    return ScannedPage(look, place) if strokes is None else InkPage(ink_of(strokes, limits), place=place, look=look)
