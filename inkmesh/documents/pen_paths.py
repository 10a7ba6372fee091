"""The pen's strokes among a page's shapes: not its ruling, its highlights or what cannot be seen."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from inkmesh.documents.drawing import Colour, Points, Shape, lengths_along, resampled
from inkmesh.documents.outlines import centre_line, signed_area

_FEWEST_RULES = 4  # Of one style and length.
_FEWEST_DOTS = 40  # Of dotted paper.
_HIGHLIGHTER = 5.0  # Points wide, at least.
_CONTRAST = 12  # Of 255, between a stroke that shows and the paper beside it.
_MOST_UNTRACED = 0.08  # Of a pen's outlines, by length. Past it, they were merged where they cross.
_MOST_MERGED = 0.3  # Of all the ink.
_THINNEST = 0.4  # Pixels. A picture says too little about a thinner line.
_RING = np.exp(2j * np.pi * np.arange(9) / 9)


@dataclass(frozen=True, slots=True, eq=False)
class _Stroke:
    """Another piece of the same stroke would begin within `reach` of its end."""

    path: Points
    colour: Colour
    width: float
    reach: float
    is_outline: bool = False
    is_traced: bool = True


def pen_paths(shapes: Sequence[Shape], picture: NDArray[np.uint8], scale: float) -> list[Points] | None:
    """The strokes in the order of writing, or None if the writing is not in the form of strokes.

    `picture` is the page as it shows, in RGB, with `scale` pixels to a unit.
    """
    page_size = min(picture.shape[:2]) / scale
    strokes = [stroke for shape in _without_paper(shapes, page_size) for stroke in _strokes(shape)]
    strokes = _without_highlights(_joined(strokes))
    strokes = [stroke for stroke in strokes if not stroke.is_traced or _shows(stroke, picture, scale)]
    if _is_mostly_merged(strokes):
        return None
    # Most strokes run right or down. Some programs begin every outline at the stroke's end.
    runs = [float((stroke.path[-1] - stroke.path[0]).sum()) for stroke in strokes if stroke.is_outline]
    is_reversed = len(runs) >= 10 and np.mean(np.array(runs) < 0) > 0.6
    return [stroke.path[::-1] if is_reversed and stroke.is_outline else stroke.path for stroke in strokes]


def _is_mostly_merged(strokes: list[_Stroke]) -> bool:
    """Whether much of the ink is in regions that have lost the order of writing, so that a picture reads better.

    Each colour is judged by itself, since a printed heading may be saved as outlines too.
    """
    lengths: dict[tuple[Colour, bool], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for stroke in strokes:
        lengths[stroke.colour, stroke.is_outline][stroke.is_traced] += lengths_along(stroke.path)[-1]
    merged = sum(untraced + traced for untraced, traced in lengths.values() if untraced > _MOST_UNTRACED * traced)
    return merged > _MOST_MERGED * sum(map(sum, lengths.values()))


def _without_paper(shapes: Sequence[Shape], page_size: float) -> Iterator[Shape]:
    """Without filled rectangles, ruled lines and grids of dots."""
    kinds: dict[tuple[object, ...], list[Points]] = defaultdict(list)
    for shape in shapes:
        for path in shape.paths:
            width, height = np.ptp(path, axis=0).round(1).tolist()
            kinds[shape.colour, shape.width, width, height, _is_ruled(path)].append(path)
    freehand: Counter[tuple[object, ...]] = Counter()
    for key, paths in kinds.items():
        freehand[key[:2]] += 0 if key[-1] else len(paths)
    printed: set[int] = set()
    for (colour, pen, *_, is_ruled), paths in kinds.items():
        size = np.ptp(paths[0], axis=0).max()
        is_repeated = len(paths) >= _FEWEST_RULES and size > page_size / 8
        is_in_own_style = not freehand[colour, pen] and freehand.total() > 0  # A margin, or a frame.
        if _is_grid(paths) or (is_ruled and (pen is None or is_repeated or is_in_own_style)):
            printed.update(map(id, paths))
    for shape in shapes:
        if paths := [path for path in shape.paths if id(path) not in printed]:
            yield replace(shape, paths=paths)


def _is_ruled(path: Points) -> bool:
    """An exactly level or upright line, or such a rectangle."""
    if not 2 <= len(path) <= 6:
        return False
    steps = np.abs(np.diff(path, axis=0))
    return bool(steps.any() and (steps.min(axis=1) <= 1e-3 * steps.max(axis=1)).all())


def _is_grid(paths: list[Points]) -> bool:
    """Whether like marks stand in rows and columns."""
    if len(paths) < _FEWEST_DOTS:
        return False
    columns, rows = (len(set(values)) for values in np.array([path[0] for path in paths]).round(1).T.tolist())
    return columns * rows <= 3 * len(paths)


def _strokes(shape: Shape) -> Iterator[_Stroke]:
    if shape.width is not None:
        yield from (_Stroke(path, shape.colour, shape.width, 0.02 * shape.width) for path in shape.paths)
        return
    areas = [signed_area(path) for path in shape.paths]
    outer = int(np.abs(areas).argmax())
    low, high = shape.paths[outer].min(axis=0), shape.paths[outer].max(axis=0)
    holes = {
        index
        for index, path in enumerate(shape.paths)
        if (path > low).all() and (path < high).all() and (shape.is_even_odd or areas[index] * areas[outer] < 0)
    }
    hollow = sum(abs(areas[index]) for index in holes)
    for index, path in enumerate(shape.paths):
        if index == outer and hollow > 0.15 * abs(areas[outer]):  # Merged into one region, as 0 or 田 may be.
            width = (abs(areas[outer]) - hollow) / lengths_along(path)[-1]
            yield _Stroke(path, shape.colour, width, 0.0, is_outline=True, is_traced=False)
        elif index not in holes:
            line = centre_line(path)
            yield _Stroke(line.path, shape.colour, line.width, 0.6 * line.width, True, line.is_stroke and not holes)


def _joined(pieces: list[_Stroke]) -> list[_Stroke]:
    """Programs that vary a pen's width save a stroke as many pieces, each beginning where the last one ended."""
    runs: list[list[_Stroke]] = []
    for piece in pieces:
        last = runs[-1][-1] if runs else None
        is_alike = last and last.colour == piece.colour and last.is_traced and piece.is_traced
        if last and is_alike and np.hypot(*(piece.path[0] - last.path[-1])) <= min(last.reach, piece.reach) + 1e-3:
            runs[-1].append(piece)
        else:
            runs.append([piece])
    strokes = []
    for run in runs:
        path = np.vstack([piece.path for piece in run])
        moves = np.append(True, np.abs(np.diff(path, axis=0)).max(axis=1) > 1e-4)
        strokes.append(replace(run[0], path=path[moves], width=sum(piece.width for piece in run) / len(run)))
    return strokes


