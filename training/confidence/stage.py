"""Build the `confidence` component from synthetic ink in a style that the classifier did not learn."""

from collections.abc import Sequence

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Ranges
from inkmesh.classifiers.calibration import COMPONENT
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.confidence import Scores, joined
from inkmesh.classifiers.confusions import FILE
from inkmesh.ink.ink import Ink
from inkmesh.language import LanguageModel
from inkmesh_model_store import Component, pack_arrays
from inkmesh_training.confidence.confusions import confusion_arrays
from inkmesh_training.confidence.transformation import NO_CHARACTER, fit_transformation, right_and_wrong_cut
from inkmesh_training.glyphs import TEMPLATE_PACKAGES, core_characters, load_templates
from inkmesh_training.synthesis.hand import Hand, end_to_end
from inkmesh_training.synthesis.style import STRANGER_STYLE
from inkmesh_training.workspace import Workspace

# Only the commonest characters are written: context seldom lifts a rare one that the classifier passed over.
CHARACTERS = 2500
SAMPLES = 6  # Of each, for the confusion matrix.
CUTS = 2000  # Right ones, and as many wrong ones, for the transformation.
FLATTENING = 0.7  # Characters are cut as often as their frequency to this power.
CANDIDATES = 16
RECIPE = {"characters": CHARACTERS, "samples": SAMPLES, "cuts": CUTS}


def build(work: Workspace) -> Component:
    bundle = work.bundle
    classifier = CharacterClassifier(bundle)
    labels = classifier.alphabet.labels
    prior = LanguageModel(bundle, classifier.alphabet).prior("")
    common = np.argsort(-prior, kind="stable")[:CHARACTERS].tolist()
    templates = load_templates(work.sources, core_characters(work.sources))
    classes = [c for c in common if labels[c] in templates]
    hand = Hand(templates, [labels[c] for c in classes]).styled(STRANGER_STYLE)

    frequencies = np.exp(FLATTENING * prior[classes].astype(np.float64))
    transformation = fit_transformation(*_cuts(classifier, hand, classes, frequencies, work))

    scores = _scores(classifier, [hand.write_many(labels[c], work.seed, SAMPLES) for c in classes])
    files = {FILE: pack_arrays(confusion_arrays(scores, np.repeat(classes, SAMPLES), labels))}
    settings = {"transformation": transformation._asdict(), "recipe": RECIPE}
    return Component(COMPONENT, files, settings, work.sources.notices(*TEMPLATE_PACKAGES))


def _cuts(
    classifier: CharacterClassifier, hand: Hand, classes: Sequence[int], frequencies: Doubles, work: Workspace
) -> tuple[Scores, Classes]:
    """The scores and the truths of right and wrong cuts, in turn."""
    rng = np.random.default_rng([work.seed, 6])
    labels = classifier.alphabet.labels
    rows = []
    truths = []
    for three in rng.choice(classes, (work.sized(CUTS, 200), 3), p=frequencies / frequencies.sum()).tolist():
        rows.append(right_and_wrong_cut([hand.write(labels[c], int(rng.integers(2**31))) for c in three], rng))
        truths += [three[1], NO_CHARACTER]
    return _scores(classifier, rows), np.array(truths, np.int32)


def _scores(classifier: CharacterClassifier, inks: Sequence[tuple[Ink, Ranges]]) -> Scores:
    """Of every run of points of every ink, with all classes open and equally likely."""
    points = np.concatenate([ink.points for ink, _ in inks])
    down = np.concatenate([ink.down for ink, _ in inks])
    whole, places = end_to_end(points, down, np.cumsum([len(ink) for ink, _ in inks]))
    runs = np.concatenate([own + first for (_, own), first in zip(inks, places[:, 0], strict=True)])
    flat = np.zeros(len(classifier.alphabet), np.float32)
    batches = np.array_split(runs, 1 + len(runs) // 128)
    return joined([classifier.score(classifier.observe(whole, batch), flat, CANDIDATES) for batch in batches])
