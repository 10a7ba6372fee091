"""SVG. The file is one sample. It is converted to a PDF page, and read as that."""

from collections.abc import Iterator

from inkmesh.base.errors import InkmeshError, UnreadableError
from inkmesh.base.isolation import isolated
from inkmesh.formats.pages import InkPage, ScannedPage
from inkmesh.formats.pdf import pdf_page
from inkmesh.formats.records import placed
from inkmesh.formats.text import BLANK, Text
from inkmesh.formats.xml_events import root_name


def is_svg(head: str) -> bool:
    return root_name(head) == "svg"


def read_svg(text: Text) -> Iterator[InkPage | ScannedPage | InkmeshError]:
    source, document = text.source, text.whole().text.strip(BLANK)
    try:
        if "<!ENTITY" in document:
            raise UnreadableError("XML entities are not allowed; write the characters themselves")
        function, deadline = "inkmesh.documents.svg_conversion:as_pdf", source.allowance.deadline
        data, lacks = isolated(function, document, source.limits, what="the SVG", deadline=deadline)
        yield pdf_page(data, 0, 1, source, lacks)
    except InkmeshError as error:
        yield placed(error, source.page(0))
