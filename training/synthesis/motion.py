"""Pen-motion synthesis: a hand makes overlapping movements from corner to corner of its plan.

Short movements take nearly as long as long ones, and the path is smoothed in time rather than in
length, so haste rounds corners, flattens zigzags and swallows small strokes as it does on paper.
"""

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.compiled import compiled
from inkmesh_training.synthesis.plan import Points, most_targets, plan
from inkmesh_training.synthesis.script import Script
from inkmesh_training.synthesis.style import Style

Flags = NDArray[np.bool_]
LONGEST = 24  # Samples of one movement.
RIPPLES = 4


@compiled
def _is_corner(targets: Points, opens: Flags, i: int) -> bool:
    if i + 1 == len(targets) or opens[i] or opens[i + 1]:
        return True
    ax, ay = targets[i, 0] - targets[i - 1, 0], targets[i, 1] - targets[i - 1, 1]
    bx, by = targets[i + 1, 0] - targets[i, 0], targets[i + 1, 1] - targets[i, 1]
    return bool(ax * bx + ay * by < 0.7 * np.sqrt((ax * ax + ay * ay) * (bx * bx + by * by)))


@compiled
def _heading(targets: Points, i: int, length: float) -> tuple[float, float]:
    """A vector of this length in the direction from which the pen comes to target i."""
    if not 0 < i < len(targets):
        return 0.0, 0.0
    dx, dy = targets[i, 0] - targets[i - 1, 0], targets[i, 1] - targets[i - 1, 1]
    scale = length / (np.hypot(dx, dy) + 1e-9)
    return dx * scale, dy * scale


@compiled
def _move(targets: Points, opens: Flags, lifts: Points, style: Style, haste: float) -> tuple[Points, Flags]:
    """The pen's place at equal times, and whether it touches the paper."""
    path, down = np.empty((LONGEST * len(targets) + 1, 2)), np.zeros(LONGEST * len(targets) + 1, np.bool_)
    lengths = np.zeros(len(targets))
    for i in range(1, len(targets)):
        lengths[i] = lengths[i - 1] + np.hypot(targets[i, 0] - targets[i - 1, 0], targets[i, 1] - targets[i - 1, 1])
    path[0, 0], path[0, 1] = targets[0, 0], targets[0, 1]
    joining = style.join - 7 * (1 - haste) ** 2 + style.join_spread * np.random.randn()
    count, first = 1, 0
    while first < len(targets) - 1:
        last = first + 1
        while not _is_corner(targets, opens, last):
            last += 1
        length, between = lengths[last] - lengths[first], opens[last]
        dx, dy = targets[last, 0] - targets[first, 0], targets[last, 1] - targets[first, 1]
        # The pen lifts more readily on its way up than on its way down.
        odds = joining - lifts[last] - style.join_reach * (length + style.join_rise * max(-dy, 0.0))
        touches = not between or np.random.logistic() < odds
        time = 10 * length**style.tempo * np.exp(style.unsteady * np.random.randn())
        time *= (style.air_time if touches else 1.3) if between else np.sqrt(0.7 + 0.3 * (last - first))
        steps = min(max(int(time + np.random.random()), 1 if between else last - first), LONGEST)
        bulge = (style.join_bend if between else style.bend * (0.4 + haste)) * np.random.randn()
        out_x, out_y = _heading(targets, first, style.swing * length if between else 0.0)
        in_x, in_y = _heading(targets, last + 1, style.swoop * length if between else 0.0)
        i = first + 1
        for k in range(1, steps + 1):
            share = k / steps
            if not touches:  # The hand slows down to lift the pen and to land it.
                share = share * share * (3 - 2 * share)
            goal = lengths[first] + share * length
            while i < last and lengths[i] < goal:
                i += 1
            back = (lengths[i] - goal) / (lengths[i] - lengths[i - 1] + 1e-9)
            side = 4 * bulge * share * (1 - share)
            path[count, 0] = targets[i, 0] + back * (targets[i - 1, 0] - targets[i, 0]) - side * dy
            path[count, 1] = targets[i, 1] + back * (targets[i - 1, 1] - targets[i, 1]) + side * dx
            leaving, arriving = 4 * share * (1 - share) ** 2, 4 * share**2 * (1 - share)
            path[count, 0] += leaving * out_x - arriving * in_x
            path[count, 1] += leaving * out_y - arriving * in_y
            down[count] = touches
            count += 1
        if not touches and steps > 3:  # A late lift or an early landing leaves a flick.
            down[count - steps] = np.random.random() < 0.4 * haste
            down[count - 1] = np.random.random() < 0.25 * haste
        first = last
    return path[:count], down[:count]


