"""Train the geometric models of pictures."""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import torch

from inkmesh.segmentation.perceptron import Perceptron
from inkmesh.segmentation.picture_geometry import COMPONENT, GEOMETRY
from inkmesh_model_store import Component, pack_arrays
from inkmesh_training.decoding.start import PICTURE
from inkmesh_training.glyphs.sets import MARKS, core_characters
from inkmesh_training.paper.geometry import Samples, cut_samples, fit_cuts, fit_patterns, pattern_samples
from inkmesh_training.paper.lines import Example, picture_example
from inkmesh_training.synthesis.scribe import Scribe
from inkmesh_training.workspace import Workspace

CUT_LINES, PATTERN_LINES = 16_000, 48_000
JOB = 100  # Lines.
TWINS = ("○〇", "〈<", "〉>")  # Signs that no hand tells apart, besides those that differ only in width.


def sign_kinds(signs: Sequence[str]) -> list[str]:
    """The signs of each kind that the pattern model tells apart. The first kind is `OTHER`."""
    groups: dict[str, str] = {}
    for sign in signs:
        narrow = unicodedata.normalize("NFKC", sign) if "！" <= sign <= "～" else sign
        key = next((twins for twins in TWINS if narrow in twins), narrow)
        groups[key] = groups.get(key, "") + sign
    return ["", *groups.values()]


def _cut_job(scribe: Scribe, seed: int, job: int) -> Samples:
    return Samples.joined(map(cut_samples, _examples(scribe, np.random.default_rng([seed, 4, job]))))


def _pattern_job(scribe: Scribe, cuts: Perceptron, classes: list[str], seed: int, job: int) -> Samples:
    rng = np.random.default_rng([seed, 18, job])
    kind_of = {sign: kind for kind, twins in enumerate(classes) for sign in twins}
    least_odds = -PICTURE.cut_margin
    return Samples.joined(pattern_samples(line, cuts, least_odds, kind_of, rng) for line in _examples(scribe, rng))


def _examples(scribe: Scribe, rng: np.random.Generator) -> Iterator[Example]:
    return (example for _ in range(JOB) if (example := picture_example(scribe, rng)))


def build(work: Workspace) -> Component:
    """It learns from synthetic lines, drawn and cut as the rows of a picture are.

    The cut model comes first, since the pattern model reads its output.
    """
    torch.manual_seed(work.seed)
    scribe = Scribe.load(work.sources, list(dict.fromkeys(core_characters(work.sources) + MARKS)))
    kinds = sign_kinds(scribe.texts.signs)
    cut_lines, pattern_lines = work.sized((CUT_LINES, PATTERN_LINES), (JOB, 2 * JOB))
    checkpoints = [work.folder / "checkpoints" / f"picture-{name}-seed{work.seed}.pt" for name in ("cuts", "patterns")]
    jobs = work.map(partial(_cut_job, scribe, work.seed), range(cut_lines // JOB), "pictures: cuts")
    cuts = fit_cuts(Samples.joined(jobs), checkpoints[0])
    of_job = partial(_pattern_job, scribe, cuts, kinds, work.seed)
    jobs = work.map(of_job, range(pattern_lines // JOB), "pictures: patterns")
    geometry = fit_patterns(Samples.joined(jobs), cuts, kinds, checkpoints[1])
    settings = {"recipe": {"cut_lines": cut_lines, "pattern_lines": pattern_lines}}
    return Component(COMPONENT, {GEOMETRY: pack_arrays(geometry.arrays())}, settings, Scribe.notices(work.sources))
