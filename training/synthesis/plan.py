"""What a writer means to draw: which strokes, in which order, and where."""

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.compiled import compiled
from inkmesh_training.synthesis.script import Script
from inkmesh_training.synthesis.style import Style

Points = NDArray[np.float64]
Table = NDArray[np.int64]
CERTAIN = 50.0  # Log odds.
LARGEST_CUT = 0.14
WILDNESS = 2.5  # How much further a wild stroke strays.
FLOURISH_POINTS = 3


@compiled
def _is_dot(stroke: Points) -> bool:
    dx, dy = stroke[-1, 0] - stroke[0, 0], stroke[-1, 1] - stroke[0, 1]
    return bool(len(stroke) < 4 and dx > 0.3 * dy > 0.1 * dx and np.hypot(dx, dy) < 0.25)


@compiled
def _choose_strokes(script: Script, style: Style, haste: float) -> Table:
    """Rows of the stroke to write and the template's stroke whose place it takes."""
    chosen = np.empty((2 * len(script.starts), 2), np.int64)
    count = own = choice = 0
    while own < script.own:
        first, end, replaced = own, own + 1, 1
        while choice < len(script.choices) and script.choices[choice, 0] <= own:
            chance = script.chances[choice] * (1.4 * style.forms * haste if script.choices[choice, 2] else 1.0)
            if script.choices[choice, 0] == own and first == own and np.random.random() < chance:
                replaced, first, end = (script.choices[choice, 1], script.choices[choice, 3], script.choices[choice, 4])
            choice += 1
        for stroke in range(first, end):
            a, b = script.starts[stroke], script.starts[stroke + 1] - 1
            reach = np.hypot(script.points[a, 0] - script.points[b, 0], script.points[a, 1] - script.points[b, 1])
            if own > 0 and script.own > 8 and b - a < 3 and reach < 0.22 and np.random.random() < style.omit * haste:
                continue
            for _ in range(2 if np.random.random() < style.retrace else 1):
                chosen[count, 0], chosen[count, 1] = stroke, own + replaced // 2
                count += 1
        own += replaced
    return chosen[:count]


@compiled
def _order(chosen: Table, script: Script, style: Style) -> Table:
    keys = np.empty(len(chosen))
    second_first = len(script.parts) > 0 and np.random.random() < style.swap_parts
    for i in range(len(chosen)):
        keys[i] = i - (1000 if second_first and chosen[i, 1] >= script.parts[0, 1] else 0)
        if np.random.random() < style.misorder:
            keys[i] += (1.5 if np.random.random() < 0.7 else 2.5) * (1 if np.random.random() < 0.5 else -1)
    return np.argsort(keys)


@compiled
def _place_parts(script: Script, style: Style, sloppiness: float) -> Points:
    """A 2x3 affine map for each of the template's strokes: every part moves with those inside it."""
    maps = np.zeros((script.own, 2, 3))
    maps[:, 0, 0] = maps[:, 1, 1] = 1.0
    for part in range(len(script.parts) - 1, -1, -1):
        first, end, depth = script.parts[part, 0], script.parts[part, 1], script.parts[part, 2]
        points = script.points[script.starts[first] : script.starts[end]]
        x, y = (points[:, 0].min() + points[:, 0].max()) / 2, (points[:, 1].min() + points[:, 1].max()) / 2
        size = sloppiness * 0.8 ** (depth - 1)
        grow = (style.crowding if depth == 1 else 0.0) + size * style.part_scale * 0.6 * np.random.randn()
        a = np.exp(grow + size * style.part_scale * 0.8 * np.random.randn())
        d = np.exp(grow + size * style.part_scale * 0.8 * np.random.randn())
        b = size * style.part_turn * np.random.randn()
        c = size * style.part_turn * np.random.randn() - (style.part_slope if depth == 1 else 0.0)
        shift_x = x - a * x - b * y + size * style.part_shift * np.random.randn()
        shift_y = y - c * x - d * y + size * style.part_shift * np.random.randn()
        for own in range(first, end):
            for k in range(3):
                u, v = maps[own, 0, k], maps[own, 1, k]
                maps[own, 0, k] = a * u + b * v + (shift_x if k == 2 else 0.0)
                maps[own, 1, k] = c * u + d * v + (shift_y if k == 2 else 0.0)
    return maps


@compiled
def _finish_stroke(stroke: Points, style: Style, final: bool) -> int:
    """Drop a hook, or let the stroke's end run on. Returns how many points remain."""
    count = len(stroke)
    if count < 2:
        return count
    dx, dy = stroke[-1, 0] - stroke[-2, 0], stroke[-1, 1] - stroke[-2, 1]
    length = np.hypot(dx, dy) + 1e-9
    hooked = count > 2 and length < 0.2 and dy < 0.03 and stroke[-2, 1] - stroke[0, 1] > 0.2
    hooked = hooked and (dx < 0 or -dy > dx)
    if hooked and np.random.random() < style.lose_hook:
        return count - 1
    sweeps = dx > 0 and stroke[-1, 0] - stroke[0, 0] > 0.25 and stroke[-1, 1] - stroke[0, 1] > 0.12
    if np.random.random() < (0.55 if final else 0.25 if sweeps or hooked else 0.0):
        extra = min(style.tail * np.random.exponential() * (1.0 if final else 0.5), 4 * length) / length
        stroke[-1, 0] += extra * dx
        stroke[-1, 1] += extra * (dy - (abs(dx) * 0.6 * np.random.random() if sweeps else 0.0))
    return count


