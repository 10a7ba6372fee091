"""Automata of expressions and of the named formats, against Python's `re`, its calendar and published examples."""

import calendar
import itertools
import re
from bisect import bisect_right

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inkmesh import InvalidInputError, LimitError
from inkmesh.language.expressions import machine_of
from inkmesh.language.field_formats import FORMATS, machine_of_format


def matches(machine, text):
    state = 0
    for character in text:
        state = machine.targets[state].get(bisect_right(machine.edges, ord(character)) - 1)
        if state is None:
            return False
    return machine.end_costs[state] < float("inf")


ATOMS = st.sampled_from(
    ["a", "1", "天", " ", ".", r"\d", r"\W", r"\s", "[^a]", "[a1]", r"[^\d天]", r"[\u4e00-\u9fa5]", ""]
)
REPEATS = st.sampled_from(["*", "+", "?", "*?", "{2}", "{,2}", "{1,3}", "{2,}"])
EXPRESSIONS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.builds("{}{}".format, inner, inner),
        st.builds("(?:{}|{})".format, inner, inner),
        st.builds("({}){}".format, inner, REPEATS),
    ),
    max_leaves=5,
)
TEXTS = ["".join(text) for length in range(5) for text in itertools.product("a1天 ", repeat=length)]


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(EXPRESSIONS)
def test_an_automaton_matches_what_re_does(expression):
    machine = machine_of(expression)
    expected = [text for text in TEXTS if re.fullmatch(expression, text, re.ASCII)]
    assert [text for text in TEXTS if matches(machine, text)] == expected


@pytest.mark.parametrize("expression", [r"^\d+$", r"\A\d+\Z", r"^1$|^\d+$", r"(^\d+$)", r"(?P<n>[0-9]+)", r"(?x) \d +"])
def test_anchors_at_the_ends_and_named_groups_change_nothing(expression):
    assert [matches(machine_of(expression), text) for text in ("12", "a12", "")] == [True, False, False]


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        (r"(a)\1", "backreference"),
        (r"(?=a)a", "lookahead"),
        (r"a(?<!b)", "lookbehind"),
        (r"a\bb", "boundary"),
        (r"a^b", "anchor"),
        (r"(?i)a", "flag"),
        (r"(?i:a)", "flag"),
        (r"a++", "possessive"),
        (r"(a", "unterminated subpattern at position 0"),
        (r"a\p{Han}", "bad escape at position 1"),
        (r"[z-a]", "bad character range at position 1"),
    ],
)
def test_anything_else_is_refused_with_the_reason(expression, reason):
    with pytest.raises(InvalidInputError, match=f"^pattern: .*{reason}"):
        machine_of(expression)


@pytest.mark.parametrize(
    "expression",
    ["[ab]*a[ab]{30}", "((a{999}){999}){999}", "(){999999999}", "a{99999999999}", "(" * 900 + ")" * 900, "a" * 2001],
    ids=["exponential", "nested", "empty", "overflow", "deep", "long"],
)
def test_too_large_an_automaton_is_refused(expression):
    with pytest.raises(LimitError, match=r"^pattern: "):
        machine_of(expression)


EXAMPLES = {
    "cn-id": ("11010519491231002X 440524188001010014", "110105194912310021 11010519490229002X 99010519491231002X"),
    "cn-mobile": ("13812345678 +8613812345678 138-1234-5678", "12812345678 1381234567 138123456789"),
    "cn-plate": ("京A12345 粤B·D1234 沪AD12345 苏E1234学 川AAB1C2", "京A1234 京AI2345 京A1234O 东A12345 京112345"),
    "cn-uscc": ("91350100M000100Y43 91110108551385082Q", "91350100M000100Y44 91350100I000100Y43"),
    "bank-card": ("4111111111111111 378282246310005 6011000990139424", "4111111111111112 378282246310006 18"),
    "date": (
        "1991年1月1日 2024-03-05 2024.3.5 2024/3/15 20240229 3月15号 24.3.15 15/3/2024 1893年12月26日 "
        "二〇二四年二月二十九日 二零零零年十月十日 贰零贰肆年零叁月壹拾伍日",
        "1991年1月旧 2024-03/05 2024.13.1 2023年4月31日 二〇二三年二月二十九日 2月30日 2024",
    ),
    "time": ("9:05 23:59:59 10：41 下午3点半 十二点零五分 两点 8时30分 7pm", "24:01 9:60 25点 9:5 905"),
    "number": ("0 12 -3.50 45,678 007 12% .5", "1.2.3 45,67 - 1- 十"),
    "amount": (
        "12.50 ￥1,200 35元 3.5万元 壹万贰仟元整 壹仟零伍元陆角 人民币叁佰圆正 伍角叁分 壹亿零贰拾万元 拾元",
        "12.505 壹贰元 佰元 壹佰壹仟元 元整",
    ),
    "email": ("li.wei@qq.com a_b+c@mail.pku.edu.cn", "li@qq li..wei@qq.com @qq.com li@-qq.com"),
    "name": ("王芳 欧阳修文 阿依古丽·买买提 Li-Wei", "王 王1 12"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_allows_its_usual_spellings_and_no_faulty_one(name):
    right, wrong = (texts.split() for texts in EXAMPLES[name])
    assert [text for text in right + wrong if matches(machine_of_format(name), text)] == right


@pytest.mark.parametrize("layout", ["{}年{}月{}日", "{}-{:02}-{:02}"])
def test_the_dates_are_those_of_the_calendar(layout):
    machine = machine_of_format("date")
    for year, month, day in itertools.product(
        (1600, 1900, 1996, 2000, 2023, 2100), range(1, 14), (0, 1, *range(28, 33))
    ):
        exists = month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
        assert matches(machine, layout.format(year, month, day)) == exists


@pytest.mark.parametrize("name", ["cn-id", "cn-uscc", "bank-card"])
def test_a_check_digit_finds_any_one_wrong_digit(name):
    right = EXAMPLES[name][0].split()[0]
    changed = {right[:at] + digit + right[at + 1 :] for at in range(len(right)) for digit in "0123456789"}
    assert {text for text in changed if matches(machine_of_format(name), text)} == {right}
