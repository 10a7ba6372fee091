"""Letters, digits and signs as real people write them: pen forms and real samples, bent in further ways."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from inkmesh.base.arrays import Flags, Points
from inkmesh.ink.ink import Ink
from inkmesh_training.glyphs.template import Template, bounds, resampled
from inkmesh_training.sources.open_ink import OMNIGLOT, PEN_DIGITS, RealSample
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.synthesis.lettering import BASELINE, CAP_LINE, base_and_form
from inkmesh_training.synthesis.style import SIGN_STYLE
from inkmesh_training.synthesis.texts import Rng, pick

REAL_INK = (PEN_DIGITS, OMNIGLOT)
REAL_DIGITS, REAL_LETTERS = 0.4, 0.15  # Shares of the samples. There are far fewer real letters.
REAL_STEP = 0.045  # Between the points of a real sample, in ems.
# In haste, one mark is written as another. Each string lists the forms that are drawn for a mark.
HASTY_MARKS = {
    "，": "，，，，,,,、、.",
    ",": ",,,,,,，，，、",
    ".": "........、",
    "。": "。。。。。。。。。.",
    "、": "、、、、、、、、、.",
    "：": "：:",
    ":": "：::",
    "；": "；;",
    "？": "？?",
    "！": "！!",
    "(": "（((",
    ")": "）))",
}
NEAT_STYLE = SIGN_STYLE._replace(slant_spread=0.06, slope_spread=0.05, aspect=0.12, warp=0.025, stroke_scale=0.1)
BENDING = 0.05  # The most that a sign is bent, in its own sizes.
LEAD_IN, LEAD_OUT = 0.08, 0.12  # Chances of the strokes by which a letter would join its neighbours.


class SignHand:
    """Writes any sign that `hand` can, in the em box. If `hasty`, one mark may be written as another."""

    def __init__(
        self, hand: Hand, templates: Mapping[str, Sequence[Template]], real: Iterable[RealSample], hasty: bool = True
    ) -> None:
        self._hand = hand
        self._stand_ins = HASTY_MARKS if hasty else {}
        self._neat_hand = hand.styled(NEAT_STYLE, han=False)
        self._real: dict[str, list[Ink]] = defaultdict(list)
        for sample in real:
            if sample.label in templates:
                self._real[sample.label].append(_in_em_box(sample, bounds(templates[sample.label][0].strokes)))

    def path(self, label: str, rng: Rng, neat: bool = False) -> tuple[Points, Flags]:
        """One sample. `neat` ones keep to one slant and one size, as within a practised writer's line."""
        if label == "☑":
            return self._ticked_box(rng)
        label = base_and_form(label)[0]
        if label in self._real and rng.random() < (REAL_DIGITS if label.isdigit() else REAL_LETTERS):
            ink = pick(self._real[label], rng)
            points, down = ink.points, ink.down
        else:
            drawn = pick(self._stand_ins.get(label, label), rng)
            hand = self._neat_hand if neat else self._hand
            points, down = hand.path(drawn if drawn in hand else label, int(rng.integers(2**31)))
        points = _bent(points, rng)
        return _with_leads(points, down, rng) if label.isascii() and label.islower() else (points, down)

    def plain_one(self, rng: Rng) -> tuple[Points, Flags]:
        """A 1 that is only a bar."""
        ends = np.array([(0.5 + rng.normal(0.02, 0.04), CAP_LINE), (0.5, BASELINE)])
        return _bent(resampled(ends, 8), rng), np.arange(8) > 0

    def _ticked_box(self, rng: Rng) -> tuple[Points, Flags]:
        """The tick may stay inside the box, or sweep far out of it."""
        box, down = self.path("□", rng, neat=True)
        low, size = box.min(axis=0), np.ptp(box, axis=0)
        end = np.array([0.8, 0.2]) + rng.exponential(0.25) * np.array([1, -0.9])
        corners = np.array([(0.18, 0.5), (0.42, 0.8), end]) + rng.normal(0, 0.07, (3, 2))
        tick = _bent(resampled(low + corners * size, 12), rng)
        return np.vstack([box, tick]), np.append(down, np.arange(len(tick)) > 0)


def _in_em_box(sample: RealSample, box: Points) -> Ink:
    """As high as the sign's pen forms, in its own proportions, and without the device's staircase."""
    own = bounds(sample.strokes)
    width, height = own[1] - own[0] + 1e-9
    scale = min((box[1, 1] - box[0, 1]) / height, 0.9 / width)
    strokes = []
    for stroke in sample.strokes:
        placed = (stroke - own.mean(axis=0)) * scale + box.mean(axis=0)
        length = np.hypot(*np.diff(placed, axis=0).T).sum()
        even = resampled(placed, int(length / REAL_STEP) + 2)
        even[1:-1] = (even[:-2] + 4 * even[1:-1] + even[2:]) / 6
        strokes.append(even)
    return Ink.from_strokes(strokes)


def _bent(points: Points, rng: Rng) -> Points:
    """Moved by a few smooth waves across the sign, which changes the proportions of its loops and stems."""
    size = np.ptp(points, axis=0).max() + 1e-9
    phases = points @ rng.normal(0, 2.6 / size, (2, 4)) + rng.uniform(0, 2 * np.pi, 4)
    moves = np.sin(phases) @ rng.normal(0, BENDING * size * rng.random(), (4, 2))
    return points + moves - moves.mean(axis=0)


def _with_leads(points: Points, down: Flags, rng: Rng) -> tuple[Points, Flags]:
    shares = np.array([[0.5], [1.0]])
    if rng.random() < LEAD_OUT and down[1:].all() and points[-1, 1] > 0.65:
        lead = points[-1] + rng.uniform(0.06, 0.22) * np.array([1, -rng.uniform(0, 1.2)]) * shares ** (1, 2)
        points, down = np.vstack([points, lead]), np.append(down, [True, True])
    if rng.random() < LEAD_IN:
        lead = points[0] + rng.uniform(0.06, 0.25) * np.array([-1, rng.uniform(0.3, 1.6)]) * shares[::-1] ** (1, 0.7)
        points, down = np.vstack([lead, points]), np.concatenate([[False, True, True], down[1:]])
    return points, down
