"""A bundle's models, loaded once, and the choice of a reader for a request."""

from dataclasses import replace
from pathlib import Path

from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.words import WordClassifier
from inkmesh.decoding.decoder import Decoder
from inkmesh.decoding.language import LanguageModel
from inkmesh.decoding.model import DecoderModel
from inkmesh.ink.ink import Ink
from inkmesh.query import Query
from inkmesh.reading.characters import CharacterReader
from inkmesh.reading.texts import TextReader
from inkmesh.results import Candidate
from inkmesh.stages import Stages
from model_store import Bundle


class Reader:
    def __init__(self, bundle: Bundle, ocr_model: Path | None = None, stages: Stages | None = None) -> None:
        stages = stages or Stages()
        self.classifier = CharacterClassifier(bundle, stages)
        self.language = LanguageModel(bundle, self.classifier.alphabet)
        self.ocr = None
        if ocr_model is not None:
            from inkmesh.ocr import OcrModel  # It needs Pillow, which is slow to import.

            self.ocr = OcrModel(ocr_model, self.classifier.alphabet)
        model = DecoderModel.load(bundle)
        self.decoder = Decoder(replace(model, settings=model.settings.under(stages)), self.classifier, self.language)
        self.characters = CharacterReader(bundle, self.classifier, self.language, self.ocr)
        words = WordClassifier(bundle, model.words) if stages.holistic else None
        self.texts = TextReader(self.decoder, self.characters, words, self.ocr, stages.analytic)

    def read(self, ink: Ink, query: Query) -> list[Candidate]:
        """The best readings of cleaned ink that has at least one point."""
        if query.mode != "character":
            return self.texts.read(ink, query)
        if query.lexicon is not None:
            self.decoder.task(query, "ink")  # Warns of the entries that are left out.
        return self.characters.read(ink, query)
