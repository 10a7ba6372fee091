"""The labels of image files: from a table, from a text file beside each, or from a folder's name."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from inkmesh.base.errors import InkmeshError, UnreadableError
from inkmesh.formats.records import placed, tidy
from inkmesh.formats.source import HEAD
from inkmesh.formats.tables import split_rows
from inkmesh.formats.text import BLANK, Piece, Text
from inkmesh_training.datasets.columns import Columns, columns_by_heading, columns_by_position, is_known_heading
from inkmesh_training.datasets.finding import ImageFinder, path_key

_SUFFIX = r"\.(?:png|jpe?g|webp|tiff?|bmp|gif|hei[cf]|avif|svg|pdf|xopp|rm|excalidraw)"
_IMAGE_NAME = re.compile(_SUFFIX + "$", re.IGNORECASE)
_AFTER_NAME = re.compile(_SUFFIX + r'"? *([\t,;|，；]|[ \u3000](?=\S))', re.IGNORECASE)
_BEFORE_NAME = re.compile(
    r"([\t,;|，；])[^\t,;|，；\r\n]{1,300}?" + _SUFFIX + r'"?[ \r]*$', re.IGNORECASE | re.MULTILINE
)
_BOXES = re.compile(r'\[\s*\{\s*"+\w+"+\s*:')  # A list of JSON objects, as annotation tools write.
_SPACES = " \u3000"
_CODE_POINT = re.compile(r"U\+([0-9A-F]{4,5})", re.IGNORECASE)
_HAN = re.compile("[\u3400-\u9fff\U00020000-\U0003ffff]+")


@dataclass(frozen=True, slots=True)
class Label:
    """`place` is the table's row, and is empty for a label from elsewhere."""

    text: str | None
    writer: str | None
    place: str = ""


class ImageLabels:
    """Collects labels from text files, which are read before the images that they describe."""

    def __init__(self, files: Sequence[str]) -> None:
        """`files` are the paths of all that was given."""
        self._files = files
        self.unused: dict[str, Label] = {}  # Table rows by image path, until the image comes.
        self._beside: dict[str, str] = {}
        self._folders_with_tables: set[str] = set()

    def read(self, text: Text) -> Iterator[InkmeshError]:
        """Take in a text file, yielding an error for each row of a table that cannot be read."""
        name = path_key(text.source.name)
        if delimiter := table_delimiter(text.head):
            if _BOXES.search(text.head) or posixpath.basename(name) == "fileState.txt":
                cause = "holds an annotation tool's boxes or state, not one label an image; give the cropped lines"
                yield UnreadableError(text.source.about(f"{cause} and their table, such as PPOCRLabel's rec_gt.txt"))
                return
            self._folders_with_tables.add(posixpath.dirname(name))
            yield from self._table(text, delimiter, posixpath.dirname(name))
        elif name.lower().endswith(".txt") and len(text.source.peek(HEAD)) < 4096:
            self._beside[name[:-4].removesuffix(".gt")] = "\n".join(text.whole().text.strip(BLANK).splitlines())

    def take(self, image: str) -> Label:
        path = path_key(image)
        if path in self.unused:
            return self.unused.pop(path)
        folder, name = posixpath.split(path)
        beside = self._beside.get(posixpath.splitext(path)[0], self._beside.get(path))
        if beside is not None:
            return Label(tidy(beside), folder or ".")
        if {folder, posixpath.dirname(folder)} & self._folders_with_tables:
            return Label(None, None)
        stem = posixpath.splitext(name)[0]
        prefix = re.split(r"[-_. (（]", stem, maxsplit=1)[0]
        own = prefix if _HAN.fullmatch(prefix) and (len(prefix) == 1 or prefix == stem) else None
        if named := _label_in(posixpath.basename(folder)):
            if own not in (None, named):
                cause = f"its folder says {named} and its name says {own}; list the labels in a labels.tsv"
                raise UnreadableError(f"the image's label is in doubt: {cause}")
            return Label(tidy(named), posixpath.dirname(folder) or ".")
        return Label(tidy(own) if own and len(own) == 1 else None, folder or ".")

    def _table(self, text: Text, delimiter: str, folder: str) -> Iterator[InkmeshError]:
        heading: list[str] = []
        heading_place = ""
        columns: Columns | None = None
        started = False
        images = ImageFinder(folder, text.source.archived or self._files)
        for piece, cells in _rows(text, delimiter):
            place = text.place(piece)
            if isinstance(cells, UnreadableError):
                yield placed(cells, place)
                continue
            file = next((i for i, cell in enumerate(cells) if _IMAGE_NAME.search(cell)), None)
            if file is None:
                if not started and _is_better_heading(cells, heading, delimiter):
                    heading, heading_place = cells, place
                elif started and cells and cells != heading and not cells[0].startswith("#"):
                    yield UnreadableError(f"{place}: the row names no image file")
                continue
            if heading and not started:
                try:
                    columns = columns_by_heading(heading, file)
                except UnreadableError as error:
                    yield placed(error, heading_place)
                    return
            started = True
            try:
                label, writer = _row(cells, columns or columns_by_position(cells, file, delimiter))
                path = images.find(cells[file])
                if path in self.unused and self.unused[path].text != label:
                    raise UnreadableError(f"the image has another label at {self.unused[path].place}")
                self.unused[path] = Label(label, writer or text.source.name, place)
            except InkmeshError as error:
                yield placed(error, place)


def table_delimiter(head: str) -> str | None:
    """What separates an image's name from the next cell, if this text is a table of them."""
    match = _AFTER_NAME.search(head[:4096]) or _BEFORE_NAME.search(head[:4096])
    return match[1] if match else None


def _rows(text: Text, delimiter: str) -> Iterator[tuple[Piece, list[str] | UnreadableError]]:
    if delimiter not in _SPACES:
        yield from split_rows(text.lines(), delimiter, _starts_row)
        return
    for piece in text.lines():  # The name, then a label that may have spaces.
        line = piece.text.strip(BLANK)
        name = _AFTER_NAME.search(line)
        cells = [line[: name.start(1)], line[name.end() :]] if name else line.split()
        yield piece, [re.sub(r'^"([^"]+)"$', r"\1", cell.strip()) for cell in cells]


def _starts_row(line: str) -> bool:
    """A line that names an image is a row of its own, unless a quoted label ends before the name."""
    name = re.search(_SUFFIX, line, re.IGNORECASE)
    before = line[: name.start()] if name else ""
    return name is not None and not re.match(r'(?:[^"]|"")+"[\t,;|]', before)


def _is_better_heading(cells: list[str], heading: list[str], delimiter: str) -> bool:
    """Of the rows above the data, the heading is the last that names a column, or else the last of several cells."""
    if len(cells) < 2 or delimiter in _SPACES:
        return False
    return is_known_heading(cells) or not (is_known_heading(heading) or cells[0].startswith("#"))


def _row(cells: list[str], columns: Columns) -> tuple[str | None, str | None]:
    """The label and the writer."""
    if len(cells) > columns.width:
        raise UnreadableError("the row has more cells than the heading; put quotes around a label with a separator")
    by_index: dict[int | None, str] = dict(enumerate(cells))
    return tidy(by_index.get(columns.label)), tidy(by_index.get(columns.writer), "writer id")


def _label_in(folder: str) -> str | None:
    """One character, or `U+002F` for one that a file system cannot spell. `图片` is no label."""
    if code := _CODE_POINT.fullmatch(folder):
        return chr(int(code[1], 16))
    return folder if len(folder) == 1 else None
