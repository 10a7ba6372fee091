"""The networks' last steps, on ink that strays in more ways. The class vectors stay where they are."""

from functools import partial

import torch

from inkmesh.base.alphabet import Alphabet
from inkmesh.classifiers.networks import COMPONENT, PICTURE, PLANES, SEQUENCE
from inkmesh.language.model import LanguageModel
from inkmesh_model_store import Component
from inkmesh_training.embedding.characters import SyntheticCharacters
from inkmesh_training.embedding.export import exported, restore
from inkmesh_training.embedding.fitting import Run, fit
from inkmesh_training.embedding.learner import ClassVectors
from inkmesh_training.embedding.models import EMBEDDERS
from inkmesh_training.embedding.stage import APART_SETS, RECIPES, Recipe, batch_of
from inkmesh_training.embedding.vectors import class_vectors
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.style import VARIETY
from inkmesh_training.workspace import Workspace

STEPS = {PLANES: 2000, SEQUENCE: 2400, PICTURE: 1800}
RATE = 0.25  # Of the full rates.
RECIPE = {"steps": STEPS, "rate": RATE, "variety": VARIETY}


def build(work: Workspace) -> Component:
    alphabet = Alphabet(work.bundle)
    data = SyntheticCharacters.of(Corpus.load(work.sources, alphabet.labels).varied(), alphabet)
    data = data.as_in_text(work.sources, LanguageModel(work.bundle, alphabet))
    classes = ClassVectors(class_vectors(work.bundle), data.chances, alphabet.mask(APART_SETS))
    torch.manual_seed(work.seed)
    files = {}
    for name, steps in STEPS.items():
        recipe = work.sized(Recipe(steps, RECIPES[name].mix), Recipe(4, RECIPES[name].mix, 96))
        run = Run(f"varied-{name}", partial(batch_of, name, data, recipe, work.seed + 1), recipe.steps, rate=RATE)
        typical = run.batch_of(recipe.steps).inputs
        embedder = EMBEDDERS[name]()
        restore(embedder, work.bundle.read(COMPONENT, f"{name}.onnx"), typical)
        fit(work, run, embedder, classes)
        files[f"{name}.onnx"] = exported(embedder, typical)
    return Component(COMPONENT, files, {"recipe": RECIPE})
