"""A row's ink is read again from the picture's finer pixels."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageOps
from scipy import ndimage

from inkmesh.images.detail import FINE, Detail
from inkmesh.images.sheet import Sheet
from inkmesh.segmentation.pictures import over_segment

SIZE = (240, 120)
PAPER = np.full((60, 120), 200, np.uint8)


def picture(dark, pen=40):
    return Image.fromarray(np.where(dark, pen, 200).astype(np.uint8))


def found(dark):
    """As the paper network leaves it: half the size, with close strokes run together."""
    return Sheet.over(ndimage.maximum_filter(dark, 5)[::2, ::2].astype(np.float32), SIZE)


def two_close_strokes():
    dark = np.zeros(SIZE[::-1], np.bool_)
    dark[20:100, 100:102] = dark[20:100, 104:106] = True
    return dark


@pytest.mark.parametrize(("pen", "negative"), [(40, False), (120, False), (40, True)])
def test_strokes_that_ran_together_are_parted_and_fully_dark(pen, negative):
    dark = two_close_strokes()
    image = ImageOps.invert(picture(dark, pen)) if negative else picture(dark, pen)
    fine = Detail.of(image, negative, PAPER, 0.7, SIZE).under(found(dark))
    assert fine == pytest.approx(dark.astype(float), abs=0.01)


def test_a_rule_that_the_network_erased_stays_erased():
    dark = two_close_strokes()
    ruled = dark.copy()
    ruled[60:62] = True
    fine = Detail.of(picture(ruled), False, PAPER, 0.7, SIZE).under(found(dark))
    assert not fine[:, :96].any()
    assert not fine[:, 110:].any()


@pytest.mark.parametrize(
    "changed",
    [
        lambda sheet: sheet.upright(25),
        lambda sheet: sheet.straightened(8 * np.sin(np.arange(120) / 30)),
        lambda sheet: sheet.transposed().straightened(5 * np.sin(np.arange(60) / 20)).transposed(),
    ],
    ids=["turned", "curved row", "curved column"],
)
def test_the_fine_pixels_lie_where_the_rows_ink_does(changed):
    dark = np.kron(np.random.default_rng(0).random((10, 20)) < 0.3, np.ones((12, 12))) > 0
    row = changed(Sheet.over(dark[::2, ::2].astype(np.float32), SIZE))
    fine = Detail.of(picture(dark), False, PAPER, 0.7, SIZE).under(row)
    coarse = fine.reshape(len(row.ink), FINE, -1, FINE).mean(axis=(1, 3))
    assert np.abs(coarse - row.ink).sum() < 0.15 * row.ink.sum()


def test_a_picture_that_is_no_finer_has_no_detail():
    assert Detail.of(picture(two_close_strokes()).reduce(2), False, PAPER, 0.7, SIZE) is None


def test_a_crop_leaves_out_a_neighbour_that_reaches_into_its_box():
    ink = np.zeros((40, 70), np.float32)
    ink[:, :3] = ink[:3, :35] = ink[:, 67:] = ink[37:, 30:] = 1
    line = over_segment(Sheet(ink, np.eye(3)))
    end = int(line.labels[:3].max(axis=0)[:35].max())
    assert line.crop(0, end).sum() == 40 * 3 + 32 * 3
    assert replace(line, fine=np.kron(ink, np.ones((FINE, FINE), np.float32))).crop(0, end).sum() == 216 * FINE**2
