"""A picture's writing: its ink at the working size, with nothing else on the page."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import ndimage

from inkmesh.base.errors import LimitError
from inkmesh.base.limits import Limits
from inkmesh.images.binarisation import binarise, is_clean
from inkmesh.images.boxes import erase_remains
from inkmesh.images.colour import RedInk
from inkmesh.images.components import Components, Darkness, Mask, pen_width
from inkmesh.images.detail import DARKEST_PAPER, Detail, darkest_plane
from inkmesh.images.loading import WHOLE, Grey, Part, Picture
from inkmesh.images.paper import COARSE, FAINTEST, MOST_SCALE, SURE_CORE, SURE_INK, WORKING_SIZE, Findings, PaperNetwork
from inkmesh.images.parts import closer_parts, part_of
from inkmesh.images.sheet import Sheet

MARKS_PER_STROKE = 4  # A picture may have this many components for each stroke that an ink may have.
STROKES_PER_CHARACTER = 2  # And it may have one character for this many.
MOST_SECOND_LOOKS = 8  # At small writing that seems to be print.
FEW_MARKS = 12  # No more make a simple drawing.
SPECK = 3.0  # Pen widths. A mark that is no larger is no stroke.
PEN_CONTRAST = 50  # Grey levels, at least, of a simple drawing on paper.
DRAWING_SIDE = 600  # Pixels that a simple drawing is reduced to.
SMALLEST, LARGEST = 30, 52  # Pixels. Thresholded writing is brought into this range of sizes.
LEAST_DEPTH = 0.5  # Of the usual stroke's contrast. What has less is made fainter.
DARK_LINE = 0.6  # Of the same. The network erases fainter rules by itself.
PLAIN = 0.03  # On paper without rules, the network leaves out less than this share of the dark lines.
FULL_INK = 0.7  # A stroke that reaches this share is made fully dark.
# In character sizes:
THICKEST = 0.4  # Of strokes that have run together.
TALLEST_ONE = 1.2  # The network takes some of a row of 1s for the sides of boxes, which are taller.
SMALL_PRINT = 0.85
NEAR_CORE = 1.3  # A mark whose middle is further than this from any character's core is clutter.
PrintTest = Callable[[Part, float], bool]  # Of a part of the picture, at a scale.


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
    detail: Detail | None = None


def writing_by_part(
    picture: Picture, network: PaperNetwork, limits: Limits, check_deadline: Callable[[], None], in_bands: bool = True
) -> Iterator[tuple[Part, Writing]]:
    """From the top. Writing that is too small in the whole picture is looked at again, if need be `in_bands`."""
    seen, found = _findings(picture, network, check_deadline)
    parts = closer_parts(found, picture, in_bands) if found else []
    for part in parts or [WHOLE]:
        if parts and picture.part:
            seen, found = _findings(picture.part(part), network, check_deadline)
        is_print = partial(_is_print, seen, network, check_deadline)
        writing = found and _from_findings(found, seen, limits, is_print)
        if writing := writing or _simple_drawing(seen, check_deadline):
            yield part, writing


def _findings(
    picture: Picture, network: PaperNetwork, check_deadline: Callable[[], None]
) -> tuple[Picture, Findings | None]:
    """The picture without red marks on its writing, and what the network finds there."""
    red = RedInk.of(picture.image)
    if red and (found := network.find(red.without, check_deadline)) and not found.negative:
        image = red.unmarked(found.ink > SURE_INK, found.size)
        return replace(picture, image=image), found if image is red.without else network.find(image, check_deadline)
    return picture, network.find(picture.image, check_deadline)


def _simple_drawing(picture: Picture, check_deadline: Callable[[], None]) -> Writing | None:
    """The network takes a lone 一 or 1 for a rule. With nothing else there, and clear of the edges, it is writing."""
    small = replace(picture, image=picture.image.reduce(1 + max(picture.image.size) // DRAWING_SIDE))
    grey = small.grey()
    is_canvas = is_clean(grey) or is_clean(255 - grey)
    if not is_canvas and np.ptp(ndimage.uniform_filter(grey, 3)) < PEN_CONTRAST:
        return None
    ink = binarise(grey)
    check_deadline()
    components = Components.of(ink > 0)
    if not 0 < len(components.areas) <= FEW_MARKS:
        return None
    sheet = Sheet.over(ink, picture.size).trimmed()
    size = max(sheet.ink.shape)
    is_stroke = size > SPECK * pen_width(ink > 0)
    if not is_canvas and (ink[[0, -1]].any() or ink[:, [0, -1]].any() or not is_stroke or size < SMALLEST):
        return None
    size = max(components.character_size(), float((components.boxes[:, 2:] - components.boxes[:, :2]).max()))
    scale = min(float(np.clip(size, SMALLEST, LARGEST)) / size, 3)
    return Writing(sheet.scaled(scale), size * scale)


def _from_findings(found: Findings, picture: Picture, limits: Limits, is_print: PrintTest) -> Writing | None:
    _check_count(found.characters, limits.strokes // STROKES_PER_CHARACTER, "characters")
    if _is_texture(found):
        return None
    grey = darkest_plane(found.copy)
    paper, depth, usual_depth = _depth(found, grey)
    # The edge of a shadow has no depth. And a stroke that the network is unsure of is brought nearer to full darkness.
    ink = found.ink * np.minimum(depth / np.float32(LEAST_DEPTH), np.float32(1))
    ink /= np.maximum(ndimage.maximum_filter(ink, 3), np.float32(FULL_INK))
    erase_remains(ink, depth > DARK_LINE, found.size)
    if is_clean(grey) and _is_unruled(found, ink > SURE_INK, depth):
        ink = np.maximum(ink, np.minimum(depth, 1) * (depth > FAINTEST))
    components = _marks(ink > FAINTEST, limits)
    printed = _small_print(found, is_print)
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


def _is_unruled(found: Findings, is_sure: Mask, depth: Darkness) -> bool:
    """Whether a clean scan has no rules, so that the few lines which the network left out are strokes."""
    is_dark = depth > LEAST_DEPTH
    left_out = Components.of(is_dark & ~ndimage.maximum_filter(is_sure, 3))
    widths, heights = (left_out.boxes[:, 2:] - left_out.boxes[:, :2]).T
    may_be_one = (2 * widths < heights) & (heights < TALLEST_ONE * found.size)
    return bool(left_out.areas[~may_be_one].sum() < PLAIN * np.count_nonzero(is_dark))


def _is_texture(found: Findings) -> bool:
    """Among scattered scratches a few fall together like characters, but none is clear and most ink is elsewhere."""
    cores = found.cores.sum(axis=0)
    ink = found.ink[::COARSE, ::COARSE]
    is_scattered = ink[cores > SURE_CORE / 1.6].sum() < 0.5 * ink.sum()
    return bool(is_scattered and np.quantile(cores[found.is_core], 0.9) < 0.68)


def _depth(found: Findings, grey: Grey) -> tuple[Grey, Darkness, float]:
    """The paper without thin lines, how dark those are against it, and the usual stroke's contrast, which counts 1."""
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


