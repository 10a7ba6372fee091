"""Train the stroke model on synthetic lines."""

import logging
from collections.abc import Sequence
from functools import partial
from itertools import islice

import numpy as np
import torch

from inkmesh.segmentation.stroke_model import COMPONENT
from inkmesh_model_store import Component
from inkmesh_training.estimators.muon import pace_at
from inkmesh_training.sources.remembered import Arrays
from inkmesh_training.strokes.batches import Pool
from inkmesh_training.strokes.examples import UNKNOWN, end_to_end, examples_of_job, sign_classes
from inkmesh_training.strokes.export import stroke_files
from inkmesh_training.strokes.network import DILATIONS, Learner, StrokeNetwork
from inkmesh_training.synthesis.scribe import Scribe
from inkmesh_training.workspace import Workspace

ROUNDS = 10  # Each has lines of its own, and ends with a checkpoint.
JOBS_A_ROUND = 30
STEPS_A_ROUND = 1150
GROUPS_A_STEP = 4
WARM_UP, FALL = 0.015, 0.55  # Shares of the steps.
TYPICAL_GROUPS = 40
_log = logging.getLogger("inkmesh")


def round_examples(work: Workspace, scribe: Scribe, classes: Sequence[str], number: int) -> Arrays:
    jobs = range(number * JOBS_A_ROUND, (number + 1) * JOBS_A_ROUND)
    return end_to_end(list(work.map(partial(examples_of_job, scribe, classes, work.seed), jobs, "strokes: lines")))


def study(network: StrokeNetwork, examples: Arrays, paces: Sequence[float], rng: np.random.Generator) -> Arrays:
    """One step at each pace. Returns the weights, and how often each class was met."""
    pool = Pool(examples)
    learner = Learner(network, pool)
    groups = pool.groups(rng)
    losses = [learner.step(list(islice(groups, GROUPS_A_STEP)), pace, rng) for pace in paces]
    _log.info("strokes: losses %s", np.mean(losses[-200:], axis=0).round(4))
    met = examples["classes"][examples["classes"] != UNKNOWN]
    return {**network.arrays(), "counts": np.bincount(met, minlength=network.verdicts.out_features - 1)}


def files_of(network: StrokeNetwork, scribe: Scribe, classes: Sequence[str], seed: int) -> dict[str, bytes]:
    rng = np.random.default_rng(seed)
    pool = Pool(examples_of_job(scribe, classes, seed, 0))
    typical = Learner(network, pool).typical_inputs(list(islice(pool.groups(rng), TYPICAL_GROUPS)), rng)
    return stroke_files(network.arrays(), DILATIONS, *typical)


def build(work: Workspace) -> Component:
    torch.manual_seed(work.seed)
    torch.set_num_threads(work.jobs)
    torch.set_flush_denormal(True)
    scribe = Scribe.load(work.sources)
    classes = sign_classes(scribe.texts.signs)
    network = StrokeNetwork(len(classes))
    paces = np.split(np.array([pace_at(at, WARM_UP, FALL) for at in np.linspace(0, 1, ROUNDS * STEPS_A_ROUND)]), ROUNDS)

    def one_round(number: int) -> Arrays:
        rng = np.random.default_rng([work.seed, 12, number])
        return study(network, round_examples(work, scribe, classes, number), paces[number].tolist(), rng)

    for number in range(ROUNDS):
        weights = work.checkpoint(f"strokes-{number + 1}-of-{ROUNDS}", partial(one_round, number))
        network.restore(weights)
    log_shares = np.log((weights["counts"] + 1) / weights["counts"].sum())
    settings = {"classes": classes, "log_shares": log_shares.round(2).tolist(), "seed": work.seed}
    return Component(COMPONENT, files_of(network, scribe, classes, work.seed), settings, Scribe.notices(work.sources))
