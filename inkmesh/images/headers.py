"""What an image file's header says: its format, whether it is within the limits, and the memory that it will take."""

import io
import math
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import ExifTags, Image, ImageSequence

from inkmesh.base.errors import InkmeshError, LimitError, UnreadableError, UnsupportedFormatError
from inkmesh.base.limits import Limits

SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "WEBP": rb"RIFF....WEBP",
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
    "BMP": rb"BM....\x00\x00\x00\x00|BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\x00\x00\x00",
    "GIF": rb"GIF8[79]a",
    "AVIF": rb"....ftyp(.{4}){0,8}avi[fs]",
    "HEIF": rb"....ftyp(hei[cxms]|hev[cxms]|mif1|msf1)",
}
IMAGE_FORMATS = "PNG, JPEG, HEIC, AVIF, WebP, TIFF, GIF or BMP"
VIDEO_CODED = ("AVIF", "HEIF")  # Their headers do not bind their decoders, so they are decoded in another process.
WORKING_PIXELS = 4_000_000  # A larger picture is reduced by a whole factor, to this at most.
LEAST_SHARE = 0.15  # A smaller part of a JPEG is decoded no more finely, which bounds its memory.
LONGEST_SIDE = 65_535  # Decoders keep a pointer or a buffer for each row.
JPEG_SCAN = re.compile(rb"\xff\xda\x00[\x08\x0a\x0c\x0e]([\x01-\x04])")  # The group counts its components.
MOST_JPEG_SCANS = 100  # Each is a pass over all pixels, and may take only a few bytes.
_NO_PAGE = 0b101  # Of a TIFF subfile's type: a preview, or a mask.
# Bytes.
REDUCING = 8  # For each pixel of the reduced picture, which is made while the decoded one is held.
PIXEL_BYTES = {"WEBP": 16, "AVIF": 12, "HEIF": 8, "GIF": 4, "BMP": 4}  # At most, with the decoder's own buffers.
READING = 90_000_000  # Finding and reading the writing, once the decoded picture is freed.


@contextmanager
def opened(data: bytes, limits: Limits, page: int = 0) -> Iterator[Image.Image]:
    """The file with its size checked and no pixel decoded. What goes wrong in the block is an `InkmeshError`."""
    name = _format_of(data)
    if name == "HEIF":
        import pi_heif

        pi_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False, decode_threads=1)
    with decoding_errors(name, limits):
        if name == "PNG":  # Pillow fills a whole canvas as it opens an animated one.
            check_size(*_png_size(data), limits)
        with Image.open(io.BytesIO(data), formats=[name]) as image:
            if page:
                image.seek(page)
            check_size(*image.size, limits)
            _check_parts(image, data, limits)
            yield image


@contextmanager
def decoding_errors(name: str, limits: Limits) -> Iterator[None]:
    """Turn the errors of decoding a file of this format into ours."""
    try:
        yield
    except InkmeshError:
        raise
    except (Image.DecompressionBombError, Image.DecompressionBombWarning, MemoryError):
        raise LimitError(f"image: too many pixels to decode; the limit is {limits.pixels:,}") from None
    except Exception as error:  # Pillow's decoders raise errors of many kinds on damaged files.
        raise UnreadableError(f"image: the {name} file is damaged or cut short") from error


def check_size(width: int, height: int, limits: Limits) -> None:
    """Raises `LimitError` for a picture that is too large."""
    if width * height > limits.pixels:
        raise LimitError(f"image: {width:,} x {height:,} pixels is past the limit of {limits.pixels:,}")
    if max(width, height) > LONGEST_SIDE:
        raise LimitError(f"image: a side of {max(width, height):,} pixels is past the limit of {LONGEST_SIDE:,}")


def reduction(pixels: float) -> int:
    """The whole factor that brings a picture to the working size."""
    return max(1, math.ceil(math.sqrt(pixels / WORKING_PIXELS)))


