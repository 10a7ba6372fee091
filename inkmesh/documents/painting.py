"""Drawings and pictures as the content of a PDF page."""

import io
import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pikepdf
from numpy.typing import NDArray
from pikepdf import Dictionary, Name
from PIL import Image

from inkmesh.base.limits import Limits
from inkmesh.documents.drawing import Box, Colour, Points, Shape
from inkmesh.documents.text_layer import numbers
from inkmesh.images.headers import opened
from inkmesh.images.loading import ImagePage, eight_bit, flattened, orientation

Matrix = tuple[float, float, float, float, float, float]

_LARGEST_SIDE = 14_400  # Points. Readers show no larger page.
_USUAL_DPI = 150
_PHOTO_FORMATS = ("JPEG", "MPO", "HEIF", "AVIF")
_METADATA = (0xE1, 0xED, 0xFE)  # JPEG markers: EXIF and XMP, IPTC, and comments.
_UPRIGHT: dict[int, Matrix] = {  # From an image's own square to the upright square with y down, by EXIF orientation.
    1: (1, 0, 0, -1, 0, 1),
    2: (-1, 0, 0, -1, 1, 1),
    3: (-1, 0, 0, 1, 1, 0),
    4: (1, 0, 0, 1, 0, 0),
    5: (0, 1, -1, 0, 1, 0),
    6: (0, 1, 1, 0, 0, 0),
    7: (0, -1, 1, 0, 0, 1),
    8: (0, -1, -1, 0, 1, 1),
}


class Canvas:
    """A new page that spans `box`, with y down. `unit` is the length of 1 in points, along x and y."""

    def __init__(self, document: pikepdf.Pdf, box: Box, unit: tuple[float, float]) -> None:
        left, top, right, bottom = self._box = box
        width, height = (right - left) * unit[0], (bottom - top) * unit[1]
        fit = min(1.0, _LARGEST_SIDE / max(width, height))
        x, y = fit * unit[0], fit * unit[1]
        self.matrix: Matrix = (x, 0, 0, -y, -left * x, bottom * y)
        self._document = document
        self._states, self._images = Dictionary(), Dictionary()
        self._operators = [f"q {numbers(*self.matrix)} cm 1 J 1 j"]
        self._size = width * fit, height * fit

    def fill(self, colour: Colour) -> None:
        left, top, right, bottom = self._box
        self.draw(Shape([np.array([(left, top), (right, top), (right, bottom), (left, bottom)])], colour))

    def draw(self, shape: Shape) -> None:
        red, green, blue, alpha = np.clip(shape.colour, 0, 1).tolist()
        state = f"/Alpha{round(255 * alpha)}"
        self._states[state] = Dictionary(CA=alpha, ca=alpha)
        self._operators += ["q", state, "gs", numbers(red, green, blue), "rg" if shape.width is None else "RG"]
        if shape.width is None:
            self._operators += [*map(_path, shape.paths), "f*" if shape.is_even_odd else "f"]
        else:
            self._operators.append(f"[0 {numbers(shape.dots)}] 0 d" if shape.dots else "")
            for paths, width in _by_width(shape.paths, shape.width, shape.widths if alpha == 1 else None):
                self._operators += [numbers(abs(width)), "w", *map(_path, paths), "S"]
        self._operators.append("Q")

    def place(self, image: pikepdf.Stream, *matrices: Sequence[float]) -> None:
        """The last matrix is applied to the image's square first."""
        name = f"/Image{len(self._images)}"
        self._images[name] = image
        self._operators += ["q", *(f"{numbers(*matrix)} cm" for matrix in matrices), name, "Do Q"]

    def finished(self) -> pikepdf.Page:
        page = Dictionary(
            Type=Name.Page,
            MediaBox=[0, 0, *self._size],
            Resources=Dictionary(ExtGState=self._states, XObject=self._images),
            Contents=_deflated(self._document, "\n".join([*self._operators, "Q\n"]).encode()),
        )
        self._document.pages.append(pikepdf.Page(self._document.make_indirect(page)))
        return self._document.pages[-1]


class Embedded(NamedTuple):
    """A picture as a PDF's object. `upright` turns it, and `size` and `dpi` are those of the upright picture."""

    stream: pikepdf.Stream
    upright: Matrix
    size: tuple[int, ...]
    dpi: tuple[float, ...]


