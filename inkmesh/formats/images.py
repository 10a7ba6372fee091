"""Pictures of handwriting with their labels, and CASIA's two formats of them: GNT characters and DGRL pages."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.errors import InkmeshError
from inkmesh.base.limits import Limits
from inkmesh.formats.casia import read_page_header
from inkmesh.formats.records import gb_label, is_gb_label, placed
from inkmesh.formats.source import Source
from inkmesh.images.loading import ImagePage, load_image

_GNT = struct.Struct("<I2sHH")  # The record's size, its code, its width and height.


@dataclass(frozen=True, slots=True, eq=False)
class ImageSample:
    """`image` is the bytes of an image file, one of its pages, or grey pixels."""

    image: bytes | ImagePage | NDArray[np.uint8]
    label: str | None = None
    writer: str | None = None
    place: str = ""

    def pixels(self) -> NDArray[np.uint8]:
        """Grey rows, upright, 255 for white. Raises `InkmeshError` for a broken image file."""
        if isinstance(self.image, np.ndarray):
            return self.image
        try:
            return load_image(self.image, Limits())
        except InkmeshError as error:
            raise placed(error, self.place) from None


def is_gnt(head: bytes) -> bool:
    if len(head) < _GNT.size:
        return False
    size, _, width, height = _GNT.unpack_from(head)
    return bool(width * height > 0 and size == _GNT.size + width * height)


def is_damaged_gnt(head: bytes) -> bool:
    """The first record's sizes disagree, but it has a GB code and begins with paper."""
    return is_gb_label(head[4:6]) and b"\0" in head[:10] and head[10:14] == b"\xff" * 4


def read_gnt(source: Source) -> Iterator[ImageSample | InkmeshError]:
    while source.peek(1):
        at = source.offset
        size, code, width, height = _GNT.unpack(source.take(_GNT.size, at))
        if size != _GNT.size + width * height:
            raise source.damage(at, "the GNT record's size is not that of its width and height")
        yield _sample(source, at, code, _bitmap(source, at, height, width, 8))


def is_dgrl(head: bytes) -> bool:
    """Real files say DGR, though their description says DGRL."""
    return head.startswith((b"DGRL", b"DGR\0"), 4) and b"\0" in head[:12]


def read_dgrl(source: Source) -> Iterator[ImageSample | InkmeshError]:
    while source.peek(1):
        page = source.offset
        code_length, bits = struct.unpack("<HH", read_page_header(source, b"DGR", 4))
        if code_length not in (1, 2, 4) or bits not in (1, 8):
            raise source.damage(page, "the header's code length or bits per pixel is impossible")
        _, _, lines = struct.unpack("<III", source.take(12, page))
        for _ in range(lines):
            at = source.offset
            codes = source.take(code_length * int.from_bytes(source.take(4, at), "little"), at)
            _, _, height, width = struct.unpack("<IIII", source.take(16, at))
            yield _sample(source, at, codes, _bitmap(source, at, height, width, bits))


def _bitmap(source: Source, at: int, height: int, width: int, bits: int) -> NDArray[np.uint8]:
    if max(height, 1) * max(width, 1) > source.limits.pixels:
        raise source.damage(at, f"the bitmap claims more than the limit of {source.limits.pixels:,} pixels")
    stride = width if bits == 8 else -(-width // 8)
    rows = np.frombuffer(source.take(height * stride, at), np.uint8).reshape(height, stride)
    if bits == 8:
        return rows
    ones = np.unpackbits(rows, axis=1)[:, :width]
    is_paper = ones == (2 * np.count_nonzero(ones) > ones.size)  # The format does not say which bit is ink.
    return is_paper * np.uint8(255)


def _sample(source: Source, at: int, codes: bytes, pixels: NDArray[np.uint8]) -> ImageSample | InkmeshError:
    try:
        return ImageSample(pixels, gb_label(codes), None, source.place(at))
    except InkmeshError as error:
        return placed(error, source.place(at))
