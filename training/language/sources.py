"""The pinned packages that only the language model and synthetic text come from, and their readers."""

import ast
import gzip
from collections import Counter

import msgpack

from inkmesh_training.sources import Package, Sources
from inkmesh_training.sources.catalogue import JIEBA, OPENCC

MINIATURE_CENTIBELS = 400  # A miniature has only the words that are commoner than one in 10,000.
LIBIME = Package(
    registry="debian",
    name="libime-data-language-model",
    version="1.0.16-1",
    file="libime-data-language-model_1.0.16-1_amd64.deb",
    sha256="a9363f915fbefc8ae1ddab3a8147b6c77fdeaa8adb8ab580bc130601d1539665",
    licence="LGPL-2.1-or-later",
    licence_file="usr/share/doc/libime-data-language-model/copyright",
    licence_phrase="data/table.tar.gz Copyright: 2015-2022, CSSlayer <wengxt@gmail.com> License: LGPL-2.1+",
    credit="The trigrams of the language component are a changed form of the language model of libime "
    "(https://github.com/fcitx/libime), copyright CSSlayer, and stay under the GNU Lesser General Public "
    "License, version 2.1 or later (https://www.gnu.org/licenses/old-licenses/lgpl-2.1.html). "
    "training/language in inkmesh rebuilds them from that package.",
)
WORDFREQ = Package(
    registry="pypi",
    name="wordfreq",
    version="3.1.1",
    file="wordfreq-3.1.1-py3-none-any.whl",
    sha256="4b1c6ecffc6198be3396d5cf871c4423ca71c907c231348d352dd54d62b97473",
    licence="Apache-2.0, data CC-BY-SA-4.0",
    licence_file="*.dist-info/LICENSE.txt",
    licence_phrase="Apache License, Version 2.0",
    credit="Word frequencies are derived from the data of wordfreq by Robyn Speer "
    "(https://github.com/rspeer/wordfreq), under the Creative Commons Attribution-ShareAlike 4.0 licence "
    "(https://creativecommons.org/licenses/by-sa/4.0/). wordfreq draws on Google Books Ngrams "
    "(http://books.google.com/ngrams), the Leeds Internet Corpus, Wikipedia, ParaCrawl, OPUS OpenSubtitles 2018 "
    "(data from OpenSubtitles), and the freely available SUBTLEX word lists of Marc Brysbaert and others.",
)
WAMERICAN = Package(
    registry="debian",
    name="wamerican",
    version="2020.12.07-2",
    file="wamerican_2020.12.07-2_all.deb",
    sha256="c8f8e2b2ad0d37bfdd41f0e40f1e4c8e5f907467d768a1d3698b164e9617f0b4",
    licence="SCOWL's permissive terms",
    licence_file="usr/share/doc/wamerican/copyright",
    licence_phrase="Permission to use, copy, modify, distribute and sell these word lists",
)
RIME_CANTONESE = Package(
    registry="debian",
    name="rime-data-jyut6ping3",
    version="0.0~git20230209.e0295fa-2~deb12u1",
    file="rime-data-jyut6ping3_0.0~git20230209.e0295fa-2~deb12u1_amd64.deb",
    sha256="e7d0bbe46765428c731094d7d4f5882755eb0f6732cb08147c6fc89381353e97",
    licence="CC-BY-4.0",
    licence_file="usr/share/doc/rime-data-jyut6ping3/copyright",
    licence_phrase="License: CC-BY-4.0",
    credit="Counts of Cantonese words and of rare characters are derived from essay-cantonese.txt of "
    "rime-cantonese (https://github.com/rime/rime-cantonese).",
)
FAKER = Package(
    registry="pypi",
    name="Faker",
    version="40.83.0",
    file="faker-40.83.0-py3-none-any.whl",
    sha256="0e801b48607cb527c5b8758fb69f07fd5e627ac022e86882fbfb97e7db4273dc",
    licence="MIT",
    licence_file="*.dist-info/licenses/LICENSE.txt",
    licence_phrase="Permission is hereby granted, free of charge",
)


def word_frequencies(sources: Sources, language: str) -> dict[str, float]:
    """wordfreq's words in lower case, commonest first, each with its share of running text."""
    packed = gzip.decompress(sources.read(WORDFREQ, f"wordfreq/data/large_{language}.msgpack.gz"))
    _, *buckets = msgpack.unpackb(packed)  # Bucket n holds the words whose frequency is n centibels below 1.
    buckets = buckets if sources.only_han is None else buckets[:MINIATURE_CENTIBELS]
    return {word: 10 ** (-rank / 100) for rank, words in enumerate(buckets) for word in words}


def english_words(sources: Sources) -> dict[str, float]:
    """The words of `word_frequencies` that have only ASCII letters and apostrophes."""
    words = word_frequencies(sources, "en")
    return {word: share for word, share in words.items() if word.isascii() and word.replace("'", "").isalpha()}


def english_spellings(sources: Sources) -> list[str]:
    """A dictionary's words, with the capitals that names and abbreviations have."""
    return sources.read(WAMERICAN, "usr/share/dict/american-english").decode().split()


def cantonese_words(sources: Sources) -> dict[str, int]:
    """Words and characters in traditional forms, with their counts."""
    lines = sources.read(RIME_CANTONESE, "*/essay-cantonese.txt").decode().splitlines()
    return {word: int(count) for word, _, count in (line.partition("\t") for line in lines) if count.isdigit()}


def personal_names(sources: Sources) -> dict[str, int]:
    """The entries of jieba's dictionary that are tagged as names, some of them wrongly, with their counts."""
    rows = map(str.split, sources.read(JIEBA, "*/jieba/dict.txt").decode().splitlines())
    return {word: int(count) for word, count, tag in rows if tag in ("nr", "nrfg")}


def name_table(sources: Sources, locale: str, table: str) -> Counter[str]:
    """One of Faker's tables of names, such as `last_names` of `zh_CN`, with its weights. No code of it is run."""
    module = ast.parse(sources.read(FAKER, f"faker/providers/person/{locale}/__init__.py"))
    value = next(
        node.value
        for node in ast.walk(module)
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == table
    )
    if isinstance(value, ast.Call):  # An OrderedDict of names and weights.
        return Counter(dict(ast.literal_eval(value.args[0])))
    return Counter(ast.literal_eval(value))


def opencc_table(sources: Sources, name: str) -> dict[str, list[str]]:
    """One of OpenCC's dictionaries: each key's other spellings, the usual one first."""
    lines = sources.read(OPENCC, f"opencc/dictionary/{name}.txt").decode().splitlines()
    return {key: spellings for key, *spellings in map(str.split, lines)}
