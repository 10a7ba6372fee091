"""The training stage that builds the `language` component."""

import numpy as np
from tqdm import tqdm

from inkmesh.language.storage import COMPONENT, StoredModel, Vocabulary
from inkmesh.language.trigrams import Trigram
from inkmesh_model_store import Component
from inkmesh_training.language.characters import character_trigram
from inkmesh_training.language.kenlm import read_kenlm
from inkmesh_training.language.kinds import build_kinds
from inkmesh_training.language.sources import FAKER, LIBIME, RIME_CANTONESE, WAMERICAN, WORDFREQ
from inkmesh_training.language.symbols import FOLLOWERS
from inkmesh_training.language.vocabulary import build_lexicon
from inkmesh_training.language.words import word_trigram
from inkmesh_training.sources import Sources
from inkmesh_training.sources.catalogue import JIEBA, OPENCC, PYPINYIN, UNICODE
from inkmesh_training.workspace import Workspace

CHARACTER_TRIPLES = 2_600_000
PACKAGES = LIBIME, OPENCC, WORDFREQ, WAMERICAN, RIME_CANTONESE, FAKER, JIEBA, PYPINYIN, UNICODE


def build(work: Workspace) -> Component:
    """The result does not depend on the seed."""
    return with_kinds(work.sources, *build_trigrams(work.sources))


def build_trigrams(sources: Sources) -> tuple[Vocabulary, Trigram, Trigram]:
    """The model of prose: its vocabulary, and the trigrams of characters and of words."""
    with tqdm(desc="trigrams", total=3, leave=False) as bar:
        source_words, source = read_kenlm(sources.read(LIBIME, "*/libime/zh_CN.lm"))
        named = {word for history, followers in FOLLOWERS.items() for word in (*history, *followers)}
        source_words = [word if word in named or sources.cover(word) else "" for word in source_words]
        lexicon = build_lexicon(sources, source_words)
        bar.update()
        words = word_trigram(source_words, source, lexicon)
        bar.update()
        characters = character_trigram(words, lexicon.vocabulary)
        characters.prune(2, CHARACTER_TRIPLES)
    return lexicon.vocabulary, characters.packed(), words.packed()


def with_kinds(sources: Sources, vocabulary: Vocabulary, characters: Trigram, words: Trigram) -> Component:
    """The whole component."""
    frequencies = np.exp(characters.alone[vocabulary.token], dtype=np.float64)
    in_text = dict(zip(map(chr, vocabulary.code_points.tolist()), frequencies.tolist(), strict=True))
    stored = StoredModel(vocabulary, characters, words, build_kinds(sources, in_text))
    return Component(COMPONENT, stored.files(), sources=sources.notices(*PACKAGES))