def picture_canvas(document: pikepdf.Pdf, picture: ImagePage | NDArray[np.uint8], limits: Limits) -> Canvas:
    """A page that a picture fills. Its coordinates are the upright picture's pixels."""
    stream, upright, (width, height), dpi = embedded(document, picture, limits)
    canvas = Canvas(document, (0, 0, width, height), (72 / dpi[0], 72 / dpi[1]))
    canvas.place(stream, (width, 0, 0, height, 0, 0), upright)
    return canvas


def embedded(document: pikepdf.Pdf, picture: ImagePage | NDArray[np.uint8], limits: Limits) -> Embedded:
    if isinstance(picture, np.ndarray):
        stream = _image_stream(document, Image.fromarray(picture), None)
        return Embedded(stream, _UPRIGHT[1], picture.shape[::-1], (_USUAL_DPI, _USUAL_DPI))
    with opened(picture.data, limits, picture.number) as image:
        is_jpeg = image.format in ("JPEG", "MPO") and image.mode in ("L", "RGB")
        stream = _image_stream(document, image, picture.data if is_jpeg else None)
        turn = orientation(image)
        dpi = tuple(map(float, image.info.get("dpi", ())))
        dpi = dpi if len(dpi) == 2 and min(dpi) >= 90 else (_USUAL_DPI, _USUAL_DPI)  # 72 is only a default.
        step = -1 if 5 <= turn <= 8 else 1
        return Embedded(stream, _UPRIGHT.get(turn, _UPRIGHT[1]), image.size[::step], dpi[::step])


def _image_stream(document: pikepdf.Pdf, image: Image.Image, jpeg: bytes | None) -> pikepdf.Stream:
    """A JPEG is kept as it is. Other photos become JPEGs of high quality, and all else stays exact."""
    is_photo, profile = image.format in _PHOTO_FORMATS, image.info.get("icc_profile")
    if jpeg is None:
        image.load()
        if image.mode.startswith(("I", "F")):
            image = Image.fromarray(eight_bit(np.asarray(image)))
        elif image.has_transparency_data:
            image = flattened(image.convert("RGBA"))
        elif image.mode not in ("1", "L", "RGB"):
            image = image.getchannel("L") if image.mode == "LAB" else image.convert("RGB")
        if is_photo:
            image.save(file := io.BytesIO(), "JPEG", quality=95)
            jpeg = file.getvalue()
    stream = (
        document.make_stream(_without_metadata(jpeg), Filter=Name.DCTDecode)
        if jpeg
        else _deflated(document, image.tobytes())
    )
    stream.Type, stream.Subtype, stream.Width, stream.Height = Name.XObject, Name.Image, image.width, image.height
    stream.BitsPerComponent = 1 if image.mode == "1" else 8
    stream.ColorSpace = Name.DeviceRGB if image.mode == "RGB" else Name.DeviceGray
    if image.mode == "RGB" and profile and profile[16:20] == b"RGB ":  # Phones save in a wider space than sRGB.
        stream.ColorSpace = pikepdf.Array([Name.ICCBased, document.make_stream(profile, N=3)])
    return stream


def _without_metadata(jpeg: bytes) -> bytes:
    """EXIF may say where a photo was taken, and some readers would apply its orientation a second time."""
    kept, at = [jpeg[:2]], 2
    while jpeg[at : at + 1] == b"\xff" and jpeg[at + 1 : at + 2] not in (b"\xda", b"\xff", b""):
        end = at + 2 + int.from_bytes(jpeg[at + 2 : at + 4])
        if jpeg[at + 1] not in _METADATA:
            kept.append(jpeg[at:end])
        at = end
    return b"".join([*kept, jpeg[at:]])


def _deflated(document: pikepdf.Pdf, data: bytes) -> pikepdf.Stream:
    return document.make_stream(zlib.compress(data, 4), Filter=Name.FlateDecode)


def _path(path: Points) -> str:
    """A single point becomes a line of no length, which shows as a dot."""
    points = [f"{x:.3f} {y:.3f}" for x, y in path.tolist()]
    return f"{points[0]} m " + " l ".join(points[1:] or points) + " l"


def _by_width(paths: Sequence[Points], width: float, widths: Points | None) -> Iterator[tuple[Sequence[Points], float]]:
    """The stretches over which a pen's width hardly changes."""
    if widths is None or len(widths) < 2 or width <= 0:
        yield paths, width
        return
    levels = np.rint(widths[:-1] / width * 10)
    starts = np.flatnonzero(np.diff(levels, prepend=np.inf)).tolist()
    for start, end in zip(starts, [*starts[1:], len(levels)], strict=True):
        yield [paths[0][start : end + 1]], float(widths[start:end].mean())
