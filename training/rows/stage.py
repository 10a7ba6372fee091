"""Train the row network on synthetic lines, which are written afresh for every step."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
import torch

from inkmesh.base.alphabet import Alphabet
from inkmesh.rows.classes import COMMON_SETS, COMPONENT
from inkmesh.rows.network import INK, PICTURE
from inkmesh_model_store import Component
from inkmesh_training.embedding.vectors import class_vectors
from inkmesh_training.glyphs import FONT_PACKAGES, load_font_skeletons
from inkmesh_training.networks.loop import Schedule, train
from inkmesh_training.networks.optimiser import Rates
from inkmesh_training.rows.batches import RowBatches
from inkmesh_training.rows.examples import Example, any_ink
from inkmesh_training.rows.export import class_files, network_files
from inkmesh_training.rows.learner import RowLearner
from inkmesh_training.rows.network import Shape
from inkmesh_training.rows.picture_examples import any_picture
from inkmesh_training.synthesis.scribe import Scribe
from inkmesh_training.synthesis.texts import Rng
from inkmesh_training.workspace import Workspace

RATES = Rates(muon=0.012, adam=0.003, decay=0.03, fall=0.8)
# Those nearest to everyday writing, by how often they are copied.
FONTS = {
    "long-cang": 3,
    "zhi-mang-xing": 3,
    "liu-jian-mao-cao": 1,
    "ma-shan-zheng": 1,
    "kouzan-gyosho": 1,
    "lxgw-wenkai": 1,
}


@dataclass(frozen=True)
class Recipe:
    steps: int
    shape: Shape
    characters: int = 400  # In the lines of one step.
    typical_lines: int = 200  # On which the layers' ranges are measured.


# A picture has no pen to follow, so more of its network's work is on the planes.
RECIPES = {
    INK: Recipe(7900, Shape((64, 128), (1, 2), 128, (1, 2, 4, 8, 16, 32), 768)),
    PICTURE: Recipe(7700, Shape((64, 128), (1, 3), 128, (1, 4, 16), 768)),
}
_SMALL = Shape((16, 32), (0, 0), 32, (1, 4), 128)
MINIATURES = {INK: Recipe(150, _SMALL, 60, 20), PICTURE: Recipe(60, _SMALL, 60, 20)}


def build(work: Workspace) -> Component:
    """The network for pictures starts from the one for ink, and points at the same classes."""
    recipes = work.sized(RECIPES, MINIATURES)
    alphabet = Alphabet(work.bundle)
    scribe = Scribe.load(work.sources, alphabet.labels)
    skeletons = load_font_skeletons(work.sources, work.sized(tuple(FONTS), ()))
    copyist = scribe.with_fonts([glyphs for font, glyphs in skeletons.items() for _ in range(FONTS[font])])
    torch.manual_seed(work.seed)
    common = int(np.count_nonzero(alphabet.mask(COMMON_SETS)))
    signs = [alphabet.index[sign] for sign in scribe.texts.signs]
    ink, picture = (RowLearner(recipe.shape, class_vectors(work.bundle), common, signs) for recipe in recipes.values())
    files = _trained(INK, ink, partial(any_ink, scribe), recipes[INK], alphabet, work)
    picture.follow(ink)
    files |= _trained(PICTURE, picture, partial(any_picture, copyist), recipes[PICTURE], alphabet, work)
    files |= class_files(alphabet.labels, alphabet.mask(COMMON_SETS), ink.centres, ink.counts.numpy())
    settings = {"recipe": {kind: asdict(recipe) for kind, recipe in recipes.items()}}
    notices = dict.fromkeys([*Scribe.notices(work.sources), *work.sources.notices(*FONT_PACKAGES)])
    return Component(COMPONENT, files, settings, tuple(notices))


def _trained(
    kind: str,
    learner: RowLearner,
    example: Callable[[Rng], Example],
    recipe: Recipe,
    alphabet: Alphabet,
    work: Workspace,
) -> dict[str, bytes]:
    batches = RowBatches(example, alphabet.index, recipe.characters, work.seed)
    batches(0)  # Compiles the loops before the workers are forked.
    checkpoint = work.folder / "checkpoints" / f"{COMPONENT}-{kind}-seed{work.seed}.pt"
    train(learner, Schedule(batches, recipe.steps, RATES), checkpoint, work.jobs)
    rng = np.random.default_rng([work.seed, 12])
    return network_files(kind, learner.body, learner.head, [example(rng) for _ in range(recipe.typical_lines)])