def draft(image: Image.Image, share: float) -> None:
    """Let a JPEG, of which this share is wanted, decode straight to a half, a quarter or an eighth of its size."""
    factor = reduction(max(share, LEAST_SHARE) * image.width * image.height)
    image.draft(None, (max(1, image.width // factor), max(1, image.height // factor)))


def memory_cost(data: bytes, limits: Limits, page: int = 0) -> int:
    """The most bytes that decoding and reading this file take at once. Raises as reading would for a bad header."""
    if _format_of(data) == "PNG":
        with decoding_errors("PNG", limits):
            width, height = _png_size(data)
            check_size(width, height, limits)
            is_animated = b"acTL" in data[: data.find(b"IDAT")]  # It keeps what its next frame needs.
            pixel_bytes = (3 if is_animated else 1) * (max(1, data[24] // 8) if data[25] in (0, 3) else 4)
            pixels, buffers = width * height, 0
    else:
        with opened(data, limits, page) as image:
            buffers = _jpeg_buffers(image, data) + _tiff_buffers(image)
            draft(image, LEAST_SHARE)
            pixels = image.width * image.height
            pixel_bytes = PIXEL_BYTES.get(image.format or "", _pixel_bytes(image.mode))
    return max(buffers + pixels * pixel_bytes + REDUCING * min(pixels, WORKING_PIXELS), READING)


def tiff_pages(data: bytes, limits: Limits) -> Iterator[int]:
    """The numbers of a TIFF file's pages, without the previews that scanners and cameras add."""
    with opened(data, limits) as image:
        for number, frame in enumerate(ImageSequence.Iterator(image)):
            if not (number and getattr(frame, "tag_v2", {}).get(ExifTags.Base.NewSubfileType, 0) & _NO_PAGE):
                yield number


def image_format(head: bytes) -> str | None:
    return next((name for name, magic in SIGNATURES.items() if re.match(magic, head, re.DOTALL)), None)


def _format_of(data: bytes) -> str:
    if name := image_format(data):
        return name
    if data.startswith(b"%PDF"):
        raise UnsupportedFormatError(
            "image: a PDF has pages; send it to /v1/recognize/file, or read it with read_pages"
        )
    if data.startswith((b"data:image", b"iVBOR", b"/9j/")):
        cause = "this is base64 text, not the file's own bytes"
    else:
        cause = "the bytes are in no known image format" if data else "the file is empty"
    raise UnsupportedFormatError(f"image: {cause}; send {IMAGE_FORMATS}")


def _check_parts(image: Image.Image, data: bytes, limits: Limits) -> None:
    tags = getattr(image, "tag_v2", {})
    if tags.get(ExifTags.Base.TileWidth, 1) * tags.get(ExifTags.Base.TileLength, 1) > limits.pixels:
        raise LimitError(f"image: one TIFF tile is past the limit of {limits.pixels:,} pixels")
    if data.startswith(b"\xff\xd8") and len(JPEG_SCAN.findall(data)) > MOST_JPEG_SCANS:
        raise LimitError(f"image: the JPEG has more than {MOST_JPEG_SCANS} scans")


def _png_size(data: bytes) -> tuple[int, int]:
    kind, width, height = struct.unpack_from(">4sII", data, 12)
    if kind != b"IHDR":
        raise ValueError("the header is not the first chunk")
    return width, height


def _pixel_bytes(mode: str) -> int:
    return 1 if mode in ("1", "L", "P") else 2 if mode.startswith("I;16") else 4


def _jpeg_buffers(image: Image.Image, data: bytes) -> int:
    """A JPEG of several scans keeps two bytes for every sample, whatever size it is decoded to."""
    samples = [int(across * down) for _, across, down, _ in getattr(image, "layer", [])]
    if samples and (image.info.get("progressive") or any(n[0] < len(samples) for n in JPEG_SCAN.findall(data))):
        return 2 * image.width * image.height * sum(samples) // max(samples)
    return 0


def _tiff_buffers(image: Image.Image) -> int:
    """One strip or tile, which may be the whole picture, and a second picture if it has to be turned."""
    tags, names = getattr(image, "tag_v2", {}), ExifTags.Base
    if not tags:
        return 0
    strip_rows = min(tags.get(names.RowsPerStrip, image.height), image.height)
    part = tags.get(names.TileWidth, image.width) * tags.get(names.TileLength, strip_rows)
    sample_bytes = -(-max(tags.get(names.BitsPerSample, (1,))) // 8)
    part_bytes = sample_bytes * tags.get(names.SamplesPerPixel, 1)
    if tags.get(names.PhotometricInterpretation) == 6 or "jpeg" in image.info.get("compression", ""):
        part_bytes = 3 * part_bytes + 4  # It goes through coefficients, or through RGBA.
    turned = tags.get(names.Orientation, 1) != 1
    return int(part * part_bytes + turned * image.width * image.height * _pixel_bytes(image.mode))
