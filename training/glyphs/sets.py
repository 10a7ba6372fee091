"""Which characters each set holds."""

import string
import unicodedata

from inkmesh_training.sources import Sources
from inkmesh_training.sources.unihan import unihan_field
from inkmesh_training.sources.words import taiwan_forms, traditional_forms

CHINESE_PUNCTUATION = "，。、；：？！“”‘’（）《》〈〉【】「」『』〔〕…—·"
OTHER_SYMBOLS = "￥€£¢§°℃‰±×÷≠≈≤≥∞√∑∏∫∵∴∈∩∪⊥∠≌∽≡←↑→↓△▽○◎□◇☆※♂♀①②③④⑤⑥⑦⑧⑨⑩αβγδεθλμπσφωΩ"
TONED_VOWELS = "üāáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ"
CIRCLED_NUMBERS = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳"
# Marks that only repeat the shape of a symbol, such as ✓ for √ and Δ for △, are left out.
MARKS = "〇々" + CIRCLED_NUMBERS + "←↑→↓↔↗↘⇒⇐⇔⇌∵∴∀∃∂∇∅∉⊂⊃⊆⊇⊕⊗⊙∝∮∬ζηξρτψΓ〖〗"
# The forms that radicals take inside characters, then the simplified radicals.
RADICAL_FORMS = "乚亻刂㔾彑忄㣺扌攵旡歺氵氺灬爫丬牜犭礻𥫗糹罒耂艹衤覀訁𧾷辶阝釒镸飠户青黑"
SIMPLIFIED_RADICALS = "纟见讠贝车钅长门韦页风飞饣马鱼鸟卤麦黄黾齐齿龙龟"
KANA = "".join(map(chr, [*range(0x3041, 0x3097), *range(0x30A1, 0x30FB)])) + "ーゝゞヽヾ"
ZHUYIN = "".join(map(chr, range(0x3105, 0x312A))) + "ˊˇˋ˙"


def character_sets(sources: Sources) -> dict[str, str]:
    """Each set's characters. Sets overlap; `tones` holds what pinyin needs beside the letters."""
    core = _core_sets(sources)
    tgh = "".join(unihan_field(sources, "kTGH"))
    big5 = _distinct(core["big5"], *unihan_field(sources, "kBigFive"))
    hkscs = "".join(unihan_field(sources, "kHKSCS"))
    kangxi_radicals = unicodedata.normalize("NFKC", _between("\u2f00", "\u2fd5"))
    others = {
        "marks": MARKS,
        "kana": KANA,
        "zhuyin": ZHUYIN,
        "radicals": _distinct(kangxi_radicals, RADICAL_FORMS, SIMPLIFIED_RADICALS),
        "tgh": tgh,
        "big5-full": big5,
        "hkscs": hkscs,
        "cjk": _distinct(_between("\u4e00", "\u9fff"), _between("\u3400", "\u4dbf"), tgh, big5, hkscs),
    }
    return core | _covered(sources, others)


def all_characters(sources: Sources) -> str:
    """Every character of every set, once, in the order of the classes. The core characters come first."""
    return _distinct(*character_sets(sources).values())


def core_characters(sources: Sources) -> str:
    """The first 9,100 classes, which every bundle has in this order."""
    return _distinct(*_core_sets(sources).values())


def _core_sets(sources: Sources) -> dict[str, str]:
    gb1 = _code_range("gb2312", 0xB0A1, 0xD7F9)
    sets = {
        "gb1": gb1,
        "gb2": _code_range("gb2312", 0xD8A1, 0xF7FE),
        "big5": _code_range("cp950", 0xA440, 0xC67E),
        "tradgb1": _traditional(sources, gb1),
        "letters": string.ascii_letters,
        "digits": string.digits,
        "symbols": string.punctuation + CHINESE_PUNCTUATION + OTHER_SYMBOLS,
        "tones": TONED_VOWELS,
    }
    return _covered(sources, sets)


def _covered(sources: Sources, sets: dict[str, str]) -> dict[str, str]:
    return {name: "".join(filter(sources.cover, characters)) for name, characters in sets.items()}


def _code_range(encoding: str, first: int, last: int) -> str:
    decoded = (code.to_bytes(2).decode(encoding, "ignore") for code in range(first, last + 1))
    return "".join(character for character in decoded if len(character) == 1 and not character.isascii())


def _traditional(sources: Sources, simplified: str) -> str:
    """The traditional forms that differ from the given characters, as far as Big5 has them."""
    forms, taiwan = traditional_forms(sources), taiwan_forms(sources)
    found = (taiwan.get(form, form)[0] for character in simplified for form in forms.get(character, ""))
    known = set(simplified)
    return "".join(dict.fromkeys(c for c in found if c not in known and c.encode("big5", "ignore")))


def _between(first: str, last: str) -> str:
    return "".join(map(chr, range(ord(first), ord(last) + 1)))


def _distinct(*texts: str) -> str:
    return "".join(dict.fromkeys("".join(texts)))
