"""Words with their counts, pinyin syllables, and the simplified and traditional forms of characters."""

import json
import unicodedata
from collections import Counter

from inkmesh_training.sources.catalogue import JIEBA, OPENCC, PYPINYIN
from inkmesh_training.sources.packages import Sources

WORD_SETS = {"words-8888": 8888, "words-17366": 17366, "words-44208": 44208}
LONGEST_WORD = 12
TONE_MARKS = "\u0304\u0301\u030c\u0300"


def word_counts(sources: Sources) -> dict[str, int]:
    """Every entry of jieba's dictionary, single characters too."""
    rows = (line.split() for line in sources.read(JIEBA, "*/jieba/dict.txt").decode().splitlines())
    return {word: int(count) for word, count, *_ in rows if sources.cover(word)}


def word_list(sources: Sources) -> dict[str, int]:
    """The commonest words of 2 to 12 GB2312 characters, in order. Each word set is a prefix of it."""
    counts = word_counts(sources)
    fitting = [word for word in counts if 2 <= len(word) <= LONGEST_WORD and _is_gb2312_han(word)]
    fitting.sort(key=lambda word: (-counts[word], word))
    return {word: counts[word] for word in fitting[: max(WORD_SETS.values())]}


def character_readings(sources: Sources) -> dict[str, list[str]]:
    """Each character's pinyin readings with tone marks, the usual one first."""
    table = json.loads(sources.read(PYPINYIN, "pypinyin/pinyin_dict.json"))
    return {chr(int(code)): readings.split(",") for code, readings in table.items()}


def pinyin_syllables(sources: Sources) -> list[str]:
    """Every syllable that some GBK character is read as, in the neutral tone and the four marked ones."""
    bare = Counter(
        _without_tone(reading)
        for character, readings in character_readings(sources).items()
        if character.encode("gbk", "ignore")
        for reading in readings
    )
    # Leaves out the interjections m, n, ng, hm, hng and ê, which have no vowel to mark.
    syllables = sorted(syllable for syllable in bare if set(syllable) & set("aeiouü"))
    return [_with_tone(syllable, mark) for syllable in syllables for mark in ("", *TONE_MARKS)]


def traditional_forms(sources: Sources) -> dict[str, str]:
    """For a simplified character, all its traditional forms, the usual one first."""
    return _opencc_table(sources, "STCharacters")


def simplified_forms(sources: Sources) -> dict[str, str]:
    """For a traditional character, all its simplified forms, the usual one first."""
    return _opencc_table(sources, "TSCharacters")


def taiwan_forms(sources: Sources) -> dict[str, str]:
    """For the few traditional characters that Taiwan and Big5 write otherwise (爲 as 為), that form."""
    return _opencc_table(sources, "TWVariants")


def _opencc_table(sources: Sources, name: str) -> dict[str, str]:
    lines = sources.read(OPENCC, f"opencc/dictionary/{name}.txt").decode().splitlines()
    return {character: "".join(forms) for character, *forms in map(str.split, lines)}


def _is_gb2312_han(word: str) -> bool:
    return all(character.encode("gb2312", "ignore") >= b"\xb0" for character in word)


def _without_tone(reading: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFD", reading) if letter not in TONE_MARKS)
    return unicodedata.normalize("NFC", "".join(letters))


def _with_tone(syllable: str, mark: str) -> str:
    """The mark goes on a or e, on the o of ou, and otherwise on the last vowel."""
    first_choices = [syllable.index(vowel) for vowel in ("a", "e", "ou") if vowel in syllable]
    place = first_choices[0] if first_choices else max(map(syllable.rfind, "iouü"))
    return unicodedata.normalize("NFC", syllable[: place + 1] + mark + syllable[place + 1 :])
