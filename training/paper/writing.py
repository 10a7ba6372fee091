"""The handwriting on a synthetic page. It need not make sense: the network sees only a few characters at once."""

import string
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from inkmesh_model_store import Source
from inkmesh_training.glyphs import (
    TEMPLATE_PACKAGES,
    character_sets,
    core_characters,
    load_font_skeletons,
    load_templates,
)
from inkmesh_training.paper.drawing import Points, Trace
from inkmesh_training.sources import Sources, catalogue
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.synthesis.style import PRINTED_STYLE, STRANGER_STYLE

HAN_LABELS = 1200
PLAIN = "一一一二二三十十口口日田工土上下中山川了人不之小心门目"  # They look most like rules and boxes.
PUNCTUATION = "，，，，。。。、、、：；！？“”（）《》......,,,-—+="
FONTS = ("long-cang", "zhi-mang-xing", "lxgw-wenkai")


class Writing(NamedTuple):
    """`centres` (n, 2) lie on the rows' centre lines, and `lengths` (n,) are the characters' numbers of points.

    `weights` is 0 for punctuation, which marks no row.
    """

    trace: Trace
    centres: Points
    lengths: NDArray[np.int64]
    weights: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Glyphs:
    """Written characters, each starting at x = 0 and with its row's centre line at y = 0."""

    han: list[Trace]
    latin: list[Trace]
    punctuation: list[Trace]

    @classmethod
    def load(cls, sources: Sources, rng: Generator) -> Self:
        """A few thousand, from the synthetic hand and from fonts."""
        sets = character_sets(sources)
        han = [*rng.choice([*sets["gb1"], *sets["tradgb1"]], HAN_LABELS).tolist(), *filter(sources.cover, PLAIN * 5)]
        latin = list(string.ascii_lowercase * 2 + string.ascii_uppercase + string.digits * 4)
        templates = load_templates(sources, core_characters(sources))
        punctuation = [label for label in PUNCTUATION if label in templates]
        hand = Hand(templates, dict.fromkeys([*han, *latin, *punctuation]))
        hands = (hand, hand.styled(PRINTED_STYLE), hand.styled(STRANGER_STYLE))

        def written(labels: list[str]) -> list[Trace]:
            inks = [one.write(label, int(rng.integers(2**31))) for label in labels for one in hands]
            return [_glyph(ink.points, ink.down, rng) for ink in inks]

        skeletons = load_font_skeletons(sources, FONTS)
        thinned = [skeletons[font][label] for font in FONTS for label in han[::2] if label in skeletons[font]]
        from_fonts = [_glyph(ends.reshape(-1, 2), np.arange(2 * len(ends)) % 2 == 1, rng) for ends in thinned]
        return cls(written(han) + from_fonts, written(latin), written(punctuation))

    @staticmethod
    def notices(sources: Sources) -> tuple[Source, ...]:
        """Of what the glyphs are made from."""
        return sources.notices(*dict.fromkeys([*TEMPLATE_PACKAGES, *(catalogue.FONTS[font] for font in FONTS)]))


def _glyph(points: NDArray[np.floating], down: NDArray[np.bool_], rng: Generator) -> Trace:
    """The pen presses harder in some places, and lightly where a stroke ends."""
    placed = np.array(points, np.float64) - [points[:, 0].min(), 0.5]
    pressure = 1 + 0.45 * np.sin(placed @ rng.normal(0, 7, 2) + rng.uniform(0, 7))
    if down.mean() > 0.6:
        pressure[np.append(~down[1:], True)] *= 0.6
    pressure[0] = 0
    return Trace(placed, pressure * down)


def write_row(glyphs: Glyphs, left: float, right: float, level: float, cell: float, rng: Generator) -> Writing:
    """At least one character. With a `cell` above 0 each has a box of that width, counted from x = 0."""
    gap = rng.uniform(-0.08, 0.25) if rng.random() < 0.85 else rng.uniform(0.2, 0.9)
    stretch = np.exp(rng.normal(0, 0.1))
    latin_share = rng.choice([0.0, 0.05, 0.9], p=[0.6, 0.32, 0.08])
    traces: list[Trace] = []
    centres, weights = [], []
    latin = False
    while left < right or not traces:
        latin = rng.random() < (0.75 if latin else latin_share)
        mark = bool(traces) and rng.random() < 0.17
        kind = glyphs.punctuation if mark else glyphs.latin if latin else glyphs.han
        glyph = kind[rng.integers(len(kind))]
        scale = np.exp(rng.normal(0.03, 0.1))
        points = glyph.points * (scale * stretch, scale)
        if mark and rng.random() < 0.5:  # In haste, a stop is hardly more than a touch of the pen.
            foot = np.array([0, points[:, 1].max()])
            points = foot + (points - foot) * rng.uniform(0.35, 1)
        width = points[:, 0].max()
        if cell:
            place = rng.uniform(0.1, 0.5) if mark else 0.5
            left = (np.ceil(left / cell - 0.3) + place) * cell - width / 2 + rng.normal(0, 0.08)
        middle = level + rng.normal(0, 0.05)
        traces.append(Trace(points + np.array([left, middle]), glyph.pressure))
        centres.append((left + width / 2, middle))
        weights.append(0.0 if mark else 1.0)
        left += max(width + (0.08 if latin else gap) + rng.normal(0, 0.05), 0.35 * cell + 0.15 + 0.3 * cell * mark)
        left += rng.uniform(0, 0.7) * (mark or rng.random() < 0.05)
    lengths = np.array([len(trace.points) for trace in traces])
    return Writing(Trace.joined(traces), np.array(centres), lengths, np.array(weights))


def together(rows: list[Writing]) -> Writing:
    """One or more rows as one writing."""
    traces, centres, lengths, weights = zip(*rows, strict=True)
    return Writing(Trace.joined(list(traces)), *map(np.concatenate, (centres, lengths, weights)))
