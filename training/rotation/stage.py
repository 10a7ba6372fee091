"""Train the angle model on artificially rotated samples."""

from dataclasses import asdict
from functools import partial

import numpy as np
from numpy.typing import NDArray

from inkmesh.features.directions import direction_features
from inkmesh.features.settings import FeatureSettings
from inkmesh.rotation.angles import BIN_DEGREES, BINS, FILE
from inkmesh.rotation.character_settings import CharacterSettings
from inkmesh.rotation.rectification import rectify
from inkmesh_model_store import Component
from inkmesh_training.estimators.dense import dense_network
from inkmesh_training.glyphs import TEMPLATE_PACKAGES, character_sets, load_templates
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.workspace import Workspace

# A square frame and a linear mesh: stretching either axis would bend the angles.
FEATURES = FeatureSettings(rows=6, columns=6, thinness=1.0, elasticity=0.0, step=0.06)
HIDDEN = (384, 192)
PASSES = 3
SAMPLES = {"gb1": 96, "gb2": 16, "big5": 12, "tradgb1": 16, "letters": 200, "digits": 400, "symbols": 80}
ARTIFICIAL_TURNS = (-45.0, 0.0, 0.0, 45.0)  # From the rectified pose, as in the paper.
CHUNK = 128  # Characters in one job.
RECIPE = {"hidden": HIDDEN, "passes": PASSES, "samples": SAMPLES}
READING = CharacterSettings(  # Chosen by their score on real ink.
    upright_odds=4.0,
    simple_odds=7.0,
    intricate=6.0,
    fit_weight=1.0,
    opinion=0.6,
    temperature=1.1,
    fit_shift=-0.6,
    frequent=-10.0,
    frequent_gain=0.2,
    sure_fit=5.0,
    proposals=4,
    proposal_margin=4.0,
    finalists=3,
    finalist_margin=3.0,
)


def rotated_samples(
    hand: Hand, seed: int, counts: list[tuple[str, int]]
) -> tuple[NDArray[np.float16], NDArray[np.int64]]:
    """Each sample seen from its rectified pose, and the bin of the angle left over."""
    features, bins = [], []
    for label, count in counts:
        rng = np.random.default_rng([seed, ord(label)])
        ink, ranges = hand.write_many(label, int(rng.integers(2**31)), count)
        rectified = rectify(ink, ranges) + rng.choice(ARTIFICIAL_TURNS, count)
        features.append(direction_features(ink, ranges, FEATURES, rectified))
        bins.append(np.rint(-rectified / BIN_DEGREES).astype(np.int64) % BINS)
    return np.concatenate(features, dtype=np.float16), np.concatenate(bins)


def build(work: Workspace) -> Component:
    sets = character_sets(work.sources)
    counts = {label: SAMPLES[name] for name in sorted(SAMPLES, key=SAMPLES.__getitem__) for label in sets[name]}
    counts = work.sized(counts, dict.fromkeys(counts, 32))
    hand, rows = Hand(load_templates(work.sources), labels=counts), list(counts.items())
    chunks = [rows[i : i + CHUNK] for i in range(0, len(rows), CHUNK)]
    made = work.map(partial(rotated_samples, hand, work.seed), chunks, "rotation: samples")
    features, bins = map(np.concatenate, zip(*made, strict=True))
    files = {FILE: dense_network(features, bins, HIDDEN, PASSES, work.seed, "rotation")}
    settings = {"features": FEATURES._asdict(), "reading": asdict(READING), "recipe": RECIPE}
    return Component("rotation", files, settings, work.sources.notices(*TEMPLATE_PACKAGES))
