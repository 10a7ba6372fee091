"""The forms in which the library takes a picture, and what a file's header says it will cost."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import ExifTags, Image

from inkmesh import InvalidInputError, LimitError, Limits, UnreadableError
from inkmesh.images.headers import READING, memory_cost
from inkmesh.images.loading import load_picture
from tests.handwriting import drawn, saved, texts, written

IMAGE = drawn(written("明天"))
GREY = np.asarray(IMAGE)
SOURCES = {
    "PIL image": lambda: IMAGE,
    "PIL image that is not loaded yet": lambda: Image.open(io.BytesIO(saved(IMAGE))),
    "palette image": lambda: IMAGE.convert("P"),
    "grey array": lambda: GREY,
    "array of one channel": lambda: GREY[:, :, None],
    "RGB array, as a view": lambda: np.asarray(IMAGE.convert("RGB"))[:, :, ::-1],
    "RGBA array": lambda: np.dstack([0 * GREY] * 3 + [255 - GREY]),
    "floats from 0 to 1": lambda: GREY / 255,
    "floats from -1 to 1": lambda: GREY / 127.5 - 1,
    "16 bits": lambda: GREY.astype(np.uint16) * 257,
    "Python's integers": lambda: np.array(GREY.tolist()),
    "open file": lambda: io.BytesIO(saved(IMAGE)),
    "memory view": lambda: memoryview(saved(IMAGE)),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_form_gives_the_same_pixels(source):
    picture = load_picture(SOURCES[source](), Limits())
    assert picture.size == IMAGE.size
    assert np.abs(picture.grey().astype(int) - GREY).max() <= 1


def test_the_recognizer_takes_them_and_leaves_a_file_open(recognizer, tmp_path):
    IMAGE.save(path := tmp_path / "名.png")
    with path.open("rb") as file:
        for source in (IMAGE, GREY, GREY < 128, file, path, str(path)):
            assert texts(recognizer.recognize_image(source))[0] == "明天"
        assert not file.closed


def test_a_callers_image_is_turned_upright_but_not_changed():
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    image = Image.open(io.BytesIO(saved(Image.new("L", (4200, 4000)), "jpeg", exif=exif)))
    assert load_picture(image, Limits()).size == (4000, 4200)
    assert image.size == (4200, 4000)


@pytest.mark.parametrize(
    ("source", "error", "words"),
    [
        (np.zeros(9), InvalidInputError, r"\(9,\)"),
        (np.zeros((3, 40, 40)), InvalidInputError, "1 to 4 channels"),
        (np.zeros((0, 4)), InvalidInputError, r"\(0, 4\)"),
        (np.array([["a"]]), InvalidInputError, "must hold numbers"),
        (np.zeros((40, 40)), LimitError, "40 x 40"),
        (Image.new("L", (40, 40)), LimitError, "40 x 40"),
        (Image.new("L", (0, 0)), InvalidInputError, "no pixels"),
        (io.StringIO("x"), InvalidInputError, "'rb'"),
        (None, InvalidInputError, "a PIL image"),
        (b"\x89PNG\r\n", UnreadableError, "PNG file is damaged"),
    ],
)
def test_what_is_no_picture_is_named(source, error, words):
    with pytest.raises(error, match=words):
        load_picture(source, Limits(pixels=1000))


def png_header(width, height, colour_type):
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, colour_type, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + struct.pack(">I", 13) + header + struct.pack(">I", zlib.crc32(header))


def phone_jpeg(**options):
    """A small JPEG whose header claims 48 megapixels."""
    data = saved(Image.new("RGB", (0x123, 0x124)), "jpeg", **options)
    return data.replace(b"\x01\x24\x01\x23", struct.pack(">HH", 6000, 8000), 1)


def test_the_cost_follows_the_format():
    megabytes = {
        name: memory_cost(data, Limits()) / 1e6
        for name, data in {
            "baseline": phone_jpeg(),
            "progressive": phone_jpeg(progressive=True),
            "grey": png_header(7000, 7000, 0),
            "colour": png_header(7000, 7000, 2),
            "webp": saved(Image.new("RGB", (3000, 2000)), "webp", method=0),
        }.items()
    }
    least = READING / 1e6
    expected = {"baseline": least, "progressive": 224, "grey": least, "colour": 228, "webp": 128}
    assert megabytes == pytest.approx(expected, abs=1)


def test_a_header_past_the_limit_has_no_cost():
    with pytest.raises(LimitError, match="60,000 x 60,000"):
        memory_cost(png_header(60_000, 60_000, 6), Limits())
