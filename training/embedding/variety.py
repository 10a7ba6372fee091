"""The networks' last steps, on ink that strays in more ways. The class vectors stay where they are."""

from functools import partial
from typing import NamedTuple

import torch

from inkmesh.base.alphabet import Alphabet
from inkmesh.classifiers.networks import COMPONENT, PICTURE, PLANES, SEQUENCE
from inkmesh_model_store import Component
from inkmesh_training.embedding.export import exported, restore
from inkmesh_training.embedding.fitting import Run, fit
from inkmesh_training.embedding.learner import ClassVectors
from inkmesh_training.embedding.models import EMBEDDERS
from inkmesh_training.embedding.stage import APART_SETS, RECIPES, Recipe, batch_of, characters_as_in_text
from inkmesh_training.embedding.vectors import class_vectors
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.style import VARIETY
from inkmesh_training.workspace import Workspace

# Orders and ways of making strokes that the usual styles have too seldom. Only the sequence network sees much of them.
MANNERS = {"misorder": 0.015, "swap_parts": 0.03, "tapping": 0.06, "leftwards": 0.02}


class Round(NamedTuple):
    network: str
    steps: int
    rate: float  # Of the full rates.
    variety: dict[str, float]
    seed: int  # Added to the run's.


ROUNDS = (
    Round(PLANES, 2000, 0.25, VARIETY, 1),
    Round(SEQUENCE, 2400, 0.25, VARIETY, 1),
    Round(PICTURE, 1800, 0.25, VARIETY, 1),
    Round(SEQUENCE, 10_000, 0.5, VARIETY | MANNERS, 2),
)
RECIPE = {"rounds": [own._asdict() for own in ROUNDS]}


def build(work: Workspace) -> Component:
    corpus = Corpus.load(work.sources, Alphabet(work.bundle).labels)
    graphs = {name: work.bundle.read(COMPONENT, f"{name}.onnx") for name in EMBEDDERS}
    torch.manual_seed(work.seed)
    for own in ROUNDS:
        graphs[own.network] = _trained_on(work, graphs[own.network], corpus, own)
    return Component(COMPONENT, {f"{name}.onnx": graph for name, graph in graphs.items()}, {"recipe": RECIPE})


def _trained_on(work: Workspace, graph: bytes, corpus: Corpus, own: Round) -> bytes:
    data = characters_as_in_text(work, corpus.varied(own.variety))
    mix = RECIPES[own.network].mix
    recipe = work.sized(Recipe(own.steps, mix), Recipe(4, mix, 96))
    batches = partial(batch_of, own.network, data, recipe, work.seed + own.seed)
    run = Run(f"varied{own.seed}-{own.network}", batches, recipe.steps, rate=own.rate)
    typical = run.batch_of(recipe.steps).inputs
    embedder = EMBEDDERS[own.network]()
    restore(embedder, graph, typical)
    apart = Alphabet(work.bundle).mask(APART_SETS)
    fit(work, run, embedder, ClassVectors(class_vectors(work.bundle), data.chances, apart))
    return exported(embedder, typical)
