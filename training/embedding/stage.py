"""Train the plane network with the class vectors, and the sequence and picture networks to point at those."""

from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
import torch

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Floats
from inkmesh.classifiers import characters
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.networks import COMPONENT, INPUTS, PICTURE, PLANES, SEQUENCE
from inkmesh.classifiers.observations import Observations, Paths
from inkmesh.classifiers.runtime import session_of
from inkmesh.language.model import LanguageModel
from inkmesh_model_store import Component
from inkmesh_training.characters.alphabet import FULL_SETS
from inkmesh_training.characters.stage import GRADIENT_FEATURES, PEN_FEATURES
from inkmesh_training.embedding.characters import SyntheticCharacters
from inkmesh_training.embedding.export import exported
from inkmesh_training.embedding.fitting import BATCH, PULL, Run, fit
from inkmesh_training.embedding.learner import ClassVectors
from inkmesh_training.embedding.models import EMBEDDERS, EMBEDDING
from inkmesh_training.embedding.twins import with_twins_rejoined
from inkmesh_training.embedding.vectors import class_vectors, vector_files
from inkmesh_training.embedding.views import VIEWS, Batch, Mix
from inkmesh_training.estimators import Storage
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.synthesis.signs import REAL_INK
from inkmesh_training.synthesis.style import Style
from inkmesh_training.workspace import Workspace


@dataclass(frozen=True)
class Recipe:
    steps: int
    mix: Mix
    batch: int = BATCH


RECIPES = {
    PLANES: Recipe(16_000, Mix(glyphs=0.12, junk=0.035, near_misses=0.04)),
    SEQUENCE: Recipe(5_760, Mix(glyphs=0.0, junk=0.05, near_misses=0.05)),
    PICTURE: Recipe(8_960, Mix(glyphs=0.27, junk=0.04, near_misses=0.05)),
}
STORAGE = Storage(coarse_dimensions=96, mean_step=0.25)
BLENDS = {"ink": {PLANES: 0.35, SEQUENCE: 0.65}, "picture": {PICTURE: 1.0}}
FEATURES = PEN_FEATURES, GRADIENT_FEATURES
APART_SETS = ("kana", "zhuyin")
LIGHT_SAMPLES = 8  # For the vector of each light class.
LIGHT_STYLE = Style(careful=0.3)  # People slow down for a rare character.
TYPICAL_SAMPLES = 24  # Of each full class, to see whether its vector was driven away from them.
JOB = 256  # Classes.


def build_planes(work: Workspace) -> Component:
    alphabet = Alphabet(work.bundle)
    data = SyntheticCharacters.of(Corpus.load(work.sources, alphabet.labels), alphabet)
    # The class means of both MQDF spaces are a far better start than noise, for so many classes.
    spaces = [Discriminant(work.bundle, characters.COMPONENT, name) for name in ("pen", "gradient")]
    halves = [space.means[:, : EMBEDDING // 2] for space in spaces]
    start = np.hstack([half / (half.std(0) + 1e-6) ** 0.5 for half in halves])
    graph, vectors, recipe = _trained(work, PLANES, data, start, PULL)

    labels = np.array(alphabet.labels)
    light = ~alphabet.mask(FULL_SETS)
    # Light classes are drawn too seldom for their vectors to settle.
    vectors[light] = _mean_vectors(work, graph, data.corpus.hand.styled(LIGHT_STYLE), labels[light], LIGHT_SAMPLES)
    rivals = ~light & ~alphabet.mask(APART_SETS)
    typical = _mean_vectors(work, graph, data.corpus.hand, labels[rivals], TYPICAL_SAMPLES)
    vectors[rivals] = with_twins_rejoined(vectors[rivals], typical)

    files = {f"{PLANES}.onnx": graph} | vector_files(vectors, light, STORAGE)
    settings = {"blends": BLENDS, "recipe": asdict(recipe) | asdict(STORAGE)}
    return Component(COMPONENT, files, settings, Corpus.notices(work.sources))


def build_sequence(work: Workspace) -> Component:
    return _pointing_at_the_vectors(work, SEQUENCE)


def build_picture(work: Workspace) -> Component:
    return _pointing_at_the_vectors(work, PICTURE)


def characters_as_in_text(work: Workspace, corpus: Corpus) -> SyntheticCharacters:
    alphabet = Alphabet(work.bundle)
    return SyntheticCharacters.of(corpus, alphabet).as_in_text(work.sources, LanguageModel(work.bundle, alphabet))


def _pointing_at_the_vectors(work: Workspace, name: str) -> Component:
    data = characters_as_in_text(work, Corpus.load(work.sources, Alphabet(work.bundle).labels))
    graph, _, recipe = _trained(work, name, data, class_vectors(work.bundle), pull=0.0)
    sources = (*Corpus.notices(work.sources), *(file.source for file in REAL_INK))
    return Component(COMPONENT, {f"{name}.onnx": graph}, {"recipe": asdict(recipe)}, sources)


def _trained(
    work: Workspace, name: str, data: SyntheticCharacters, vectors: Floats, pull: float
) -> tuple[bytes, Floats, Recipe]:
    """From nothing: the graph, the class vectors, and the recipe that was followed."""
    torch.manual_seed(work.seed)
    recipe = work.sized(RECIPES[name], Recipe(30, RECIPES[name].mix, 96))
    run = Run(name, partial(batch_of, name, data, recipe, work.seed), recipe.steps, pull)
    embedder = EMBEDDERS[name]()
    vectors = fit(work, run, embedder, ClassVectors(vectors, data.chances, Alphabet(work.bundle).mask(APART_SETS)))
    return exported(embedder, run.batch_of(recipe.steps).inputs), vectors, recipe


def batch_of(name: str, data: SyntheticCharacters, recipe: Recipe, seed: int, step: int) -> Batch:
    rng = np.random.default_rng([seed, *name.encode(), step])
    return VIEWS[name](FEATURES).synthetic(data, recipe.mix, rng, recipe.batch)


def _mean_vectors(work: Workspace, graph: bytes, hand: Hand, labels: np.ndarray, samples: int) -> Floats:
    """The mean direction of the plane network's vectors, for each label's samples."""
    chunks = [labels[first : first + JOB].tolist() for first in range(0, len(labels), JOB)]
    found = work.map(partial(_directions, hand, graph, work.seed, samples), chunks, "planes: class vectors")
    return np.concatenate([np.empty((0, EMBEDDING), np.float32), *found])


def _directions(hand: Hand, graph: bytes, seed: int, samples: int, labels: list[str]) -> Floats:
    session = session_of(graph)
    sums = []
    for label in labels:
        rng = np.random.default_rng([seed, 4, *map(ord, label)])
        ink, ranges = hand.write_many(label, int(rng.integers(2**31)), samples)
        planes = INPUTS[PLANES](Observations(FEATURES, Paths(ink, ranges, np.zeros(len(ranges)))))
        sums.append(session.run(None, {"inputs": planes})[0].sum(0))
    return np.array(sums) / np.linalg.norm(sums, axis=1, keepdims=True)
