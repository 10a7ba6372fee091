"""Synthetic lines as the row network meets them in pictures, with what it should find there."""

import numpy as np
from scipy import ndimage

from inkmesh.base.arrays import Doubles, Flags, Indices, Points
from inkmesh.base.rows import track_of
from inkmesh.images.components import Darkness
from inkmesh.images.paper import FAINTEST, WORKING_SIZE
from inkmesh.images.sheet import Sheet
from inkmesh.rows.network import ASIDE, CUT, SPACE
from inkmesh.rows.picture_inputs import picture_inputs
from inkmesh.segmentation.pictures import CutLine, over_segment
from inkmesh_training.paper.drawing import Trace, clouds, draw_lines, log_uniform
from inkmesh_training.rows.clutter import crossing_out, remnants
from inkmesh_training.rows.examples import NARROW, SCRIBBLES, UNKNOWN, Example, warped
from inkmesh_training.synthesis.layout import LIGATURE, Line
from inkmesh_training.synthesis.lettering import is_square
from inkmesh_training.synthesis.scribbles import SCRIBBLE, scribble
from inkmesh_training.synthesis.scribe import Scribe
from inkmesh_training.synthesis.texts import Rng, pick

BORDER = 5  # Pixels.
LONG_KINDS = ("prose", "prose", "note", "assorted", "assorted")  # Pictures hold running text more often than ink does.
LONG, COLUMNS, CROSSED_OUT, CLUTTERED, WORN, SPREAD = 0.35, 0.1, 0.09, 0.3, 0.6, 0.15  # Shares of the lines.
BARS = 0.025  # Share of short numbers with 1s, which no pen shows to be several characters.
QUOTED, QUOTES = 0.15, ("“”", "“”", "“”", "《》", "（）")  # A share of the long ones.
CLEAN = 0.65  # A character is taught if this share of its ink is in its primitives, and this share of theirs is its.
ALONG_A_STEP = np.array([0.125, 0.375, 0.625, 0.875])[:, None, None]  # Where a step of the pen is looked up.


def any_picture(scribe: Scribe, rng: Rng) -> Example:
    if rng.random() < SCRIBBLES:
        return picture_example(scribble(rng), rng)
    if rng.random() < BARS:
        return picture_example(scribe.write("1" + "".join(rng.choice(list("1111107"), rng.integers(1, 3))), rng), rng)
    if rng.random() > LONG:
        return picture_example(scribe.any_line(rng, joined=False), rng)
    text = scribe.text(pick(LONG_KINDS, rng), rng)
    if rng.random() < QUOTED:
        begin, end = np.sort(rng.choice(len(text) + 1, 2, replace=False))
        text = text[:begin] + text[begin:end].join(pick(QUOTES, rng)) + text[end:]
    return picture_example(scribe.write(text, rng, "column" if rng.random() < COLUMNS else "row", joined=False), rng)


def picture_example(line: Line, rng: Rng) -> Example:
    count = len(line.text)
    owners = np.where(line.owners == LIGATURE, np.maximum.accumulate(line.owners), line.owners)
    points, vertical, is_wrong = _viewed(line, owners, rng)
    swell = ndimage.uniform_filter1d(rng.normal(0, 0.6 * rng.random(), len(points)), 7)
    trace = Trace(points, line.ink.down * np.exp(swell))
    struck = np.zeros(count + 1, np.bool_)  # The last owner is the line that crosses out.
    if count > 3 and not is_wrong and rng.random() < CROSSED_OUT:
        first = rng.integers(count - 1)
        struck[first : first + pick((1, 1, 1, 2, 2, 3), rng)] = struck[-1] = True
        strike = crossing_out(points[struck[owners]], vertical, rng)
        trace, owners = Trace.joined([trace, strike]), np.append(owners, np.full(len(strike.points), count))
    clutter = remnants(points, rng) if not vertical and rng.random() < CLUTTERED else []
    sheet, pixels = _drawn(Trace.joined([trace, *clutter]), rng)
    cut = over_segment(sheet, vertical)
    shares = _shares(cut, pixels[: len(owners)], trace.pressure > 0, owners, count + 1)
    row = cut.row()
    narrow = rng.random() < NARROW and not any(map(is_square, line.text))
    inputs = picture_inputs(row, track_of(row), slice(0, len(row.boxes)), narrow)
    odds = np.full((len(inputs.places), 3), UNKNOWN, np.float32)
    aside = shares[:, struck].sum(axis=1) > shares[:, ~struck].sum(axis=1)
    odds[:, ASIDE] = aside.repeat(np.diff(inputs.starts))
    if is_wrong or line.text == SCRIBBLE:
        return Example(inputs, vertical, odds, np.empty((0, 2), np.int64), "", True)
    belongs = np.maximum.accumulate(np.where(aside | ~shares.any(axis=1), 0, shares[:, :-1].argmax(axis=1)))
    opens = np.diff(belongs, prepend=-1) != 0
    odds[inputs.starts[:-1], CUT] = np.where(aside, UNKNOWN, opens)
    firsts, characters = np.flatnonzero(opens), belongs[opens]
    bounds = inputs.starts[np.append(firsts, len(opens))]
    for first, at in zip(bounds.tolist(), characters.tolist(), strict=False):
        if at and not vertical and line.text[at - 1 : at + 1].isascii():
            odds[first, SPACE] = line.spaced[at]
    held = np.add.reduceat(shares, firsts)
    own = held[np.arange(len(held)), characters]
    taught = (own >= CLEAN * np.maximum(held.sum(axis=1), shares.sum(axis=0)[characters])) & ~struck[characters]
    taught &= ~np.logical_or.reduceat(aside, firsts)
    labels = "".join(line.text[at] for at in characters[taught].tolist())
    return Example(inputs, vertical, odds, np.column_stack([bounds[:-1], bounds[1:]])[taught], labels, True)


