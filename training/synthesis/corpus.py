"""All the synthetic handwriting that character models learn from."""

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from inkmesh.base.alphabet import is_han
from inkmesh.base.arrays import Floats, Points, Ranges
from inkmesh.features.raster import PEN, draw_ink
from inkmesh.ink.ink import Ink
from inkmesh_model_store import Source
from inkmesh_training.glyphs import FONT_PACKAGES, TEMPLATE_PACKAGES, Template, load_font_skeletons, load_templates
from inkmesh_training.sources import Sources
from inkmesh_training.sources.open_ink import TOMOE, open_ink
from inkmesh_training.synthesis.fonts import draw_glyph
from inkmesh_training.synthesis.forms import read_table
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.synthesis.style import PRINTED_STYLE, SCRAWLED_STYLE, Style
from inkmesh_training.synthesis.wear import wear

# How often each font is drawn: most often the ones nearest to everyday pen writing.
FONT_WEIGHTS = {
    "long-cang": 3.0,
    "zhi-mang-xing": 3.0,
    "liu-jian-mao-cao": 1.0,
    "ma-shan-zheng": 1.0,
    "kouzan": 1.0,
    "kouzan-gyosho": 1.0,
    "lxgw-wenkai": 0.4,
    "tw-kai": 0.3,
    "seto": 0.2,
    "kiloji": 0.2,
    "yozfont": 0.2,
    "yomogi": 0.2,
    "zen-kurenaido": 0.2,
}
INK_WEIGHT = 1.0  # Of drawn ink beside the fonts that have a character.
TOMOE_WEIGHT = 0.08  # Of a real writer's form beside a character's templates, which sum to 1.
HAN_SIZE = 0.8  # Of the em box.
OTHER_STYLES = {PRINTED_STYLE: 0.08, SCRAWLED_STYLE: 0.17}  # Shares of the ink; the rest is in the usual style.
FONT_STYLE = Style(slope=0.04, slant=0.0, height=0.0)


def pen_widths(rng: np.random.Generator, count: int) -> np.ndarray:
    """In raster pixels: mostly the pen that ink is drawn with, otherwise any that a scan may show."""
    return np.where(rng.random(count) < 0.4, PEN, rng.uniform(1.3, 4.2, count))


def _in_em_box(strokes: Sequence[Points]) -> tuple[Points, ...]:
    points = np.concatenate(strokes)
    middle = (points.min(0) + points.max(0)) / 2
    return tuple(0.5 + (stroke - middle) * HAN_SIZE / np.ptp(points, axis=0).max() for stroke in strokes)


def all_forms(sources: Sources, labels: Sequence[str] | None) -> dict[str, list[Template]]:
    """The templates that a `Hand` needs for these labels, or for all, with a real writer's forms among them."""
    examples = [character for component in read_table() for character, _ in component.examples]
    templates = load_templates(sources, None if labels is None else [*labels, *examples])
    for sample in open_ink(sources, TOMOE):
        if sample.label in templates and is_han(sample.label):
            templates[sample.label].append(Template(_in_em_box(sample.strokes), TOMOE_WEIGHT, "tomoe"))
    return templates


class Corpus:
    """Pen-motion ink and font glyphs of every label."""

    def __init__(self, hand: Hand, labels: Sequence[str], fonts: Mapping[str, Mapping[str, Floats]]) -> None:
        self.hand, self.labels, self._fonts = hand, list(labels), fonts

    @classmethod
    def load(cls, sources: Sources, labels: Sequence[str] | None = None) -> Self:
        """Of those `labels` that have templates, or of all."""
        templates = all_forms(sources, labels)
        wanted = list(templates) if labels is None else [label for label in labels if label in templates]
        fonts = load_font_skeletons(sources)
        return cls(Hand(templates, wanted), wanted, fonts)

    def varied(self, added: Mapping[str, float]) -> Self:
        """With these amounts added to the settings of its styles."""
        return type(self)(self.hand.varied(added), self.labels, self._fonts)

    @staticmethod
    def notices(sources: Sources) -> tuple[Source, ...]:
        return (*sources.notices(*dict.fromkeys(TEMPLATE_PACKAGES + FONT_PACKAGES)), TOMOE.source)

    def ink(self, label: str, rng: np.random.Generator, count: int) -> tuple[Ink, Ranges]:
        """`count` samples end to end, all in one style that is drawn at random."""
        hand, draw = self.hand, rng.random()
        for style, share in OTHER_STYLES.items():
            if 0 <= draw < share:
                hand = hand.styled(style)
            draw -= share
        return hand.write_many(label, int(rng.integers(2**31)), count)

    def glyph(self, label: str, rng: np.random.Generator) -> Floats:
        """One raster of the label in a random font that has it, or of ink."""
        fonts = [font for font in FONT_WEIGHTS if label in self._fonts[font]]
        bounds = np.cumsum([*(FONT_WEIGHTS[font] for font in fonts), INK_WEIGHT])
        chosen = int(np.searchsorted(bounds, bounds[-1] * rng.random()))
        seed, pens = int(rng.integers(2**31)), pen_widths(rng, 1)
        if chosen < len(fonts):
            return draw_glyph(self._fonts[fonts[chosen]][label], FONT_STYLE, seed, pens)[0]
        return draw_ink(self.hand.write(label, seed), None, pens=pens)[0]

    def rasters(self, label: str, rng: np.random.Generator, count: int, font_share: float) -> Floats:
        """Drawn ink and glyphs. Where fonts lack the label, or have only a printed form, ink takes their share."""
        fonts = [font for font in FONT_WEIGHTS if label in self._fonts[font]]
        weights = np.array([FONT_WEIGHTS[font] for font in fonts]) / sum(FONT_WEIGHTS.values())
        shares = weights * font_share * (1.0 if is_han(label) else 0.4)
        *glyphs, inked = rng.multinomial(count, [*shares, max(1 - shares.sum(), 0)])
        batches = [
            draw_glyph(self._fonts[font][label], FONT_STYLE, int(rng.integers(2**31)), pen_widths(rng, n))
            for font, n in zip(fonts, glyphs, strict=True)
            if n
        ]
        if inked:
            ink, ranges = self.hand.write_many(label, int(rng.integers(2**31)), inked)
            batches.append(draw_ink(ink, ranges, pens=pen_widths(rng, inked)))
        return wear(np.concatenate(batches), int(rng.integers(2**31)))