def _small_print(found: Findings, is_print: PrintTest) -> Mask:
    """The cells around printed headings, which are smaller than the handwriting and apart from it."""
    sure = found.is_core
    cells = found.size / COARSE
    regions, count = ndimage.label(ndimage.maximum_filter(sure, (round(cells / 3) | 1, round(1.5 * cells) | 1)))
    written, printed, sizes, areas = (
        np.bincount(regions[sure], plane[sure], count + 1) for plane in (*found.cores, found.sizes, sure)
    )
    suspects = (printed > written) & (sizes < SMALL_PRINT * found.size * areas)
    boxes = ndimage.find_objects(regions)
    # From far off, any small writing looks like print.
    for region in np.flatnonzero(suspects)[:MOST_SECOND_LOOKS].tolist():
        rows, columns = (slice(COARSE * side.start, COARSE * side.stop) for side in boxes[region - 1])
        height = np.count_nonzero((found.ink[rows, columns] > FAINTEST).any(axis=1))
        size = min(float(sizes[region] / areas[region]), max(int(height), COARSE))
        suspects[region] = is_print(part_of(boxes[region - 1], size / COARSE, sure), found.scale * WORKING_SIZE / size)
    return suspects[regions]


def _is_print(
    picture: Picture, network: PaperNetwork, check_deadline: Callable[[], None], part: Part, scale: float
) -> bool:
    left, top, right, bottom = np.multiply(part, picture.image.size * 2).tolist()
    found = network.look(picture.image.crop((left, top, right, bottom)), min(scale, MOST_SCALE), False, check_deadline)
    written, printed = found.cores[:, found.is_core].sum(axis=1).tolist()
    return bool(printed >= written)


def _marks(mask: Mask, limits: Limits) -> Components:
    components = Components.of(mask)
    _check_count(len(components.areas), MARKS_PER_STROKE * limits.strokes, "separate marks")
    return components


def _check_count(count: float, most: int, what: str) -> None:
    if count > most:
        raise LimitError(f"image: it has more than {most:,} {what}; crop it to the writing, or send it in parts")
