"""A picture's writing: its ink at the working size, with nothing else on the page."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from inkmesh.base.errors import LimitError
from inkmesh.base.limits import Limits
from inkmesh.images.binarisation import binarise, is_clean
from inkmesh.images.components import Components, Darkness, Mask, pen_width
from inkmesh.images.detail import DARKEST_PAPER, Detail, darkest_plane
from inkmesh.images.headers import WORKING_PIXELS
from inkmesh.images.loading import Grey, Picture
from inkmesh.images.paper import COARSE, SURE_CORE, Findings, PaperNetwork
from inkmesh.images.sheet import Sheet

MARKS_PER_STROKE = 4  # A picture may have this many components for each stroke that an ink may have.
STROKES_PER_CHARACTER = 2  # And it may have one character for this many.
FEW_MARKS = 12  # No more make a simple drawing, and no fewer make noise.
SPECK = 3.0  # Pen widths. Where the larger marks are no larger than this, all are specks.
DRAWING_SIDE = 600  # Pixels that a simple drawing is reduced to.
SMALLEST, LARGEST = 30, 52  # Pixels. Thresholded writing is brought into this range of sizes.
LEAST_DEPTH = 0.5  # Of the usual stroke's contrast. What has less is made fainter.
FULL_INK = 0.7  # A stroke that reaches this share is made fully dark.
FAINTEST, SURE_INK = 0.25, 0.55  # The network's share of ink where a mark ends, and what it must reach somewhere.
# In character sizes:
USUAL_LENGTH = 5.0  # Of a character's strokes together.
DUST = 0.25  # A component smaller than this, with no ink within...
LONELY = 1.2  # ...this distance, is dirt.
THICKEST = 0.4  # Of strokes that have run together.
SMALL_PRINT = 0.85
NEAR_CORE = 1.3  # A mark whose middle is further than this from any character's core is clutter.


@dataclass(frozen=True, eq=False)
class Writing:
    """`size` is a character's, in the sheet's pixels.

    Where the paper network found the writing, `cores` marks the characters' centres, `photo` is the picture's own
    darkness, and `detail` has its finer pixels, if it has any. `has_print` says that small print was left out.
    """

    sheet: Sheet
    size: float
    cores: Sheet | None = None
    photo: Sheet | None = None
    has_print: bool = False
    is_one_character: bool = False
    detail: Detail | None = None


def find_writing(
    picture: Picture, network: PaperNetwork, limits: Limits, check_deadline: Callable[[], None]
) -> Writing | None:
    """None if there is none."""
    found = network.find(picture.image, check_deadline)
    writing = found and _from_findings(found, picture, limits)
    return writing or _simple_drawing(picture, limits, check_deadline)


def _simple_drawing(picture: Picture, limits: Limits, check_deadline: Callable[[], None]) -> Writing | None:
    """The network takes a lone 一 or 1 for a rule. On a canvas with nothing else, it is writing."""
    small = replace(picture, image=picture.image.reduce(1 + max(picture.image.size) // DRAWING_SIDE))
    grey = small.grey()
    if not (is_clean(grey) or is_clean(255 - grey)):
        return None
    writing = _thresholded(small, limits, check_deadline)
    if writing is None:
        return None
    boxes = Components.of(writing.sheet.ink > 0).boxes
    if len(boxes) > FEW_MARKS:
        return None
    longest = (boxes[:, 2:] - boxes[:, :2]).max()
    return replace(writing, is_one_character=bool(max(writing.sheet.ink.shape) < 1.3 * longest))


def _from_findings(found: Findings, picture: Picture, limits: Limits) -> Writing | None:
    _check_count(found.characters, limits.strokes // STROKES_PER_CHARACTER, "characters")
    if _is_texture(found):
        return None
    paper, depth, usual_depth = _depth(found)
    # The edge of a shadow has no depth. And a stroke that the network is unsure of is brought nearer to full darkness.
    ink = found.ink * np.minimum(depth / np.float32(LEAST_DEPTH), np.float32(1))
    ink /= np.maximum(ndimage.maximum_filter(ink, 3), np.float32(FULL_INK))
    components = _marks(ink > FAINTEST, limits)
    printed = _small_print(found)
    cores = found.cores.sum(axis=0) * ~printed
    near = ndimage.maximum_filter(cores > SURE_CORE, 2 * round(NEAR_CORE * found.size / COARSE) + 1)
    xs, ys = ((components.boxes[:, :2] + components.boxes[:, 2:]) // (2 * COARSE)).astype(int).T
    sure = np.bincount(components.labels[ink > SURE_INK], minlength=len(xs) + 1)[1:] > 1
    stubs = _ends_of_rules(found, depth, components) & (cores[ys, xs] < SURE_CORE)
    whole = Sheet.over(ink * components.only(sure & near[ys, xs] & ~printed[ys, xs] & ~stubs), picture.size)
    if not whole.ink.any():
        return None
    coarse = Sheet(cores, whole.matrix @ np.diag([COARSE, COARSE, 1]))
    photo = Sheet(found.darkness, whole.matrix)
    detail = Detail.of(picture.image, found.negative, paper, usual_depth, picture.size)
    return Writing(whole.trimmed(), found.size, coarse, photo, bool(printed.any()), detail=detail)


def _is_texture(found: Findings) -> bool:
    """Among scattered scratches a few fall together like characters, but none is clear and most ink is elsewhere."""
    cores = found.cores.sum(axis=0)
    ink = found.ink[::COARSE, ::COARSE]
    is_scattered = ink[cores > SURE_CORE / 1.6].sum() < 0.7 * ink.sum()
    return bool(found.characters > FEW_MARKS and is_scattered and np.quantile(cores[cores > SURE_CORE], 0.9) < 0.68)


def _depth(found: Findings) -> tuple[Grey, Darkness, float]:
    """The paper without thin lines, how dark those are against it, and the usual stroke's contrast, which counts 1."""
    grey = darkest_plane(found.copy)
    paper = ndimage.grey_closing(grey, round(THICKEST * found.size) | 1)
    depth: Darkness = (paper - grey) / (paper + np.float32(DARKEST_PAPER))
    usual = float(np.median(depth[found.ink >= min(SURE_INK, found.ink.max())])) + 1e-6
    return paper, depth / np.float32(usual), usual


