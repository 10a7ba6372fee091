"""Which column of a label table holds the label, and which the writer."""

import re
from typing import NamedTuple

from inkmesh.base.errors import UnreadableError
from inkmesh.formats.tables import heading_key

_LABEL = (
    "label labels text truth groundtruth gt transcription transcript answer content character char word words sentence "
    "标签 標籤 文本 标注 標註 内容 內容 答案 文字 字 汉字 漢字 字符 字迹 字跡",
)
# The headings that can mean nothing else, and then those that count when none of these is there.
_WRITER = (
    "writer writerid writername author authorid 书写者 書寫者 书写人 書寫人 作者 写字人",
    "person personid name user userid student studentid participant subject 姓名 名字 用户 用戶 学生 學生 学号 學號",
)
_ADVICE = "name the columns file, label and writer"


class Columns(NamedTuple):
    """Indices of cells. `width` is how many cells a row may have."""

    label: int
    writer: int | None
    width: int


def is_known_heading(cells: list[str]) -> bool:
    known = " ".join(_LABEL + _WRITER).split()
    return any(heading_key(cell) in known for cell in cells)


def columns_by_heading(heading: list[str], file: int) -> Columns:
    """`file` is the column of image names. Raises `UnreadableError` where the headings leave a doubt."""
    others = {index: cell for index, cell in enumerate(heading) if index != file}
    writer = _named(others, _WRITER, "writer")
    label = _named(others, _LABEL, "label")
    if label is None:
        raise UnreadableError(f"none of the headings {', '.join(heading)} says which is the label; {_ADVICE}")
    return Columns(label, writer, len(heading))


def columns_by_position(cells: list[str], file: int, delimiter: str) -> Columns:
    """Without headings, a row is a file and a label. Between tabs, a writer may follow them."""
    others = [i for i, cell in enumerate(cells) if i != file and (cell or i > file)]
    is_numbered_class = len(others) == 2 and re.fullmatch(r"\d+\t[^\0-\x7f]", "\t".join(cells[i] for i in others))
    if is_numbered_class or len(others) > (2 if delimiter == "\t" and not any(cells[:file]) else 1):
        raise UnreadableError("which cell is the label? Quote it, or add a heading row: file, label, writer")
    label = others[0] if others else len(cells)
    return Columns(label, others[1] if len(others) == 2 else None, len(cells))


def _named(headings: dict[int, str], ranks: tuple[str, ...], role: str) -> int | None:
    for names in ranks:
        found = [index for index, cell in headings.items() if heading_key(cell) in names.split()]
        if len(found) > 1:
            rivals = " and ".join(headings[index] for index in found)
            raise UnreadableError(f"the headings {rivals} could each be the {role}; {_ADVICE}, and rename the other")
        if found:
            return found[0]
    return None
