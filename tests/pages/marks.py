"""Marks as a hand would draw them. Each takes the box of what it marks, and gives strokes."""

import numpy as np


def line(*corners, points=12):
    corners = np.array(corners, float)
    along = np.linspace(0, len(corners) - 1, points * (len(corners) - 1) + 1)
    return np.column_stack([np.interp(along, np.arange(len(corners)), axis) for axis in corners.T])


def oval(x, y, width, height, turns=1.05, start=2.5):
    angles = start + np.linspace(0, 2 * np.pi * turns, int(50 * turns))
    return np.column_stack([x + width / 2 * np.cos(angles), y - height / 2 * np.sin(angles)])


def underline(left, top, right, bottom, size):
    return [line((left, bottom + 0.1 * size), (right, bottom + 0.15 * size))]


def double_underline(left, top, right, bottom, size):
    return [line((left, bottom + drop * size), (right, bottom + drop * size)) for drop in (0.08, 0.22)]


def wavy_underline(left, top, right, bottom, size):
    x = np.linspace(left, right, 90)
    return [np.column_stack([x, bottom + size * (0.2 + 0.11 * np.sin((x - left) / size * 13))])]


def dashed_underline(left, top, right, bottom, size):
    y = bottom + 0.15 * size
    return [line((x, y), (x + 0.3 * size, y), points=4) for x in np.arange(left, right - 0.2 * size, 0.5 * size)]


def dots(left, top, right, bottom, size):
    y = bottom + 0.22 * size
    return [line((x, y), (x + 0.04 * size, y + 0.04 * size), points=2) for x in np.arange(left + size / 2, right, size)]


def ring(left, top, right, bottom, size, turns=1.05):
    return [oval((left + right) / 2, (top + bottom) / 2, right - left + 0.4 * size, bottom - top + 0.5 * size, turns)]


def double_ring(*box):
    return ring(*box, turns=1.9)


def open_ring(*box):
    return ring(*box, turns=0.88)


def _corners(left, top, right, bottom, size):
    x, y = 0.08 * size, 0.18 * size
    return [(left - x, top - y), (right + x, top - y), (right + x, bottom + y), (left - x, bottom + y)]


def box(*around):
    corners = _corners(*around)
    return [line(*corners, corners[0])]


def box_in_three(*around):
    """As 口 is written."""
    a, b, c, d = _corners(*around)
    return [line(a, d), line(a, b, c), line(d, c)]


def box_in_four(*around):
    a, b, c, d = _corners(*around)
    return [line(a, b), line(b, c), line(d, c), line(a, d)]


def bracket(left, top, right, bottom, size):
    x, top, bottom = left - 0.5 * size, top - 0.7 * size, bottom + 0.7 * size
    return [line((x + 0.3 * size, top), (x, top), (x, bottom), (x + 0.3 * size, bottom))]


def brace(left, top, right, bottom, size):
    x, top, bottom, step = right + 0.6 * size, top - 0.8 * size, bottom + 0.8 * size, 0.25 * size
    y = (top + bottom) / 2
    half = [(x - step, top), (x, top + step), (x, y - step), (x + step, y)]
    return [line(*half, *[(u, 2 * y - v) for u, v in half[-2::-1]])]


def arrow(left, top, right, bottom, size):
    """From below, with a head of its own."""
    tip = np.array([(left + right) / 2, bottom + 0.25 * size])
    return [
        line(tip + size * np.array([1.5, 1.7]), tip),
        line(*tip + size * np.array([[0.05, 0.4], [0, 0], [0.4, 0.1]])),
    ]


def graph(left, top, right, bottom, size):
    """Axes with arrowheads and ticks, and a curve, under the text."""
    x = np.linspace(0.2, 4.6, 60)
    shapes = [
        line((0, 4), (5, 4)),
        line((4.75, 3.85), (5, 4), (4.75, 4.15)),
        line((0.5, 4.5), (0.5, 0.8)),
        line((0.35, 1.05), (0.5, 0.8), (0.65, 1.05)),
        *(line((at, 3.88), (at, 4.1), points=2) for at in (1.5, 2.5, 3.5)),
        np.column_stack([x, 2.6 - np.sin(1.8 * x)]),
    ]
    return [shape * size + (left, bottom) for shape in shapes]


ON_WORDS = [underline, double_underline, wavy_underline, dashed_underline, dots, arrow]
ON_WORDS += [ring, double_ring, open_ring, box, box_in_three, box_in_four]
ON_LINES = [bracket, brace, graph]
