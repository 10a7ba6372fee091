"""Train the model of unfinished characters: LDA, and k-means over the stages of each character."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Floats, Indices
from inkmesh.classifiers.prefixes import COMPONENT, FILE, PrefixSettings
from inkmesh.features.settings import FeatureSettings
from inkmesh_model_store import Component
from inkmesh_model_store.arrays import pack_arrays
from inkmesh_training.estimators.lda import LinearDiscriminant, Scatter
from inkmesh_training.glyphs import TEMPLATE_PACKAGES, character_sets, load_templates
from inkmesh_training.partial.prefixes import prefixes_of
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.workspace import Workspace

FEATURES = FeatureSettings()
DIMENSIONS = 96
ROUNDS = 3  # Of k-means.
FEWEST = 3  # Samples of a stage that is kept.
LDA_CLASSES = 900
CHUNK = 100  # Characters in one job.


class Plan(NamedTuple):
    """How many beginnings of a character are written, and how many stages they are grouped into."""

    samples: int
    stages: int


# A character gets the plan of the last set that it is in, and at most a stage for each stroke but its last.
PLANS = {"gb2": Plan(120, 5), "big5": Plan(120, 5), "tradgb1": Plan(170, 7), "gb1": Plan(240, 8)}
RECIPE = {"dimensions": DIMENSIONS, "rounds": ROUNDS} | {name: plan._asdict() for name, plan in PLANS.items()}
SCORING = PrefixSettings(  # Chosen by their score on real ink.
    step=0.5,
    sharpness=20.0,
    even_distance=1.8,
    odds_slope=12.0,
    most_odds=3.0,
    finished_slope=0.6,
    finished_bias=-1.5,
    most_finished=2.5,
    finished_power=1.5,
    turned_doubt=5.0,
)
Write = Callable[[str, int], tuple[Floats, Doubles]]  # The features of a character's beginnings, and their progress.


def build(work: Workspace) -> Component:
    sets = character_sets(work.sources)
    plans = {label: plan for name, plan in PLANS.items() for label in sets[name]}
    templates = load_templates(work.sources, plans)
    for label, plan in plans.items():
        strokes = len(templates[label][0].strokes)
        plans[label] = plan._replace(stages=min(max(strokes - 1, 2), plan.stages))
    write = partial(prefixes_of, Hand(templates, plans), settings=FEATURES, seed=work.seed)
    settings = {"features": FEATURES._asdict(), "scoring": asdict(SCORING), "recipe": RECIPE}
    files = {FILE: fit(work, write, plans, SCORING.step)}
    return Component(COMPONENT, files, settings, work.sources.notices(*TEMPLATE_PACKAGES))


def fit(work: Workspace, write: Write, plans: Mapping[str, Plan], step: float) -> bytes:
    """The component's file. Stages are first told by progress alone, and then in the space of a first LDA."""
    rows = list(plans.items())
    most = max(plan.samples for plan in plans.values())
    fullest = [row for row in rows if row[1].samples == most]
    lda = None
    for _ in range(2):
        chunks = _chunks(fullest[:: max(len(fullest) // LDA_CLASSES, 1)])
        scatter = reduce(add, work.map(partial(_scatter, write, lda), chunks, "partial: LDA"))
        lda = LinearDiscriminant(DIMENSIONS, variance=1.0).fit_scatter(scatter)
    assert lda is not None
    found = work.map(partial(_prototypes, write, lda), _chunks(rows), "partial: prototypes")
    prototypes = [own for chunk in found for own in chunk]
    return pack_arrays(
        {
            "labels": np.array(list(plans)),
            "counts": np.array([len(own) for own in prototypes], np.uint8),
            "prototypes": np.rint(np.concatenate(prototypes).T / step).clip(-127, 127).astype(np.int8),
            "centre": lda.centre_,
            "axes": lda.components_.astype(np.float16),
        }
    )


def stages_of(vectors: Floats, progress: Doubles, count: int, rounds: int = ROUNDS) -> Indices:
    """Each sample's stage, by k-means that starts from equal shares in the order of progress."""
    stages = np.argsort(np.argsort(progress)) * count // len(progress)
    for _ in range(rounds):
        means = np.array([vectors[stages == stage].mean(axis=0) for stage in np.unique(stages)])
        stages = ((means * means).sum(axis=1) - 2 * vectors @ means.T).argmin(axis=1)
    return stages


def _groups(samples: Floats, stages: Indices) -> Iterator[Floats]:
    return (samples[stages == stage] for stage in np.flatnonzero(np.bincount(stages) >= FEWEST))


def _chunks(rows: list[tuple[str, Plan]]) -> list[list[tuple[str, Plan]]]:
    return [rows[at : at + CHUNK] for at in range(0, len(rows), CHUNK)]


def _scatter(write: Write, lda: LinearDiscriminant | None, rows: list[tuple[str, Plan]]) -> Scatter:
    groups: list[Floats] = []
    for label, plan in rows:
        features, progress = write(label, plan.samples)
        vectors = lda.transform(features) if lda else features
        groups += _groups(features, stages_of(vectors, progress, plan.stages, ROUNDS if lda else 0))
    return Scatter.of(groups)


def _prototypes(write: Write, lda: LinearDiscriminant, rows: list[tuple[str, Plan]]) -> list[Floats]:
    prototypes = []
    for label, plan in rows:
        features, progress = write(label, plan.samples)
        vectors = lda.transform(features)
        groups = _groups(vectors, stages_of(vectors, progress, plan.stages))
        prototypes.append(np.array([group.mean(axis=0) for group in groups]))
    return prototypes