@compiled
def _lean(targets: Points, opens: NDArray[np.bool_], pull: float) -> None:
    """A hurried hand ends a stroke, and starts the next, a little nearer to each other."""
    for i in range(1, len(targets)):
        if opens[i]:
            early, late = pull * np.random.exponential(), pull * np.random.exponential()
            for axis in range(2):
                gap = min(max(targets[i, axis] - targets[i - 1, axis], -0.4), 0.4)
                targets[i - 1, axis] += min(early, 0.45) * gap
                targets[i, axis] -= min(late, 0.45) * gap


@compiled
def _cut_corners(targets: Points, opens: NDArray[np.bool_], lifts: Points, count: int, size: float) -> int:
    """Leave out points that lie within about `size` of the straight way between their neighbours.

    The pen stays down on such a short cut. Returns how many points remain.
    """
    kept = 1
    for i in range(1, count):
        if i + 1 < count:
            dx, dy = targets[i + 1, 0] - targets[kept - 1, 0], targets[i + 1, 1] - targets[kept - 1, 1]
            x, y = targets[i, 0] - targets[kept - 1, 0], targets[i, 1] - targets[kept - 1, 1]
            along = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-9), 0.0), 1.0)
            if np.hypot(x - along * dx, y - along * dy) < min(2 * size * np.random.random(), LARGEST_CUT):
                opens[i + 1] = False
                continue
        targets[kept], opens[kept], lifts[kept] = targets[i], opens[i], lifts[i]
        kept += 1
    opens[kept:] = False
    lifts[kept:] = 0.0
    return kept


@compiled
def _happens(chance: float) -> bool:
    """What cannot happen draws no number, so it leaves the rest of a sample as it was."""
    return chance > 0 and np.random.random() < chance


@compiled
def _go_on(targets: Points, count: int, angle: float, length: float) -> int:
    """Append a point so far from the last. Returns the new number of points."""
    targets[count, 0] = targets[count - 1, 0] + length * np.cos(angle)
    targets[count, 1] = targets[count - 1, 1] + length * np.sin(angle)
    return count + 1


@compiled
def _add_flourish(targets: Points, count: int) -> int:
    """Let the pen run on, curving upwards if it heads right. Returns the new number of points."""
    dx, dy = targets[count - 1, 0] - targets[count - 2, 0], targets[count - 1, 1] - targets[count - 2, 1]
    length = 0.1 + 0.25 * np.random.exponential()
    curve = -0.3 * np.random.exponential() * (dx > 0 and dy > -dx) + 0.1 * np.random.randn()
    for step in range(1, FLOURISH_POINTS + 1):
        count = _go_on(targets, count, np.arctan2(dy, dx) + step * curve, length / FLOURISH_POINTS)
    return count


@compiled
def _add_slips(targets: Points, opens: NDArray[np.bool_], count: int, style: Style, haste: float) -> int:
    """Append a flourish, a parting flick or a stray dot. Returns the new number of points."""
    if _happens(style.flourish * haste):
        count = _add_flourish(targets, count)
    if np.random.random() < 0.35 * haste:  # As a rule towards the next character.
        length, angle = style.flick * np.random.exponential(), np.random.laplace(-0.4, 0.7)
        if np.random.random() < 0.25:  # Or back the way it came.
            angle += np.pi
        count = _go_on(targets, count, angle, length)
    if np.random.random() < style.stray:
        for axis in range(2):
            targets[count, axis] = targets[count + 1, axis] = 1.6 * np.random.random() - 0.3
        opens[count] = True
        count += 2
    return count


@compiled
def _with_lead_in(
    targets: Points, opens: NDArray[np.bool_], lifts: Points, size: float
) -> tuple[Points, NDArray[np.bool_], Points]:
    """With one more point at the start, as a rule from the side that the first stroke heads for."""
    heading = np.arctan2(targets[1, 1] - targets[0, 1], targets[1, 0] - targets[0, 0])
    angle = heading + np.random.laplace(0.0, 0.9)
    length = size * np.random.exponential()
    rows = np.maximum(np.arange(-1, len(targets)), 0)
    targets, opens, lifts = targets[rows], opens[rows], lifts[rows]
    targets[0, 0] += length * np.cos(angle)
    targets[0, 1] += length * np.sin(angle)
    opens[1] = False
    return targets, opens, lifts


