"""Strokes that are small enough for writing, but belong to a drawing: nodes, links, arrowheads, sides of boxes."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from inkmesh.base.arrays import Doubles, Flags, Indices, Points
from inkmesh.page.shapes import are_closed, distance, ends, inside, is_hollow, is_simple, outline
from inkmesh.page.strokes import Strokes

# Lengths are in character heights.
NODE, LINK, SIDE = 1.4, 1.0, 0.7  # The least span of each.
TOUCH = 0.45  # Within which the parts of one drawing meet.
OUTWARDS = 0.6  # A link takes its far end away from its node by at least this share of its span.
SHORT_LABEL = 3  # Strokes.
MOST_LINKS = 16  # Of one node, which bounds the work.
MOST_PARTS = 24  # That follow one line.


def find_diagrams(strokes: Strokes, marks: Flags, size: float, check_deadline: Callable[[], None]) -> Flags:
    """The rings with a label that a line leads away from, and those lines. A lone ring, as in ①, is writing."""
    found = np.zeros(len(strokes), np.bool_)
    is_long = strokes.spans > LINK * size
    for node in np.flatnonzero(are_closed(strokes) & (strokes.spans > NODE * size)).tolist():
        check_deadline()
        label = inside(strokes, node)
        if not label.any() or not is_hollow(strokes, node):
            continue
        rim = outline(strokes, node)
        near = np.flatnonzero(is_long & (strokes.gaps(strokes.boxes[node]) < TOUCH * size))[:MOST_LINKS].tolist()
        tied = [line for line in near if line != node and distance(ends(strokes, line), rim) < TOUCH * size]
        if label.sum() > SHORT_LABEL:  # It may be a ring round a word, which touches the words beside it.
            tied = [line for line in tied if strokes.spans[line] > 1.7 * size]
        # A long stroke of the next character may begin near a ①, but it does not stand alone.
        links = (line for line in tied if not label[line] and _leads_from(rim, strokes, line))
        if any(marks[line] or _is_bare(strokes, line, size) for line in links):
            found[node] = True
            for line in tied:  # Loops and a second rim go too.
                is_label = label[line] and strokes.spans[line] < 0.7 * strokes.spans[node]
                found[line] |= not is_label and (is_simple(strokes, line) or is_hollow(strokes, line))
    return found


def find_boxes(strokes: Strokes, sizes: Doubles) -> Iterator[Indices]:
    """Two to four strokes in a row that meet end to end, all the way round."""
    is_side = (strokes.spans > SIDE * sizes) & (strokes.lengths < 1.75 * strokes.spans)
    tips = np.column_stack([strokes.points[at] @ (1, 1j) for at in (strokes.starts[:-1], strokes.starts[1:] - 1)])
    for count in range(2, min(4, len(strokes)) + 1):
        groups = np.flatnonzero(sliding_window_view(is_side, count).all(axis=1))[:, None] + np.arange(count)
        own = tips[groups].reshape(-1, 2 * count)
        distances = np.abs(own[:, :, None] - own[:, None])
        distances[:, np.eye(count, dtype=np.bool_).repeat(2, axis=0).repeat(2, axis=1)] = np.inf
        yield from groups[distances.min(axis=2).max(axis=1) < TOUCH * sizes[groups[:, 0]]]


def small_parts(strokes: Strokes, line: int, size: float, marks: Flags) -> list[int]:
    """The arrowheads and ticks that follow a line: small strokes on it, or on one of the lines just before it."""
    parts: list[int] = []
    path = None
    for part in range(line + 1, min(line + 1 + MOST_PARTS, len(strokes))):
        if marks[part] or strokes.spans[part] > size or strokes.lengths[part] > 2.2 * strokes.spans[part]:
            break
        if path is None:
            lines = [line, *(earlier for earlier in range(max(line - 4, 0), line) if marks[earlier])]
            path = np.vstack([outline(strokes, own) for own in lines])
        if distance(outline(strokes, part)[::4], path) > TOUCH * size / 2:
            break
        is_near = ~marks & (strokes.gaps(strokes.boxes[part]) < 0.25 * size)
        is_near[line : part + 1 + (strokes.spans[part] < size / 2)] = False  # The next may be a head's other half.
        is_head = part == line + 1 and has_head(strokes, line, size)
        if not is_head and (is_near.any() or _begins_character(strokes, part, size)):
            break
        parts.append(part)
    return parts


def has_head(strokes: Strokes, line: int, size: float) -> bool:
    """Whether the next stroke is bent round one end of a line, as an arrowhead is."""
    head = line + 1
    if head == len(strokes) or strokes.spans[head] > size or strokes.lengths[head] < 1.15 * strokes.chords[head]:
        return False
    is_at_end = distance(outline(strokes, head)[20:44], ends(strokes, line)) < 0.4 * strokes.spans[head]
    return bool(is_at_end and _is_bare(strokes, line, size) and not _begins_character(strokes, head, size))


def _leads_from(rim: Points, strokes: Strokes, line: int) -> bool:
    near, far = sorted(distance(end[None], rim) for end in ends(strokes, line))
    return bool(strokes.lengths[line] < 1.8 * strokes.spans[line] and far - near > OUTWARDS * strokes.spans[line])


def _is_bare(strokes: Strokes, line: int, size: float) -> bool:
    """Whether no other stroke comes near the middle of a line. A label beside it keeps its distance."""
    middle = outline(strokes, line)[20:44:4]
    near = np.flatnonzero(strokes.gaps((*middle.min(axis=0), *middle.max(axis=0))) < 0.1 * size)[:8].tolist()
    return all(other == line or distance(outline(strokes, other), middle) > 0.08 * size for other in near)


def _begins_character(strokes: Strokes, stroke: int, size: float) -> bool:
    """Whether the next three strokes are of a character's size, and stay close to this one."""
    following = strokes.boxes[stroke + 1 : stroke + 4]
    box = strokes.boxes[stroke]
    gaps = np.maximum(following[:, :2] - box[2:], box[:2] - following[:, 2:]).max(axis=1)
    is_small = (strokes.spans[stroke + 1 : stroke + 4] < 1.5 * size).all()
    return bool(len(gaps) == 3 and is_small and gaps.max() < 0.45 * size)
