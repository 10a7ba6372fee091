"""The named formats of fields: regular expressions, each with the cost of being an unusual spelling, and a check."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from inkmesh.language.check_digits import CreditCode, Luhn, ResidentId
from inkmesh.language.expressions import Check, Machine, machine_of_any

USUAL, LESS_USUAL, RARE = 0.0, 2.5, 5.0  # Nats of path score.
PLAIN, FORMAL = "〇一二三四五六七八九", "零壹贰叁肆伍陆柒捌玖"
HAN = r"[\u3400-\u9fff\U00020000-\U000323af]"
# Years, and the leap years among them.
RECENT = r"(19|20)\d\d", r"(19|20)(0[48]|[2468][048]|[13579][26])|2000"
ANY_YEAR = r"[12]\d\d\d", r"[12]\d(0[48]|[2468][048]|[13579][26])|(1[26]|2[048])00"
SHORT_YEAR = r"\d\d", r"[02468][048]|[13579][26]"
REGION = r"(1[1-5]|2[1-3]|3[1-7]|4[1-6]|5[0-4]|6[1-5]|71|8[1-3])\d{4}"
PROVINCE = "[京津沪渝冀豫云辽黑湘皖鲁新苏浙赣鄂桂甘晋蒙陕吉闽贵粤青藏川宁琼]"

Spell = Callable[[int], Iterable[str]]  # The ways to write a number.
Costs = dict[str, float]  # By regular expression.


class FieldFormat(NamedTuple):
    spellings: Callable[[], Costs]
    check: Check | None = None
    label: str = ""  # What the language model takes to stand before the field.


def _padded(number: int) -> list[str]:
    return [f"{number:02}"]


def _figures(number: int) -> list[str]:
    return [str(number), *_padded(number)]


def _numerals(number: int) -> list[str]:
    tens, units = divmod(number, 10)
    last = PLAIN[units] if units else ""
    return [["", "十", "二十", "三十", "四十", "五十"][tens] + last if number else "[零〇]"]


def _formal_numerals(number: int) -> list[str]:
    """On a cheque, 零 stands before a number that more could be written in front of."""
    tens, units = divmod(number, 10)
    return ["零?" + (f"{FORMAL[tens]}{'?' * (tens == 1)}拾" if tens else "") + (FORMAL[units] if units else "")]


def _any(spell: Spell, numbers: Iterable[int]) -> str:
    return f"({'|'.join(dict.fromkeys(text for number in numbers for text in spell(number)))})"


def _dates(layout: str, spell: Spell, year: str = "", leap_year: str = "") -> str:
    """The dates that exist. `layout` has the places {y}, {m} and {d}."""
    lengths = {28: [2], 30: [4, 6, 9, 11], 31: [1, 3, 5, 7, 8, 10, 12]}
    kinds = [(year, months, range(1, length + 1)) for length, months in lengths.items()]
    dates = [
        layout.format(y=f"({years})", m=_any(spell, months), d=_any(spell, days))
        for years, months, days in [*kinds, (leap_year, [2], range(29, 30))]
    ]
    return f"({'|'.join(dates)})"


def _in_numerals(years: str, numerals: str, zeros: str) -> str:
    """An expression of digits, for a year that is written numeral by numeral."""
    spelt = years.replace(r"\d", "[0123456789]").replace("0[", "[0][").replace("00", "[0][0]").replace("20", "2[0]")
    return spelt.translate(str.maketrans("123456789", numerals[1:]) | {ord("0"): zeros})


def _date() -> Costs:
    in_han = "{y}年{m}月{d}[日号號]"
    parted = "|".join(f"{{y}}{mark}{{m}}{mark}{{d}}" for mark in (r"\.", "-", "/"))
    year_last = "|".join(
        f"{{{first}}}{mark}{{{second}}}{mark}{{y}}" for mark in (r"\.", "-", "/") for first, second in ("md", "dm")
    )
    plain_years = [_in_numerals(years, PLAIN, "〇零") for years in RECENT]
    formal_years = [_in_numerals(years, FORMAL, "零") for years in RECENT]
    return {
        _dates(f"{in_han}|{parted}", _figures, *RECENT): USUAL,
        _dates("{y}{m}{d}", _padded, *RECENT): LESS_USUAL,
        _dates(in_han, _numerals, *plain_years): USUAL,
        _dates(in_han, _formal_numerals, *formal_years): USUAL,
        _dates("{m}月{d}[日号號]", _figures): LESS_USUAL,
        _dates("{m}月{d}[日号號]", _numerals): LESS_USUAL,
        _dates(f"{in_han}|{parted}", _figures, *SHORT_YEAR): RARE,
        _dates(f"{in_han}|{parted}", _figures, *ANY_YEAR): RARE,
        _dates(year_last, _figures, *RECENT): RARE,
        _dates("{y}年{m}月{d}", _figures, *RECENT): RARE,
    }


def _time() -> Costs:
    part_of_day = "([上中下]午|早上|晚上|凌晨)?"
    on_the_clock = rf"{part_of_day}(([01]?\d|2[0-3])[:：][0-5]\d([:：][0-5]\d)?|24[:：]00)"

    def in_words(spell: Spell, hours: str) -> str:
        sixty = _any(spell, range(60))
        return f"{part_of_day}{hours}[点點时時](半|整|[一三]刻|零?{sixty}(分({sixty}秒)?)?)?"

    return {
        on_the_clock: USUAL,
        in_words(_figures, _any(_figures, range(25))): USUAL,
        in_words(_numerals, f"({_any(_numerals, range(25))}|[两兩])"): LESS_USUAL,
        r"(0?[1-9]|1[0-2])(:[0-5]\d)? ?([ap]m|[AP]M)": LESS_USUAL,
    }


def _number() -> Costs:
    return {
        r"-?(0|[1-9]\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?": USUAL,
        r"[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?%?": LESS_USUAL,
        r"[-+]?\.\d+": RARE,
    }


def _amount() -> Costs:
    digit = "[壹贰貳叁參肆伍陆陸柒捌玖]"
    tens = f"({digit}?拾{digit}?|{digit})"
    hundreds = f"({digit}佰(零?{tens})?|{tens})"
    group = f"({digit}仟(零?{hundreds})?|{hundreds})"
    myriads = f"({group}[万萬](零?{group})?|{group})"
    whole = f"({group}[亿億](零?{myriads})?|{myriads}|零)"
    cents = f"({digit}角({digit}分|[整正])?|{digit}分)"
    figures = r"(0|[1-9]\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d\d?)?"
    return {
        f"[￥¥]?{figures}|{figures}[万萬]?元整?": USUAL,
        f"(人民币)?({whole}[元圆圓]([整正]|零?{cents})?|{cents})": USUAL,
        f"-?[￥¥$€£]?{figures}[万萬]?元?": LESS_USUAL,
        f"(人民币)?{whole}": RARE,
    }


def _resident_id() -> Costs:
    born = _dates("{y}{m}{d}", _padded, r"(18[89]|19\d|20\d)\d", f"18(8[048]|9[26])|{RECENT[1]}")
    return {rf"{REGION}{born}\d{{3}}[\dX]": USUAL}


def _plate() -> Costs:
    """Serials have no I or O. An ordinary one has two letters at most, and a longer one is an electric vehicle's."""
    office = f"{PROVINCE}[A-HJ-Z]·?"
    letter = "[A-HJ-NP-Z]"
    sign = "[0-9A-HJ-NP-Z]"

    def serial(length: int, letters: int) -> str:
        if not (letters and length):
            return rf"\d{{{length}}}"
        return rf"(\d{serial(length - 1, letters)}|{letter}{serial(length - 1, letters - 1)})"

    return {
        office + serial(5, 1): USUAL,
        office + serial(5, 2): LESS_USUAL / 2,
        rf"{office}([A-HJK]{sign}\d{{4}}|\d{{5}}[A-HJK])": LESS_USUAL,
        f"{office}{sign}{{4}}({sign}|[挂学警港澳领])": RARE,
    }


