"""The kinds of text that people write by hand: words, prose, notes, English, numbers and codes."""

import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Rng = np.random.Generator

PAUSES = "，，，，，，、、。。..：；,"
ENDINGS = "。。。...，，：：？！；…"
BRACKETS = ("()", "()", "()", "()", "（）", "“”", "《》", "[]", "「」", "【】", '""', "‘’", "<>", "{}")
LINKS = "→→→++--//==×÷<>≤≥≠≈~&—·*⇒←↑↓∈∵∴"
LIST_MARKERS = "#. #. #. #、 (#) (#) #) #.# [#] A. a) (a) A#. A： · - * □ ☑"
CIRCLED = "①①②②③③④④⑤⑥⑦⑧⑨⑩"
UNITS = (
    "kg g mg t m cm mm km ml mL L s ms h min Hz kHz MHz V mA W kW GB MB KB % % % % ℃ ° px k m2 m/s km/h am pm "
    "元 元 元 个 年 月 日 号 岁 次 分 米 万 点 页 人 室 楼 斤 条 位"
)
# `#` is a digit, `N` a whole number, `A` a capital and `a` a small letter. `U` is a unit.
NUMBER_FORMS = (
    "N", "N", "N", "N", "N.#", "N.#", "N.##", "N.##", "#.###", "-N", "NU", "NU", "NU", "N.#U", "N.##U", "N U",
    "#:##", "##:##", "##:##:##", "N,###", "N,###.##", "#,###,###", "1##########", "1## #### ####", "0###-#######",
    "20##-##-##", "19##.#.##", "20##/#/##", "20##年N月N日", "N月N日", "N/N", "N-N", "N-#-N", "N~N", "第N章", "第N号",
    "￥N.##", "$N", "N+N=N", "N×N", "N-N=N", "N÷#", "(N,N)", "[N,N]", "N N", "N N N", "N,N,N", "########", "No.N",
    "AN", "A-N", "AA####", "A#A#A#", "aN", "a=N", "a(a)", "A(a)=Na", "a+a", "a<N", "a=Na+N", "A.A", "AAA-N", "a/a",
)  # fmt: skip
# `^` is a raised digit, `_` a lowered one and `G` a Greek letter.
FORMULA_FORMS = (
    "Nm^", "Ncm^", "N.#m^", "Nkm^", "N^", "10^", "#.#×10^", "10⁻^", "a^", "A^", "a^+a^", "(a+#)^", "Na^", "A⁻¹", "Aᵀ",
    "aⁿ", "eˣ", "Nᵏ", "a_", "A_", "a_,a_", "a__", "aᵢ", "Aₙ", "aᵢⱼ", "aₖ", "A_A", "AA_", "A_AA_", "Aa^⁺", "a_^",
    "A,A", "a,a", "a×a", "a>a", "a≥#", "a≠#", "A=A", "|A|", "a∈A", "A(a)", "AA=A", "G", "G", "G_", "G=N", "aa", "aaa",
    "#", "#", "0", "1", "###", "a(a,a)", "A'", "A*",
)  # fmt: skip
# `V` is a variable and `F` a function.
TERM_FORMS = (
    "V", "V", "V", "V", "V", "#", "#", "0", "1", "1", "N", "#V", "#V", "VV", "V^", "V^", "V_", "V_", "Vᵢ", "Vₙ", "Vⁿ",
    "F(V)", "F(V)", "F(V)", "F(V)", "F(V)", "F(#)", "F(V_)", "F(V,V)", "F(V+#)", "F'(V)", "F_(V)", "F[F(V)]", "|V|",
    "|F(V)|", "(V-#)", "(V+V)^", "(#)", "(1)", "(2)", "[V,V]", "V/V", "#/#", "dV", "∫F(V)dV", "∑Vᵢ", "+∞", "A⁻¹", "Aᵀ",
    "eˣ", "sinV", "cosV", "lnV", "{V}", "AA", "AAA",
)  # fmt: skip
OPERATORS = "======+++++-----,,×·<>≤≥≠∈→⇒"
LONE_FORMS = ("#", "#", "#", "1", "1", "0", "##", "A", "A", "a", "a", "：", "，", "、", "/", "a(a)")
POOLS = {"#": string.digits, "A": string.ascii_uppercase, "a": string.ascii_lowercase}
POOLS |= {"^": "⁰¹²²²²²³³³⁴⁵⁶⁷⁸⁹", "_": "₀₀₁₁₁₂₂₂₂₃₃₄₅₆₇₈₉", "G": "ααββγδεθθλλμπσφωξηρτ"}
ALGEBRA = POOLS | {"V": "xxxxxxyyyttaabbnnmkiszAABXYαβθλω" + string.ascii_letters, "F": "ffffffggFFPRhuyAEOφ"}
FORMAL_DIGITS = "零壹贰叁肆伍陆柒捌玖"
FORMAL_PLACES = ("拾", "万", "仟", "佰", "拾", "元", "角", "分")
SURNAMES = "王李张刘陈杨黄赵周吴徐孙朱马胡郭林何高梁郑罗宋谢唐韩曹许邓萧冯曾程蔡彭潘袁于董余苏叶吕魏蒋田杜丁沈"
TRADITIONAL = 0.15  # Share of texts.
TERSE = 0.5  # Share of notes.
EVERYDAY = 4200  # Characters.


