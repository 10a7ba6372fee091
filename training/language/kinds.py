"""Builds every kind of text besides prose."""

from itertools import islice

from inkmesh.base.alphabet import is_han
from inkmesh.language.groups import START
from inkmesh.language.kinds import ONE_CHARACTER, Kinds
from inkmesh_training.glyphs.sets import character_sets
from inkmesh_training.language import han
from inkmesh_training.language.automata import Weights, flattened, mixture, one_character, trie
from inkmesh_training.language.figures import figure_automata
from inkmesh_training.language.latin import latin_automata
from inkmesh_training.language.marks import mark_shares, prose_marks
from inkmesh_training.language.scripts import Scripts, character_forms, symbols_of
from inkmesh_training.language.situations import Situation, kinds_of, situation_tables
from inkmesh_training.language.sources import (
    cantonese_words,
    name_table,
    opencc_table,
    personal_names,
    word_frequencies,
)
from inkmesh_training.sources import Sources
from inkmesh_training.sources.words import word_list

WORD_FLATTENING = 0.6  # A word that is written alone is seldom one of the commonest.
JAPANESE_WORDS = 60_000
LEAST_CANTONESE_COUNT = 400  # The source gives most rare characters a made-up count below this.


def build_kinds(sources: Sources, in_text: Weights) -> Kinds:
    """`in_text` is the frequency of each Han token of the trigrams, by its simplified form."""
    sets = character_sets(sources)
    symbols = symbols_of(sources, Scripts(sources, sets["gb1"]), in_text.keys())
    traditional = {word: count for word, count in cantonese_words(sources).items() if count >= LEAST_CANTONESE_COUNT}
    cantonese = han.folded({word: count for word, count in traditional.items() if all(map(is_han, word))}, symbols)
    japanese = dict(islice(word_frequencies(sources, "ja").items(), JAPANESE_WORDS))
    words = word_list(sources)
    surnames, given = _name_parts(sources, symbols)
    frequencies = mixture(
        (0.85, in_text),
        (0.12, han.folded(han.character_counts(word_frequencies(sources, "zh")), symbols)),
        (0.015, han.character_counts(cantonese)),
        (0.015, given),
    )
    flat = han.any_character(frequencies, sets, symbols)
    marks = mark_shares(Situation(START, spaced=False, amid_han=False))
    marks = {mark: share for mark, share in marks.items() if not (mark.isascii() and mark.isalnum())}
    name = han.personal_name(surnames, given, in_text, flat)
    taiwan = {term: 1.0 for terms in opencc_table(sources, "TWPhrases").values() for term in terms}
    automata = {
        ONE_CHARACTER: one_character(han.lone_character(in_text, flat, marks, sets)),
        "common": one_character(han.character_counts(in_text)),
        "rare": one_character(flat),
        "word": trie(flattened(words, WORD_FLATTENING)),
        "name": name,
        "name alone": name,
        "announced name": han.announced_name(name),
        "cantonese": han.cantonese(cantonese),
        "taiwan": trie(han.folded(taiwan, symbols)),
        "kana": han.kana(japanese, sets),
        **latin_automata(sources, words),
        **figure_automata(),
    }
    in_words = han.character_counts({word: count for word, count in traditional.items() if len(word) > 1})
    standard = {*sets["tgh"], *sets["gb1"], *sets["gb2"]}
    forms = character_forms(sources, symbols, standard, in_words, han.character_counts(japanese))
    return Kinds.of(situation_tables(), prose_marks(), forms, kinds_of(automata))


def _name_parts(sources: Sources, symbols: dict[str, str]) -> tuple[Weights, Weights]:
    """Surnames, and the characters of given names."""
    mainland, taiwan = (name_table(sources, locale, "last_names") for locale in ("zh_CN", "zh_TW"))
    surnames = han.folded(mixture((0.9, mainland), (0.1, taiwan)), symbols)
    tables = [(locale, f"first_names_{sex}") for locale in ("zh_CN", "zh_TW") for sex in ("male", "female")]
    popular = mixture(*((1, name_table(sources, locale, table)) for locale, table in tables))
    return surnames, han.folded(han.given_characters(personal_names(sources), surnames, popular), symbols)
