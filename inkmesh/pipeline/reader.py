"""A bundle's models, loaded once, and the choice of a reader for a request."""

from dataclasses import replace
from pathlib import Path

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.base.stages import Stages
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.partial import PartialScorer
from inkmesh.classifiers.prefixes import PrefixModel
from inkmesh.classifiers.runtime import open_graph
from inkmesh.classifiers.scorer import Scorer
from inkmesh.classifiers.words import WordClassifier
from inkmesh.ink.ink import Ink
from inkmesh.language import LanguageModel
from inkmesh.language.grammar import LATIN_SETS
from inkmesh.lattice.confidence_model import ConfidenceModel
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.model import DecoderModel
from inkmesh.lattice.picture_model import picture_decoder
from inkmesh.pipeline.characters import CharacterReader
from inkmesh.pipeline.single_model import SingleModel
from inkmesh.pipeline.texts import TextReader
from inkmesh_model_store import Bundle


class Reader:
    def __init__(self, bundle: Bundle, ocr_model: Path | None = None, stages: Stages | None = None) -> None:
        stages = stages or Stages()
        self.classifier = CharacterClassifier(bundle, stages)
        self._painstaking = self.classifier.painstaking()
        self.language = LanguageModel(bundle, self.classifier.alphabet)
        self.ocr = None
        if ocr_model is not None:
            from inkmesh.ocr import OcrModel  # It needs Pillow, which is slow to import.

            self.ocr = OcrModel(ocr_model, self.classifier.alphabet)
        model = DecoderModel.load(bundle)
        model = replace(model, settings=model.settings.under(stages))
        confidence = ConfidenceModel.load(bundle, self.classifier.alphabet, stages)
        self.decoder = Decoder(model, self.classifier.alphabet, self.language, confidence)
        self.picture_decoder = picture_decoder(self.decoder, bundle, self.classifier.alphabet, stages)
        self.paper = open_graph(bundle, "paper", "network.onnx") if "paper" in bundle.components else None
        self.prefixes = PrefixModel(bundle, self.classifier.alphabet) if "partial" in bundle.components else None
        self.characters = CharacterReader(bundle, self.classifier, self.language, self.decoder.grammars, self.ocr)
        words = WordClassifier(bundle, model.words) if stages.holistic else None
        singles = SingleModel.load(bundle)
        self.texts = TextReader(
            self.classifier, self.decoder, self.characters, singles, words, self.ocr, stages.analytic
        )

    def read(self, ink: Ink, query: Query, scorer: Scorer | None = None) -> list[Candidate]:
        """The best readings of cleaned ink that has at least one point. `scorer` may be a writer's profile."""
        scorer = scorer or self._classifier_for(query)
        if query.partial and self.prefixes:
            scorer = PartialScorer(scorer, self.prefixes)
        elif query.partial:
            query.warnings.append("partial: this bundle lacks that component, so every character counts as finished")
            query = replace(query, partial=False)
        if query.mode != "character":
            return self.texts.read(ink, query, scorer)
        return self.characters.read(ink, query, scorer)

    def _classifier_for(self, query: Query) -> CharacterClassifier:
        """The shape scorer earns its time on unfinished characters and among signs, but not on whole Han ones."""
        is_only_signs = query.sets is not None and query.sets <= LATIN_SETS
        return self._painstaking if query.partial or is_only_signs else self.classifier