def pick(items: Sequence[Item], rng: Rng) -> Item:
    """Any item, each as likely as another."""
    return items[int(len(items) * rng.random())]


def pick_common(items: Sequence[Item], rng: Rng, plateau: int) -> Item:
    """An item by Zipf's law, in which the first `plateau` items are about equally common."""
    return items[int(plateau * (1 + len(items) / plateau) ** rng.random()) - plateau]


@dataclass(frozen=True, eq=False)
class Texts:
    """Makes up texts. `words`, `characters` and `english` have the commonest first. The rest are `rare`.

    Chinese prose is taken from `sentences` if there are any, and is otherwise a string of unrelated words.
    """

    words: Sequence[str]
    characters: Sequence[str]
    english: Sequence[str]
    syllables: Sequence[str]
    signs: Sequence[str]
    traditional: Mapping[str, str]
    rare: Sequence[str]
    sentences: Sequence[str] = field(default=())

    def of_kind(self, kind: str, rng: Rng) -> str:
        """`kind` is the name of one of the methods below."""
        text: str = getattr(self, kind)(rng)
        if rng.random() < TRADITIONAL:
            return "".join(self.traditional.get(character, character)[0] for character in text)
        return text

    def character(self, rng: Rng) -> str:
        return pick_common(self.characters, rng, 200) if rng.random() < 0.6 else self._any_character(rng)

    def assorted(self, rng: Rng) -> str:
        """Unrelated characters, so that each is met often and none can be guessed from its neighbours."""
        length = rng.integers(2, 5) if rng.random() < 0.3 else rng.integers(5, 20)
        return "".join(pick(PAUSES, rng) if rng.random() < 0.03 else self._any_character(rng) for _ in range(length))

    def sign(self, rng: Rng) -> str:
        return pick(pick((self.signs, string.ascii_letters, string.digits), rng), rng)

    def word(self, rng: Rng) -> str:
        return pick_common(self.words, rng, 100)

    def name(self, rng: Rng) -> str:
        return pick_common(SURNAMES, rng, 10) + "".join(self.character(rng) for _ in range(rng.integers(1, 3)))

    def amount(self, rng: Rng) -> str:
        first = rng.integers(6)
        places = FORMAL_PLACES[first : pick((6, 6, 7, 8), rng)]
        return "".join(pick(FORMAL_DIGITS[1:], rng) + place for place in places) + pick(("", "整"), rng)

    def phrase(self, rng: Rng, longest: int = 7) -> str:
        """A run of Chinese text, which may start and end anywhere."""
        length = int(rng.integers(2, longest + 1))
        if self.sentences:
            return pick(self.sentences, rng)[:length]
        text = ""
        while len(text) < length:
            text += pick_common(self.characters, rng, 15) if rng.random() < 0.35 else self.word(rng)
        return text[:length]

    def prose(self, rng: Rng) -> str:
        if self.sentences:
            return pick(self.sentences, rng)
        text = self.phrase(rng, 9)
        for _ in range(rng.integers(3)):
            text += pick(PAUSES, rng) + self.phrase(rng)
        return text + pick(ENDINGS, rng) * (rng.random() < 0.5)

    def note(self, rng: Rng) -> str:
        """Chinese with what study notes hold: list markers, Latin terms, numbers, brackets and arrows."""
        if rng.random() < TERSE and not self.sentences:
            return self._terse(rng)
        text = self._list_marker(rng) if rng.random() < 0.3 else ""
        inserted = rng.random() < 0.25
        for _ in range(rng.integers(3, 7)):
            part = self._insertion(rng) if inserted else self.phrase(rng, 4)[int(rng.random() < 0.35) :]
            if rng.random() < 0.15:
                part = part.join(pick(BRACKETS, rng))
            if text and rng.random() < 0.3:
                text += pick(PAUSES if rng.random() < 0.7 else LINKS, rng)
            text += part
            inserted = not inserted and rng.random() < 0.9
        return text + pick(ENDINGS, rng) * (rng.random() < 0.45)

    def latin(self, rng: Rng) -> str:
        """A few English words, with punctuation at times."""
        words = [self._latin_word(rng) for _ in range(pick((1, 1, 1, 2, 2, 2, 3, 3, 4, 5), rng))]
        marked = [word + pick(",,..!?:;", rng) * (rng.random() < 0.1) for word in words]
        return pick("      -/_.@" if rng.random() < 0.15 else " ", rng).join(marked)

    def number(self, rng: Rng) -> str:
        return _filled(pick(NUMBER_FORMS, rng), rng)

    def pinyin(self, rng: Rng) -> str:
        return "".join(pick(self.syllables, rng) for _ in range(rng.integers(1, 3)))

    def jumble(self, rng: Rng) -> str:
        """Any signs and characters side by side, so that rare signs are met in company."""
        parts = (self.character(rng) if rng.random() < 0.25 else self.sign(rng) for _ in range(rng.integers(2, 9)))
        return "".join(parts)

    def formula(self, rng: Rng) -> str:
        return _filled(pick(FORMULA_FORMS, rng), rng)

    def equation(self, rng: Rng, most_terms: int = 5) -> str:
        terms = [_filled(pick(TERM_FORMS, rng), rng, ALGEBRA) for _ in range(rng.integers(1, most_terms + 1))]
        return terms[0] + "".join(pick(OPERATORS, rng) + term for term in terms[1:])

    def exercise(self, rng: Rng) -> str:
        """Chinese with algebra in it."""
        text = self._list_marker(rng) if rng.random() < 0.25 else ""
        for _ in range(rng.integers(2, 5)):
            text += self.phrase(rng, 4)[int(rng.random() < 0.5) :] + self.equation(rng, pick((1, 1, 1, 2), rng))
            text += pick(PAUSES, rng) * (rng.random() < 0.2)
        return text + self.phrase(rng, 4) * (rng.random() < 0.6)

    def checklist(self, rng: Rng) -> str:
        return "".join(pick("□☑", rng) + self.phrase(rng, 4) for _ in range(pick((1, 1, 2), rng)))

    def _terse(self, rng: Rng) -> str:
        """The commonest characters, which have little ink, with lone letters and digits among them."""
        lone = (_filled(pick(LONE_FORMS, rng), rng) if rng.random() < 0.3 else "" for _ in range(rng.integers(4, 11)))
        parts = (pick_common(self.characters[:600], rng, 15) if rng.random() < 0.7 else self.word(rng) for _ in count())
        return "".join(part + sign for part, sign in zip(parts, lone, strict=False))

    def _any_character(self, rng: Rng) -> str:
        chance = rng.random()
        if chance < 0.5:
            return self.characters[int(min(EVERYDAY, len(self.characters)) * rng.random())]
        return pick(self.rare if chance > 0.8 and self.rare else self.characters, rng)

    def _latin_word(self, rng: Rng) -> str:
        word = pick_common(self.english, rng, 40)
        chance = rng.random()
        if chance < 0.12 and not self.sentences:  # Rare letters need practice too.
            word = _filled("a" * rng.integers(1, 7), rng)
        return word.upper() if chance > 0.9 else word.capitalize() if chance > 0.68 else word

    def _insertion(self, rng: Rng) -> str:
        chance = rng.random()
        if rng.random() < 0.2:
            return self.formula(rng)
        if chance < 0.22:
            return " ".join(self._latin_word(rng) for _ in range(pick((1, 1, 1, 2), rng)))
        if chance < 0.4:
            return _filled("A" * rng.integers(2, 5), rng)
        if chance < 0.62:
            return _filled(pick("Aa", rng), rng)
        if chance < 0.8:
            return _filled("N", rng)
        return self.number(rng) if chance < 0.96 else pick(self.signs, rng)

    @staticmethod
    def _list_marker(rng: Rng) -> str:
        if rng.random() < 0.3:
            return pick(CIRCLED + "∴∵", rng)
        return _filled(pick(LIST_MARKERS.split(), rng), rng)


def _filled(form: str, rng: Rng, pools: Mapping[str, str] = POOLS) -> str:
    if form.startswith("No."):
        return "No." + _filled(form[3:], rng)
    return "".join(_filling(slot, rng, pools) for slot in form)


def _filling(slot: str, rng: Rng, pools: Mapping[str, str]) -> str:
    if slot == "N":
        return str(rng.integers(10 ** pick((1, 1, 1, 2, 2, 2, 3, 3, 4), rng)))
    if slot == "U":
        return pick(UNITS.split(), rng)
    return pick(pools.get(slot, slot), rng)
