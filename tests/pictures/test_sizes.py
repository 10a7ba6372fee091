"""Small writing is read, whether it stands beside large writing or in a large picture."""

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageDraw

from inkmesh import Limits
from inkmesh.images.loading import load_picture
from tests.handwriting import saved, texts, written
from tests.lettering import lettered

ROWS = ["明天万人入山", "天山火山人", "十万女子入山"]


def sheet(size, *rows):
    """Each row is its strokes, its corner and its height in pixels."""
    image = Image.new("L", size, 240)
    for strokes, corner, height in rows:
        points = np.concatenate(strokes)
        scale = height / np.ptp(points[:, 1])
        for stroke in strokes:
            placed = (np.array(stroke) - points.min(axis=0)) * scale + corner
            ImageDraw.Draw(image).line(placed.ravel().tolist(), 30, max(2, round(height / 20)), "curve")
    return image


def test_a_small_number_above_a_large_line_is_no_print(recognizer):
    result = recognizer.recognize_image(
        sheet((900, 300), (lettered("13626312312"), (60, 50), 28), (written(ROWS[0]), (60, 140), 85))
    )
    assert texts(result)[0].startswith("13626312312\n")
    assert result.warnings == ()


def test_small_writing_in_a_large_photo_reads_as_its_crop_does(recognizer):
    photo = sheet((4032, 3024), (written("明天翰肠好"), (2500, 1700), 30))
    whole = recognizer.recognize_image(saved(photo, "jpeg", quality=90)).candidates[0]
    crop = recognizer.recognize_image(photo.crop((2440, 1640, 2760, 1790))).candidates[0]
    assert whole.text == crop.text
    assert whole.lines[0].box == pytest.approx(np.add(crop.lines[0].box, (2440, 1640) * 2), abs=3)


def test_a_long_screenshot_is_read_from_top_to_bottom(recognizer):
    tops = range(100, 22_000, 500)
    rows = [(written(ROWS[at % 3]), (40 + 250 * (at % 4), top), 44) for at, top in enumerate(tops)]
    best = recognizer.recognize_image(saved(sheet((1170, 22_180), *rows))).candidates[0]
    assert best.text.split("\n") == [ROWS[at % 3] for at in range(len(tops))]
    assert [line.box[1] for line in best.lines] == pytest.approx(tops, abs=8)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_part_is_that_of_the_upright_picture(orientation):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    noise = Image.fromarray(np.random.default_rng(0).integers(0, 256, (40, 80), np.uint8))
    picture = load_picture(saved(noise, exif=exif), Limits())
    part = picture.part((0.1, 0.2, 0.5, 0.9))
    expected = picture.image.crop(np.multiply((0.1, 0.2, 0.5, 0.9), picture.size * 2).round().tolist())
    assert part.size == expected.size and part.image.tobytes() == expected.tobytes()