def _without_highlights(strokes: list[_Stroke]) -> list[_Stroke]:
    """A highlighter is broad, and either lets the writing through or is far broader than the pen and pale."""
    usual = float(np.quantile([stroke.width for stroke in strokes], 0.3)) if strokes else 0.0

    def is_highlight(stroke: _Stroke) -> bool:
        is_translucent, is_pale = stroke.colour.alpha < 0.75, sum(stroke.colour[:3]) > 1.4
        if stroke.width > 3 * usual > 0 and (is_translucent or is_pale):
            return True
        return is_translucent and stroke.width >= _HIGHLIGHTER

    return [stroke for stroke in strokes if not is_highlight(stroke)]


def _shows(stroke: _Stroke, picture: NDArray[np.uint8], scale: float) -> bool:
    """Whether most of a stroke differs from the paper round it. It may be clipped, covered or of the paper's colour."""
    centres = resampled(stroke.path, 8) @ np.array([scale, 1j * scale])
    height, width, _ = picture.shape

    def colours(places: NDArray[np.complex128]) -> NDArray[np.int16]:
        rows, columns = places.imag.clip(0, height - 1), places.real.clip(0, width - 1)
        return picture[rows.astype(np.intp), columns.astype(np.intp)].astype(np.int16)

    radius = stroke.width * scale + 2
    around = colours(centres[:, None] + np.outer([radius, 3 * radius], _RING).ravel())
    differs = np.abs(around - colours(centres)[:, None]).max(axis=2) > _CONTRAST
    own = np.abs(colours(centres) - 255 * np.array(stroke.colour[:3])).max(axis=1)
    others = np.abs(around - 255 * np.array(stroke.colour[:3])).max(axis=2)
    is_drawn = (differs & (others > own[:, None])).sum(axis=1) >= 2  # Nearer to its own colour than the paper is.
    is_drawn |= stroke.width * scale < _THINNEST
    is_on_page = (centres.real >= 0) & (centres.real <= width) & (centres.imag >= 0) & (centres.imag <= height)
    return bool((is_drawn & is_on_page).mean() >= 0.35)
