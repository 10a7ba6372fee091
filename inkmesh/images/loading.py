"""Bring an image file, a PIL image or an array to upright pixels of the working size, within limits."""

import io
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image

from inkmesh.base.errors import InvalidInputError
from inkmesh.base.isolation import isolated
from inkmesh.base.limits import Limits
from inkmesh.images.headers import VIDEO_CODED, check_size, decoding_errors, draft, image_format, opened, reduction


class ImagePage(NamedTuple):
    """One page of an image file, counted from 0."""

    data: bytes
    number: int


Grey = NDArray[np.uint8]
ImageSource = (
    ImagePage | bytes | bytearray | memoryview | str | os.PathLike[str] | BinaryIO | Image.Image | NDArray[Any]
)
Part = tuple[float, float, float, float]  # Left, top, right and bottom, as shares of an upright picture's sides.
WHOLE = 0.0, 0.0, 1.0, 1.0

BAND_PIXELS = 500_000  # Converted at once, so that a large picture is never copied whole.
TURNS = {  # What makes a picture upright, by its EXIF orientation.
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


@dataclass(frozen=True, slots=True, eq=False)
class Picture:
    """`image` is in mode L or RGB, and may be smaller than `size`, the upright width and height of the upload.

    `more` tells of further pages. `part` loads a part of the upload afresh, in finer pixels if it has them.
    """

    image: Image.Image
    size: tuple[int, int]
    more: bool = False
    part: "Callable[[Part], Picture] | None" = None

    def grey(self) -> Grey:
        """Luminance, unless the writing differs from its paper far more in one colour, as yellow on white does."""
        if self.image.mode == "L":
            return np.asarray(self.image)
        planes = [np.asarray(plane) for plane in (self.image.convert("L"), *self.image.split())]
        step = 1 + max(self.image.size) // 600
        contrasts = [_contrast(plane[::step, ::step]) for plane in planes]
        contrasts[0] *= 2.5
        return planes[int(np.argmax(contrasts))]


def load_image(data: ImageSource, limits: Limits) -> Grey:
    """Just the grey pixels of `load_picture`."""
    return load_picture(data, limits).grey()


def load_picture(source: ImageSource, limits: Limits) -> Picture:
    """The size is checked before any pixel is decoded. A caller's image, array or file is left as it is, and open."""
    if isinstance(source, np.ndarray):
        source = _from_array(source, limits)
    if not isinstance(source, Image.Image | ImagePage):
        source = _file_bytes(source)
    load = partial(_load, source, limits)
    return replace(load(WHOLE), part=load)


def _load(source: Image.Image | ImagePage | bytes, limits: Limits, part: Part) -> Picture:
    if isinstance(source, Image.Image):
        check_size(*source.size, limits)
        if 0 in source.size:
            raise InvalidInputError("image: it has no pixels")
        with decoding_errors(source.format or "image's", limits):
            return _picture(source, source.size, part)
    if isinstance(source, ImagePage):
        return replace(decoded(source.data, limits, part, source.number), more=False)
    if (name := image_format(source)) in VIDEO_CODED:
        return isolated(f"{__name__}:decoded", source, limits, part, what=f"image: the {name} file")
    return decoded(source, limits, part)


def decoded(data: bytes, limits: Limits, part: Part, page: int = 0) -> Picture:
    with opened(data, limits, page) as image:
        size = image.size
        draft(image, (part[2] - part[0]) * (part[3] - part[1]))
        return _picture(image, size, part)


def _file_bytes(source: object) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        return Path(source).read_bytes()
    if isinstance(source, io.TextIOBase):
        raise InvalidInputError("image: the file is open as text; open it with mode 'rb'")
    data = source.read() if hasattr(source, "read") else None
    if not isinstance(data, bytes):
        raise InvalidInputError("image: must be a file's bytes, a path, a binary file, a PIL image or a NumPy array")
    return data


def _from_array(array: NDArray[Any], limits: Limits) -> Image.Image:
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[:, :, 0]
    if array.ndim not in (2, 3) or array.shape[2:] > (4,) or array.dtype.kind not in "buif" or not array.size:
        raise InvalidInputError(
            "image: an array must hold numbers as (height, width) or (height, width, 1 to 4 channels), "
            f"not {array.dtype} as {array.shape}"
        )
    check_size(array.shape[1], array.shape[0], limits)
    return Image.fromarray(np.ascontiguousarray(array) if array.dtype == np.uint8 else eight_bit(array))


def _picture(image: Image.Image, size: tuple[int, int], part: Part) -> Picture:
    image.load()
    if image.format == "TIFF":  # Pillow has turned it upright, and dropped the tag.
        size = image.size
    turn = orientation(image)
    left, top, right, bottom = _as_stored(part, turn)
    box = np.rint(np.multiply((left, top, right, bottom), image.size * 2)).astype(int).tolist()
    size = round(size[0] * (right - left)), round(size[1] * (bottom - top))
    reduced = _reduced(image, *box)
    if reduced.mode == "RGBA":
        reduced = flattened(reduced)
    if turn in TURNS:
        reduced = reduced.transpose(TURNS[turn])
        size = size[::-1] if turn >= 5 else size
    more = image.format != "MPO" and getattr(image, "is_animated", False)  # A camera's MPO holds previews.
    return Picture(reduced, size, more and image.tell() == 0)


def _as_stored(part: Part, turn: int) -> Part:
    """Where a part of the upright picture lies in a file of this EXIF orientation."""
    left, top, right, bottom = (part[1], part[0], part[3], part[2]) if turn in (5, 6, 7, 8) else part
    left, right = (1 - right, 1 - left) if turn in (2, 3, 7, 8) else (left, right)
    top, bottom = (1 - bottom, 1 - top) if turn in (3, 4, 6, 7) else (top, bottom)
    return left, top, right, bottom


def orientation(image: Image.Image) -> int:
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # Viewers show a picture whose metadata is damaged.
        return 1


def _reduced(image: Image.Image, left: int, top: int, right: int, bottom: int) -> Image.Image:
    """That box in mode L, RGB or RGBA, and of the working size."""
    width, height = right - left, bottom - top
    factor = reduction(width * height)
    deep = image.mode.startswith(("I", "F"))
    mode = "F" if deep else "RGBA" if image.has_transparency_data else "L" if image.mode in "1L" else "RGB"
    reduced = Image.new(mode, (-(-width // factor), -(-height // factor)))
    step = factor * max(1, BAND_PIXELS // (factor * width))
    for first in range(top, bottom, step):
        band = image.crop((left, first, right, min(first + step, bottom)))
        if deep:
            band = Image.fromarray(np.nan_to_num(np.asarray(band, np.float32), posinf=0, neginf=0))
        elif image.mode == "LAB":
            band = band.getchannel("L")
        reduced.paste(band.convert(mode).reduce(factor), (0, (first - top) // factor))
    return Image.fromarray(eight_bit(np.asarray(reduced))) if deep else reduced


def eight_bit(values: NDArray[Any]) -> NDArray[np.uint8]:
    """Scanners fill 10, 12 or 16 bits and floats have no fixed range, so the brightest pixel is white."""
    scaled = np.nan_to_num(values.astype(np.float32), copy=False, posinf=0, neginf=0)
    scaled /= max(float(scaled.max()), -float(scaled.min()), 1e-30)
    scaled -= min(scaled.min(), 0)
    scaled *= 255 / max(float(scaled.max()), 1e-30)
    return np.rint(scaled, out=scaled).astype(np.uint8)


def _contrast(plane: Grey) -> float:
    """The size of the strongest edges."""
    steps = np.abs(np.diff(plane.astype(np.int16).ravel(), prepend=plane[0, 0]))
    return float(np.sort(steps)[-1 - min(len(steps) // 200, 20)])


def flattened(image: Image.Image) -> Image.Image:
    """Put paper behind transparent pixels. What colour they hide is arbitrary."""
    alpha = np.asarray(image.getchannel("A"))
    visible = np.asarray(image.convert("L"))[alpha > alpha.max() // 2]
    if visible.size > 0.6 * alpha.size:  # Paper with cut corners.
        paper = int(np.median(visible))
    else:  # A canvas with only its ink; white strokes among dark ones are an eraser's.
        paper = 255 if np.count_nonzero(visible < 170) >= 0.005 * visible.size else 0
    flat = Image.new("RGB", image.size, (paper,) * 3)
    flat.paste(image, mask=image)
    return flat
