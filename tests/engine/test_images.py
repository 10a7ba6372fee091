"""What people upload gives the same text as a clean scan."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps

from inkmesh import BundleError, LimitError, Limits, Recognizer, UnreadableError, UnsupportedFormatError
from tests.handwriting import drawn, moved, real_hand, saved, sketch, texts, written
from tests.support import need, need_shared

TEXT = "明天万人入山"
CLEAN = drawn(written(TEXT))


def with_orientation(image):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    return saved(image.rotate(90, expand=True), "jpeg", exif=exif)


def transparent(image, colour=0):
    canvas = Image.new("RGBA", image.size, (colour,) * 3)
    canvas.putalpha(ImageOps.invert(image))
    return saved(canvas)


def on_ruled_paper(image):
    grey = np.asarray(image)[..., None] / 255
    paper = np.full((*grey.shape[:2], 3), (250.0, 246, 232))
    paper[8::54] = paper[9::54] = (150, 180, 225)
    return saved(Image.fromarray((grey * paper + (1 - grey) * (25, 45, 160)).astype(np.uint8)), "jpeg", quality=85)


def in_uneven_light(image):
    grey, rng = np.asarray(image) / 255, np.random.default_rng(0)
    lit = (0.2 + 0.8 * grey) * np.linspace(240, 90, grey.shape[1]) + rng.normal(0, 3, grey.shape)
    return saved(Image.fromarray(lit.clip(0, 255).astype(np.uint8)), "jpeg")


UPLOADS = {
    **{kind: lambda image, kind=kind: saved(image, kind) for kind in ("png", "jpeg", "webp", "tiff", "bmp")},
    "EXIF rotation": with_orientation,
    "transparent": transparent,
    "white on transparent": lambda image: transparent(image, 255),
    "light on dark": lambda image: saved(ImageOps.invert(image)),
    "ruled paper": on_ruled_paper,
    "uneven light": in_uneven_light,
    "skew": lambda image: saved(image.rotate(4, Image.Resampling.BICUBIC, True, fillcolor=255)),
    "upside down": lambda image: saved(image.rotate(180)),
    "16 bits": lambda image: saved(Image.fromarray(np.asarray(image).astype(np.uint16) * 200)),
    "1 bit": lambda image: saved(image.point(lambda value: 255 * (value > 128), "1"), "tiff"),
    "large": lambda image: saved(image.resize((image.width * 6, image.height * 6)), "jpeg"),
}


@pytest.mark.parametrize("upload", UPLOADS)
def test_the_same_text_however_it_was_taken(recognizer, upload):
    assert texts(recognizer.recognize_image(UPLOADS[upload](CLEAN)))[0] == TEXT


def test_segments_are_boxes_in_the_pictures_pixels(recognizer):
    segments = recognizer.recognize_image(with_orientation(CLEAN)).candidates[0].segments
    assert segments[1].spans is None
    assert segments[1].box == pytest.approx((139, 34, 229, 114), abs=5)


@pytest.mark.parametrize(
    ("text", "layout"),
    [("好", {}), ("明天天好工人\n火山口中\n十万女子入山", {}), (TEXT, {"vertical": True}), (TEXT, {"step": 88})],
)
def test_a_character_a_page_a_column_and_touching_characters(recognizer, text, layout):
    assert texts(recognizer.recognize_image(saved(drawn(written(text, **layout)))))[0] == text


def test_a_lexicon_holds_for_images(recognizer):
    assert texts(recognizer.recognize_image(saved(drawn(written("天山"))), lexicon=["火山", "工人"]))[0] == "火山"


def test_a_blank_picture_has_no_candidates(recognizer):
    blank = Image.new("L", (400, 120), 255)
    for data in (
        saved(blank),
        in_uneven_light(blank),
        on_ruled_paper(blank),
        transparent(blank),
        saved(blank.resize((1, 1))),
    ):
        assert recognizer.recognize_image(data).candidates == ()


def test_a_broken_foreign_or_oversized_picture_is_refused(recognizer):
    with pytest.raises(UnreadableError, match="PNG file is damaged"):
        recognizer.recognize_image(saved(CLEAN)[:200])
    with pytest.raises(UnsupportedFormatError, match="no known image format"):
        recognizer.recognize_image(saved(CLEAN, "pcx"))
    with pytest.raises(LimitError, match="pixels"):
        Recognizer(limits=Limits(pixels=1000)).recognize_image(saved(CLEAN))


@pytest.fixture(scope="module")
def with_ocr():
    package = importlib.util.find_spec("rapidocr")
    need(package, "rapidocr is not installed")
    return Recognizer(ocr_model=next(Path(package.origin).parent.glob("models/*_rec_*.onnx")))


def test_a_second_opinion_keeps_angles_lexicons_sets_and_segments(with_ocr):
    for strokes in (moved(written(TEXT), angle=130), written(TEXT, vertical=True)):
        found = with_ocr.recognize(strokes).candidates[0]
        assert (found.text, len(found.segments)) == (TEXT, 6)
    assert texts(with_ocr.recognize_image(saved(drawn(written("天山"))), lexicon=["火山", "工人"]))[0] == "火山"
    assert all(map(str.isdigit, texts(with_ocr.recognize(sketch("好"), sets=["digits"], mode="character"))))


def test_a_second_opinion_reads_more_real_characters(recognizer, with_ocr):
    samples = [sample for number in range(4) for sample in list(real_hand(number).items())[number::50]]
    options = {"mode": "character", "rotation": "off", "sets": ["gb1"], "language_model": False}
    alone, fused = (
        sum(texts(r.recognize(ink, **options))[0] == label for label, ink in samples) for r in (recognizer, with_ocr)
    )
    assert fused > alone


def test_a_real_scan_reads_the_same_on_ruled_paper(recognizer):
    scan = Image.open(min(need_shared("data/scans").glob("*.png"))).convert("L")
    clean, ruled = (texts(recognizer.recognize_image(data))[0] for data in (saved(scan), on_ruled_paper(scan)))
    assert len(set(clean) & set(ruled)) > 0.8 * len(set(clean))


def test_a_file_that_is_no_ocr_model_is_named(tmp_path):
    (tmp_path / "x.onnx").write_bytes(b"no")
    with pytest.raises(BundleError, match=r"x\.onnx"):
        Recognizer(ocr_model=tmp_path / "x.onnx")