def _email() -> Costs:
    return {r"[\w+-]+(\.[\w+-]+)*@([A-Za-z0-9]+(-+[A-Za-z0-9]+)*\.)+[A-Za-z]{2,}": USUAL}


def _name() -> Costs:
    return {
        f"{HAN}{{2,4}}": USUAL,
        f"{HAN}{{1,8}}(·{HAN}{{1,8}}){{1,3}}": LESS_USUAL,
        f"{HAN}{{5,8}}": RARE,
        r"[A-Z]([A-Za-z]+|\.)([ '-][A-Za-z]([A-Za-z]+|\.))*": RARE,
    }


FORMATS = {
    "cn-id": FieldFormat(_resident_id, ResidentId()),
    "cn-mobile": FieldFormat(lambda: {r"1[3-9]\d{9}": USUAL, r"(\+86-?)?1[3-9]\d(\d{8}|-\d{4}-\d{4})": RARE}),
    "cn-plate": FieldFormat(_plate),
    "cn-uscc": FieldFormat(lambda: {r"[1-9ANY][1-9]\d{6}[0-9A-HJ-NP-RTUWXY]{10}": USUAL}, CreditCode()),
    "bank-card": FieldFormat(lambda: {r"\d{16}|\d{19}": USUAL, r"\d{12,19}": LESS_USUAL}, Luhn()),
    "date": FieldFormat(_date),
    "time": FieldFormat(_time),
    "number": FieldFormat(_number),
    "amount": FieldFormat(_amount),
    "email": FieldFormat(_email, label="邮箱："),
    "name": FieldFormat(_name, label="姓名："),
}


@cache
def machine_of_format(name: str) -> Machine:
    return machine_of_any(FORMATS[name].spellings(), FORMATS[name].check)
