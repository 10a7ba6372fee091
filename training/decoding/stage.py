"""Train the decoder on synthesised words and lines."""

from dataclasses import replace

import numpy as np

from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.confusions import Confusions
from inkmesh.classifiers.transformation import Transformation
from inkmesh.language import LanguageModel
from inkmesh.language.grammar import PINYIN, Grammars
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.model import DecoderModel
from inkmesh.lattice.placement import placement_table
from inkmesh.lattice.shapes import Shapes
from inkmesh.rows.classes import ClassVectors
from inkmesh.rows.network import RowNetwork
from inkmesh_model_store import Component
from inkmesh_training.decoding.placement import fit_placement
from inkmesh_training.decoding.start import INK, PICTURE, PULL
from inkmesh_training.decoding.weights import labelled_lattice, learn_weights
from inkmesh_training.glyphs.sets import MARKS, core_characters
from inkmesh_training.language.sampling import sample_sentences
from inkmesh_training.sources.words import WORD_SETS, pinyin_syllables, word_list
from inkmesh_training.synthesis.scribe import Scribe
from inkmesh_training.synthesis.style import STRANGER_STYLE
from inkmesh_training.workspace import Workspace

LINES = 1000
KINDS = ("prose", "word", "character", "name", "note", "word", "latin", "number")  # Of the lines, in turn.


def build(work: Workspace) -> Component:
    bundle = work.bundle
    scribe = Scribe.load(work.sources, list(dict.fromkeys(core_characters(work.sources) + MARKS)))
    classifier = CharacterClassifier(bundle)
    alphabet = classifier.alphabet
    language = LanguageModel(bundle, alphabet)
    words = list(word_list(work.sources))
    lists = {name: words[:size] for name, size in WORD_SETS.items()} | {PINYIN: pinyin_syllables(work.sources)}
    placement = fit_placement(scribe.hand, [label for label in alphabet.labels if label in scribe.hand], work.seed)
    shapes = Shapes(RowNetwork(bundle, "ink"), ClassVectors(bundle, alphabet), Transformation.load(bundle), INK)
    grammars = Grammars(alphabet, language, lists, INK.unlisted_cost)
    placements = placement_table(placement, alphabet.labels)
    decoder = Decoder(shapes, language, grammars, placements, Confusions.load(bundle, alphabet))
    count = work.sized(LINES, 24)
    rng = np.random.default_rng([work.seed, 5])
    # The models read their own hand without fault, which would teach the weights to trust them alone.
    stranger = scribe.with_sentences(sample_sentences(language, count // 2, rng)).in_style(STRANGER_STYLE)
    lines = (stranger.write(stranger.text(KINDS[at % len(KINDS)], rng), rng) for at in range(count))
    lattices = [found for line in lines if (found := labelled_lattice(classifier, decoder, line.with_spaces, line.ink))]
    settings = {"ink": replace(INK, weights=learn_weights(decoder, lattices, PULL)), "picture": PICTURE}
    built = DecoderModel(settings, placement, lists).component(Scribe.notices(work.sources))
    return replace(built, settings={**built.settings, "recipe": {"lines": count, "pull": PULL}})