def _ends_of_rules(found: Findings, depth: Darkness, components: Components) -> Mask:
    """The flat marks that go on as a line which the network erased. It often leaves the end of a rule."""
    left, top, right, bottom = components.boxes.astype(int).T
    stubs = np.zeros(len(left), np.bool_)
    reach = round(0.6 * found.size)
    for mark in np.flatnonzero((bottom - top < 0.16 * found.size) & (right - left > 1.5 * (bottom - top))).tolist():
        rows = slice(max(top[mark] - 1, 0), bottom[mark] + 1)
        for columns in (slice(max(left[mark] - reach, 0), left[mark]), slice(right[mark], right[mark] + reach)):
            erased = (depth[rows, columns].max(axis=0) > 0.2) & (found.ink[rows, columns].max(axis=0) < SURE_INK)
            stubs[mark] |= np.count_nonzero(erased) > 0.7 * reach
    return stubs


def _small_print(found: Findings) -> Mask:
    """The cells around printed headings, which are smaller than the handwriting and apart from it."""
    sure = found.cores.sum(axis=0) > SURE_CORE
    cells = found.size / COARSE
    regions, count = ndimage.label(ndimage.maximum_filter(sure, (round(cells / 3) | 1, round(1.5 * cells) | 1)))
    written, printed, sizes, areas = (
        np.bincount(regions[sure], plane[sure], count + 1) for plane in (*found.cores, found.sizes, sure)
    )
    is_print = (printed > written) & (sizes < SMALL_PRINT * found.size * areas)
    return is_print[regions]


def _thresholded(picture: Picture, limits: Limits, check_deadline: Callable[[], None]) -> Writing | None:
    sheet = Sheet.over(binarise(picture.grey()), picture.size).trimmed()
    check_deadline()
    if not sheet.ink.size:
        return None
    components = _marks(sheet.ink > 0, limits)
    size = components.character_size()
    pen = pen_width(sheet.ink > 0)
    if len(components.areas) > FEW_MARKS and size < SPECK * pen:
        return None
    stroke_length = components.areas.sum() / (pen * size)
    _check_count(stroke_length / USUAL_LENGTH, limits.strokes // STROKES_PER_CHARACTER, "characters")
    sheet = sheet.part(0, 0, _without_dust(sheet.ink, components, size)).trimmed()
    scale = min(float(np.clip(size, SMALLEST, LARGEST)) / size, 3, (WORKING_PIXELS / sheet.ink.size) ** 0.5)
    return Writing(sheet, size) if 0.85 < scale < 1.15 else Writing(sheet.scaled(scale), size * scale)


def _marks(mask: Mask, limits: Limits) -> Components:
    components = Components.of(mask)
    _check_count(len(components.areas), MARKS_PER_STROKE * limits.strokes, "separate marks")
    return components


def _check_count(count: float, most: int, what: str) -> None:
    if count > most:
        raise LimitError(f"image: it has more than {most:,} {what}; crop it to the writing, or send it in parts")


def _without_dust(ink: Darkness, components: Components, size: float) -> Darkness:
    """Dirt far from the writing would stretch a row, or make one of its own."""
    small = (components.boxes[:, 2:] - components.boxes[:, :2]).max(axis=1) < DUST * size
    if not small.any() or small.all():
        return ink
    step = max(1, int(size / 8))
    rows, columns = np.nonzero(components.only(~small))
    near = np.zeros([side // step + 1 for side in ink.shape], np.bool_)
    near[rows // step, columns // step] = True
    near = ndimage.maximum_filter(near, 2 * round(LONELY * size / step) + 1)
    xs, ys = ((components.boxes[:, :2] + components.boxes[:, 2:]) // (2 * step)).astype(int).T
    dust = small & ~near[ys, xs]
    for _ in range(3):  # The dots of an ellipsis lead one to another.
        near[:] = False
        near[ys[~dust & small], xs[~dust & small]] = True
        dust &= ~ndimage.maximum_filter(near, 2 * round(size / 2 / step) + 1)[ys, xs]
    return ink * components.only(~dust)
