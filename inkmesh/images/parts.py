"""Small writing in a large picture: the parts to load again in finer pixels, and their readings as one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from inkmesh.base.errors import LimitError
from inkmesh.base.results import Candidate
from inkmesh.images.components import Mask
from inkmesh.images.loading import Part, Picture
from inkmesh.images.paper import COARSE, MOST_PIXELS, WORKING_SIZE, Findings

MARGIN = 2.0  # Character sizes around the cores of a part.
SHARP = 1.25  # Times the working size. Characters with fewer pixels gain from more.
SMALL = 0.7  # Times the working size. The network has seen characters that are smaller than this too poorly.
NEARLY_ALL = 0.7  # A part with this share of the picture is not worth loading again.
MOST_BANDS = 16


def closer_parts(found: Findings, picture: Picture, in_bands: bool) -> list[Part]:
    """The box of the writing, cut between rows into bands that the network can see whole. None if nothing is gained."""
    is_blurred = picture.image.width < picture.size[0] and found.size / found.scale < SHARP * WORKING_SIZE
    if not (is_blurred or found.size < SMALL * WORKING_SIZE) or picture.part is None:
        return []
    cores, size = found.is_core, found.size / COARSE
    ((rows, columns),) = ndimage.find_objects(cores.astype(np.uint8))
    left, top, right, bottom = part_of((rows, columns), MARGIN * size, cores)
    # The network's copy is as large as it may be if its characters came out too small.
    pixels = (right - left) * (bottom - top) * found.ink.size * (WORKING_SIZE / found.size) ** 2
    count = math.ceil(pixels / MOST_PIXELS) if in_bands and found.size < SMALL * WORKING_SIZE else 1
    if count > MOST_BANDS:
        raise LimitError("image: it holds too much small writing; crop it to the writing, or send it in parts")
    if count == 1 and (right - left) * (bottom - top) > NEARLY_ALL:
        return []
    levels = [top, *(_gap_near(top + (bottom - top) * at / count, found) for at in range(1, count)), bottom]
    return [(left, upper, right, lower) for upper, lower in pairwise(levels) if upper < lower]


def part_of(box: tuple[slice, ...], margin: float, cells: Mask) -> Part:
    """The rows and columns `box` of a map of cells, with a margin of so many cells."""
    rows, columns = box
    sides = np.array([columns.start - margin, rows.start - margin, columns.stop + margin, rows.stop + margin])
    left, top, right, bottom = (sides / (cells.shape[::-1] * 2)).clip(0, 1).tolist()
    return left, top, right, bottom


def size_of(part: Part, picture: Picture) -> tuple[int, int]:
    """In the upload's pixels."""
    return round(picture.size[0] * (part[2] - part[0])), round(picture.size[1] * (part[3] - part[1]))


def joined(readings: Sequence[tuple[Part, list[Candidate]]], picture: Picture) -> list[Candidate]:
    """With boxes in the whole upload. Of several parts, only the best candidates are joined."""
    moved = [[_moved(candidate, part, picture) for candidate in candidates] for part, candidates in readings]
    if len(moved) < 2:
        return moved[0] if moved else []
    best = [candidates[0] for candidates in moved]
    segments = tuple([segment for candidate in best for segment in candidate.segments])
    confidence = math.prod(candidate.confidence for candidate in best)
    return [Candidate("\n".join(candidate.text for candidate in best), confidence, best[0].angle, segments)]


def _moved(candidate: Candidate, part: Part, picture: Picture) -> Candidate:
    x, y = round(part[0] * picture.size[0]), round(part[1] * picture.size[1])
    if not (x or y):
        return candidate
    segments = [replace(s, box=(s.box[0] + x, s.box[1] + y, s.box[2] + x, s.box[3] + y)) for s in candidate.segments]
    return replace(candidate, segments=tuple(segments))


def _gap_near(level: float, found: Findings) -> float:
    """The level with the least ink, within two characters of this one. Both are shares of the height."""
    height, reach = len(found.ink), round(2 * found.size)
    first = max(round(level * height) - reach, 0)
    inked = ndimage.uniform_filter1d(found.ink[first : first + 2 * reach].sum(axis=1), max(round(found.size / 4), 1))
    return (first + int(inked.argmin()) + 0.5) / height