@compiled
def _smooth(path: Points, style: Style, haste: float) -> Points:
    smooth = np.empty_like(path)
    width = style.smoothing * (0.15 + haste) * np.exp(0.2 * np.random.randn())
    lag, axis = style.loop * haste * np.random.randn(), np.pi * np.random.random()
    cos, sin = np.cos(axis), np.sin(axis)
    phase, pace, last = 6.3 * np.random.random(), 0.05 + 0.15 * np.random.random(), len(path) - 1
    for i in range(len(path)):
        local = width * (1 + 0.35 * np.sin(phase + pace * i))
        decay = np.exp(-0.5 / (local * local))
        x, y, total, weight, factor = path[i, 0], path[i, 1], 1.0, 1.0, decay
        for k in range(1, min(int(2.5 * local + 1), i, last - i) + 1):
            weight, factor = weight * factor, factor * decay * decay
            x, y = (x + weight * (path[i - k, 0] + path[i + k, 0]), y + weight * (path[i - k, 1] + path[i + k, 1]))
            total += 2 * weight
        after, before = min(i + 2, last), max(i - 2, 0)
        speed = (cos * (path[after, 0] - path[before, 0]) + sin * (path[after, 1] - path[before, 1])) / 4
        smooth[i, 0], smooth[i, 1] = x / total + 2 * lag * speed * cos, y / total + 2 * lag * speed * sin
        if i and abs(path[i, 0] - path[i - 1, 0]) + abs(path[i, 1] - path[i - 1, 1]) < 1e-9:  # A tap stays a point.
            smooth[i, 0], smooth[i, 1] = smooth[i - 1, 0], smooth[i - 1, 1]
    return smooth


@compiled
def ripple(points: Points, height: float, frequency: float) -> None:
    """Send a few waves across the points, in place. Their `frequency` is in radians a character."""
    for _ in range(RIPPLES):
        fx, fy, phase = frequency * np.random.randn(), frequency * np.random.randn(), 6.3 * np.random.random()
        dx, dy = height * np.random.randn(), height * np.random.randn()
        for i in range(len(points)):
            wave = np.sin(fx * points[i, 0] + fy * points[i, 1] + phase)
            points[i, 0] += wave * dx
            points[i, 1] += wave * dy


@compiled
def distort(points: Points, style: Style, strength: float) -> None:
    """Warp, shear and stretch a whole character in place."""
    slope = style.slope + strength * style.slope_spread * np.random.randn()
    slant = style.slant + strength * style.slant_spread * np.random.randn()
    stretch = np.exp((style.aspect * np.random.randn() - style.height) / 2)
    warp = strength * style.warp * np.random.randn(2, 7)
    for i in range(len(points)):
        x, y = points[i, 0] - 0.5, points[i, 1] - 0.5
        u, v = min(max(2 * x, -1.2), 1.2), min(max(2 * y, -1.2), 1.2)
        terms = (u * u - 0.4, v * v - 0.4, u * v, u * (u * u - 0.7), v * (v * v - 0.7), u * u * v, u * v * v)
        for k in range(7):
            x, y = x + warp[0, k] * terms[k], y + warp[1, k] * terms[k]
        points[i, 0], points[i, 1] = 0.5 + (x - slant * y) * stretch, 0.5 + (y - slope * x) / stretch


@compiled
def write(script: Script, style: Style, seed: int, count: int) -> tuple[Points, Flags, NDArray[np.int64]]:
    """`count` samples, end to end: their points, whether each was drawn to, and where each sample ends."""
    np.random.seed(seed)
    room = LONGEST * most_targets(script)
    points, down = np.empty((200 * count + room, 2)), np.empty(200 * count + room, np.bool_)
    ends, total = np.empty(count, np.int64), 0
    for n in range(count):
        haste = 0.25 * np.random.random() if np.random.random() < style.careful else np.random.beta(2.6, 1.3)
        targets, opens, lifts = plan(script, style, haste)
        path, touches = _move(targets, opens, lifts, style, haste)
        path = _smooth(path, style, haste)
        if style.ripple:
            ripple(path, style.ripple, 5.5)
        distort(path, style, 0.7 + 0.45 * haste)
        if total + room > len(points):
            points, down = np.concatenate((points, points)), np.concatenate((down, down))
        for i in range(len(path)):
            if touches[i] or len(path) == 1 or (i + 1 < len(path) and touches[i + 1]):
                points[total, 0], points[total, 1], down[total] = path[i, 0], path[i, 1], touches[i]
                total += 1
        ends[n] = total
    return points[:total], down[:total], ends
