"""Train the sign specialist on pen forms and real ink, with the faults that devices add."""

from dataclasses import asdict, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Flags, Points
from inkmesh.classifiers.networks import COMPONENT
from inkmesh.classifiers.signs import FILE, SignSettings, sign_features
from inkmesh.features.settings import FeatureSettings
from inkmesh_model_store import Component
from inkmesh_training.estimators.dense import dense_network
from inkmesh_training.glyphs.templates import sign_templates
from inkmesh_training.sources.catalogue import HERSHEY
from inkmesh_training.sources.open_ink import open_ink
from inkmesh_training.synthesis.devices import Device, record
from inkmesh_training.synthesis.hand import Hand, end_to_end
from inkmesh_training.synthesis.signs import REAL_INK, SignHand
from inkmesh_training.synthesis.texts import pick
from inkmesh_training.workspace import Workspace

FEATURES = FeatureSettings(rows=6, columns=6, thinness=0.6, elasticity=0.3, imaginary=0.05, dot=0.12)
HIDDEN = (320, 192)
PASSES = 6
SAMPLES, COMMON_SAMPLES = 1000, 6000  # Of each shape, and of each that a keyboard has a key for.
KEYED = "。、“”‘’《》"  # Beside ASCII.
TREMBLING = 0.3  # Share of the dots that are a pen's trembling on one spot.
NEAT = 0.15  # Share of the samples.
SMALLEST = 0.3  # In ems. A device disturbs a smaller sign more, for its size.
TILT = 4.0  # Standard deviation, in degrees.
# Signs and characters that have one shape when written alone.
# Where nothing else tells them apart, the first is given.
LOOK_ALIKES = (
    "一-_—",
    "二=",
    "三≡",
    "十+",
    "口□",
    "入λ",
    ",，’",
    ".·",
    ":：",
    ";；",
    "!！",
    "?？",
    "(（",
    ")）",
    "。〇○°",
    "`、",
    '"”',
)
SETTINGS = SignSettings(shapes=[], stand_ins={"了": "3"}, stand_in_cost=1.5, share=0.6, worst=8.0)
RECIPE = {"hidden": HIDDEN, "passes": PASSES, "samples": SAMPLES, "common_samples": COMMON_SAMPLES}


def _trembling(rng: np.random.Generator) -> tuple[Points, Flags]:
    """A dot that moves over a few pixels. Alone it is scaled up like any sign, and only its stairs show its size."""
    count = int(rng.integers(4, 25))
    heading = rng.uniform(0, 2 * np.pi) + rng.normal(0, rng.uniform(0.3, 1.2), count).cumsum()
    steps = np.column_stack([np.cos(heading), np.sin(heading)]) * rng.uniform(0.2, 1.2, (count, 1))
    return steps.cumsum(axis=0).round(), np.arange(count) > 0


def shape_samples(hand: SignHand, seed: int, share: float, signs: str) -> NDArray[np.float16]:
    """Features of one shape, from all the signs that share it. `share` is of the usual number of samples."""
    rng = np.random.default_rng([seed, ord(signs[0])])
    paths = []
    is_common = any(sign.isascii() or sign in KEYED for sign in signs)
    for _ in range(int(share * (COMMON_SAMPLES if is_common else SAMPLES))):
        if "." in signs and rng.random() < TREMBLING:
            paths.append(_trembling(rng))
            continue
        points, down = hand.path(pick(signs, rng), rng, neat=rng.random() < NEAT)
        scale = 1 / max(np.ptp(points, axis=0).max(), SMALLEST)
        paths.append(record(points * scale, down, Device.random(rng), int(rng.integers(2**31)))[:2])
    all_points, all_down = zip(*paths, strict=True)
    ink, ranges = end_to_end(
        np.concatenate(all_points), np.concatenate(all_down), np.cumsum([len(own) for own in all_down])
    )
    return sign_features(ink, ranges, FEATURES, rng.normal(0, TILT, len(ranges))).astype(np.float16)


def build(work: Workspace) -> Component:
    templates = sign_templates(work.sources)
    real = [sample for file in REAL_INK for sample in open_ink(work.sources, file)]
    hand = SignHand(Hand(templates), templates, real, hasty=False)
    shapes = [*LOOK_ALIKES, *(sign for sign in templates if sign not in "".join(LOOK_ALIKES))]
    drawn = ["".join(sign for sign in shape if sign in templates) for shape in shapes]
    made = list(work.map(partial(shape_samples, hand, work.seed, work.sized(1.0, 0.01)), drawn, "signs: samples"))
    classes = np.repeat(np.arange(len(shapes)), [len(features) for features in made])
    files = {FILE: dense_network(np.concatenate(made), classes, HIDDEN, PASSES, work.seed, "signs")}
    settings = {
        "sign_features": FEATURES._asdict(),
        "signs": asdict(replace(SETTINGS, shapes=shapes)),
        "recipe": RECIPE,
    }
    return Component(COMPONENT, files, settings, (*work.sources.notices(HERSHEY), *(file.source for file in REAL_INK)))
