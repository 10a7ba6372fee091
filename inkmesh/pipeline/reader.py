"""A bundle's models, loaded once, and the choice of a reader for a request."""

from pathlib import Path

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.base.stages import Stages
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.confusions import Confusions
from inkmesh.classifiers.partial import PartialScorer
from inkmesh.classifiers.prefixes import PrefixModel
from inkmesh.classifiers.runtime import open_graph
from inkmesh.classifiers.scorer import Scorer
from inkmesh.classifiers.transformation import Transformation
from inkmesh.classifiers.words import WordClassifier
from inkmesh.ink.ink import Ink
from inkmesh.language import LanguageModel
from inkmesh.language.grammar import LATIN_SETS, Grammars
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.model import DecoderModel
from inkmesh.lattice.placement import placement_table
from inkmesh.lattice.shapes import Shapes
from inkmesh.pipeline.characters import CharacterReader
from inkmesh.pipeline.texts import TextReader
from inkmesh.rows.classes import ClassVectors
from inkmesh.rows.network import KINDS, RowNetwork
from inkmesh_model_store import Bundle

PAPER_NETWORK = "paper", "network.onnx"  # Its component and its file.


class Reader:
    def __init__(self, bundle: Bundle, ocr_model: Path | None = None, stages: Stages | None = None) -> None:
        stages = stages or Stages()
        self.classifier = CharacterClassifier(bundle, stages)
        self._thorough = self.classifier.thorough()
        self.language = LanguageModel(bundle, self.classifier.alphabet)
        self.ocr = None
        if ocr_model is not None:
            from inkmesh.ocr import OcrModel  # It needs Pillow, which is slow to import.

            self.ocr = OcrModel(ocr_model, self.classifier.alphabet)
        model = DecoderModel.load(bundle)
        alphabet = self.classifier.alphabet
        transformation = Transformation.load(bundle) if stages.transformation else None
        confusions = Confusions.load(bundle, alphabet) if stages.confusions else None
        grammars = Grammars(alphabet, self.language, model.lists, model.settings["ink"].unlisted_cost)
        placements = placement_table(model.placement, alphabet.labels)
        vectors = ClassVectors(bundle, alphabet)

        def decoder_of(kind: str) -> Decoder:
            settings = model.settings[kind].under(stages)
            shapes = Shapes(RowNetwork(bundle, kind), vectors, transformation, settings)
            return Decoder(shapes, self.language, grammars, placements, confusions)

        self.decoder, self.picture_decoder = map(decoder_of, KINDS)
        self.paper = open_graph(bundle, *PAPER_NETWORK)
        self.prefixes = PrefixModel(bundle, self.classifier.alphabet)
        self.characters = CharacterReader(bundle, self.classifier, self.language, grammars, self.ocr)
        words = WordClassifier(bundle, model.words) if stages.holistic else None
        self.texts = TextReader(
            self.classifier, self.decoder, self.characters, words, model.lists, self.ocr, stages.analytic
        )

    def read(self, ink: Ink, query: Query, scorer: Scorer | None = None) -> list[Candidate]:
        """The best readings of cleaned ink that has at least one point. `scorer` may be a writer's profile."""
        scorer = scorer or self._classifier_for(query)
        if query.partial:
            scorer = PartialScorer(scorer, self.prefixes)
        if query.mode != "character":
            return self.texts.read(ink, query, scorer)
        return self.characters.read(ink, query, scorer)

    def _classifier_for(self, query: Query) -> CharacterClassifier:
        """The shape scorer earns its time on unfinished characters and among signs, but not on whole Han ones."""
        is_only_signs = query.sets is not None and query.sets <= LATIN_SETS
        return self._thorough if query.partial or is_only_signs else self.classifier