@compiled
def most_targets(script: Script) -> int:
    """Every stroke twice and with a twitch, and all that may come before and after them."""
    return 2 * (len(script.points) + len(script.starts)) + FLOURISH_POINTS + 4


@compiled
def plan(script: Script, style: Style, haste: float) -> tuple[Points, NDArray[np.bool_], Points]:
    """The points that the pen aims for, which of them start a stroke, and the log odds of lifting it on the way."""
    chosen = _choose_strokes(script, style, haste)
    usual = 0.55 + 0.7 * haste
    maps = _place_parts(script, style, usual)
    room = most_targets(script)
    targets, opens = np.empty((room, 2)), np.zeros(room, np.bool_)
    count, drift_x, drift_y = 0, 0.0, 0.0
    contrast = style.contrast + style.contrast_spread * np.random.randn()
    order = _order(chosen, script, style)
    lifts = np.zeros(room)
    habit = style.habit * haste * (0.5 + np.random.random())
    left_handed = np.random.random() < style.leftwards
    tapping = np.random.random() < style.tapping
    split = script.parts[0, 1] if len(script.parts) else script.own
    in_second = False
    for i in order:
        begin, end = script.starts[chosen[i, 0]], script.starts[chosen[i, 0] + 1]
        strength = habit * (1 + style.habit_spread * np.random.randn())
        source = script.points[begin:end] + strength * script.moves[begin:end]
        sloppiness = usual * (WILDNESS if _happens(style.wild) else 1.0)
        is_dot = _is_dot(script.points[begin:end])
        if in_second != (chosen[i, 1] >= split):
            in_second = not in_second
            lifts[count] += style.join_parts
        x, y = (source[:, 0].min() + source[:, 0].max()) / 2, (source[:, 1].min() + source[:, 1].max()) / 2
        width, height = 2 * (source[:, 0].max() - x), 2 * (source[:, 1].max() - y)
        small = sloppiness * (0.6 + 0.8 / (1 + 5 * np.hypot(width, height)))  # Short strokes vary more.
        grow = small * style.stroke_scale * 0.7 * np.random.randn()
        grow += contrast * np.log((np.hypot(width, height) + 0.05) / 0.4)
        grow += style.lengthen * haste if height > 2.5 * width else 0.0
        shrink = style.shorten * 2 * width * np.random.exponential() if width > 3 * height else 0.0
        scale_x = np.exp(grow + small * style.stroke_scale * 0.7 * np.random.randn() - shrink)
        scale_y = np.exp(grow + small * style.stroke_scale * 0.7 * np.random.randn())
        turn = small * small * style.stroke_turn * np.random.randn()
        drift_x = 0.85 * drift_x + style.drift * haste * np.random.randn()
        drift_y = 0.85 * drift_y + style.drift * haste * np.random.randn()
        to_x = x + drift_x + sloppiness * style.stroke_shift * np.random.randn()
        to_y = y + drift_y + sloppiness * style.stroke_shift * np.random.randn()
        level = len(source) < 4 and width > 3 * height and source[-1, 0] > source[0, 0]
        backwards = np.random.random() < (0.9 if left_handed and level else style.reverse)
        affine = maps[chosen[i, 1]]
        stroke = targets[count : count + len(source)]
        error_x = error_y = 0.0
        for k in range(len(source)):
            at = len(source) - 1 - k if backwards else k
            before = min(at + 1, len(source) - 1) if backwards else max(at - 1, 0)
            # Points that lie close together err together.
            step = np.hypot(source[at, 0] - source[before, 0], source[at, 1] - source[before, 1])
            keep = np.exp(-4 * step) if k else 0.0
            fresh = sloppiness * style.point_shift * np.sqrt(1 - keep * keep)
            error_x, error_y = (keep * error_x + fresh * np.random.randn(), keep * error_y + fresh * np.random.randn())
            u, v = (source[at, 0] - x) * scale_x, (source[at, 1] - y) * scale_y
            u, v = to_x + u - turn * v + error_x, to_y + v + turn * u + error_y
            for axis in range(2):
                stroke[k, axis] = affine[axis, 0] * u + affine[axis, 1] * v + affine[axis, 2]
        opens[count] = True
        if tapping and is_dot and script.own > 2:
            stroke[0] = stroke[1] = (stroke[0] + stroke[-1]) / 2
            lifts[count] = lifts[count + 2] = CERTAIN
            count += 2
        else:
            count += _finish_stroke(stroke, style, i == order[-1])
            if _happens(style.twitch * haste):
                count = _go_on(targets, count, 2 * np.pi * np.random.random(), 0.03 + 0.05 * np.random.exponential())
    if not tapping:
        _lean(targets[:count], opens, style.pull * haste)
        count = _cut_corners(targets, opens, lifts, count, style.skip * haste**3 * np.random.exponential())
        count = _add_slips(targets, opens, count, style, haste)
    if np.random.random() < style.lead_in * haste:
        return _with_lead_in(targets[:count], opens[:count], lifts[:count], style.flick)
    return targets[:count], opens[:count], lifts[:count]