def _viewed(line: Line, owners: Indices, rng: Rng) -> tuple[Points, bool, bool]:
    """The points as the reader has turned them, whether it takes them for a column, and whether that is wrong."""
    count = len(line.text)
    points = line.ink.points if line.vertical else warped(line, rng)
    if count > 3 and not line.vertical and rng.random() < SPREAD:  # As in the boxes of composition paper.
        points = points + np.outer(np.cumsum([is_square(label) for label in line.text])[owners], (rng.random(), 0))
    angle, vertical = rng.normal(0, 7 / count + 0.3), line.vertical != (count == 1 and rng.random() < 0.1)
    is_wrong = is_square(line.text[0]) and rng.random() < 0.03 + 0.17 / count
    if is_wrong and count == 1:
        angle = rng.uniform(35, 325)
    elif is_wrong:
        quarters = rng.integers(count > 3, 4)
        angle, vertical = angle + 90 * quarters, line.vertical != (quarters != 2)
    turned = (points[:, 0] + 1j * points[:, 1]) * np.exp(1j * np.radians(angle))
    return np.column_stack([turned.real, turned.imag]), vertical, is_wrong


def _drawn(trace: Trace, rng: Rng) -> tuple[Sheet, Points]:
    """The ink as the paper network leaves it, and where the trace's points lie on that."""
    em = WORKING_SIZE * log_uniform(rng, 0.85, 1.4)
    points = (trace.points - trace.points.min(axis=0)) * em + BORDER
    ink = np.zeros((points.max(axis=0) + BORDER).astype(int)[::-1], np.float32)
    pen = max(1.2, em * log_uniform(rng, 0.024, 0.08))
    draw_lines(ink, np.repeat(points, 2, axis=0), pen * np.column_stack([trace.pressure, _dots(trace)]).ravel())
    worn = _worn(ink, rng) if rng.random() < WORN else ink
    sheet = Sheet(ink * (ink > FAINTEST) if worn.max() < 0.5 else worn * (worn > FAINTEST), np.eye(3)).trimmed()
    return sheet, points - sheet.matrix[:2, 2]


def _dots(trace: Trace) -> Doubles:
    """A lone point leaves a dot."""
    return 1.2 * ((trace.pressure == 0) & (np.append(trace.pressure[1:], 0) == 0))


def _worn(ink: Darkness, rng: Rng) -> Darkness:
    """A threshold that wanders over the blurred strokes makes them swell, run together, taper and break."""
    blurred = ndimage.gaussian_filter(ink, rng.uniform(0.4, 1.0), truncate=2.5)
    usual = np.quantile(blurred[ink > 0.5], 0.8) if ink.max() > 0.5 else 1.0
    level = rng.uniform(0.4, 0.65) + rng.uniform(0, 0.14) * clouds(ink.shape, rng.uniform(2, 9), rng)
    worn = 0.5 + rng.uniform(1.2, 4) * (blurred / usual - level)
    return (worn.clip(0, 1) * (blurred > 0.1)).astype(np.float32)


def _shares(cut: CutLine, points: Points, down: Flags, owners: Indices, count: int) -> Doubles:
    """(primitives, count) the length of each owner's line that lies in each primitive."""
    steps = np.diff(points, axis=0, prepend=points[:1]) * down[:, None]
    places = (points - ALONG_A_STEP * steps).astype(np.int64).clip(0, np.array(cut.labels.shape[::-1]) - 1)
    shares = np.zeros((len(cut.boxes) + 1, count))
    np.add.at(shares, (cut.labels[places[..., 1], places[..., 0]], owners), np.hypot(*steps.T) + 0.1)
    return shares[1:]
