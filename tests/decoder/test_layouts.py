"""The layout hypotheses of ink, and the policy that picks among hypotheses."""

from types import SimpleNamespace

import pytest

from inkmesh.ink.ink import Ink
from inkmesh.layout.hypothesis import LayoutCosts
from inkmesh.layout.ink import InkLayouts
from inkmesh.pipeline.layouts import finalists, until_well_formed
from tests.handwriting import moved, written

COSTS = LayoutCosts(turn=4.0, column=1.5, rows=2.0)
TEXT = "明天好大火山"


def hypotheses(strokes, turning=True):
    return list(InkLayouts(Ink.from_strokes(strokes), COSTS, turning, paged=True).hypotheses(singles=True))


def layout(score, well_formed=False, complete=True, in_context=0):
    """As much of a `ScoredLayout` as the policy reads."""
    return SimpleNamespace(
        score=score,
        score_in_context=lambda: in_context,
        hypothesis=SimpleNamespace(vertical=False),
        promise=score,
        complete=complete,
        is_well_formed=well_formed,
        pruned=SimpleNamespace(evidence=1),
    )


@pytest.mark.parametrize(("vertical", "cost"), [(False, 0.0), (True, COSTS.column)])
def test_upright_writing_is_the_cheapest_hypothesis(vertical, cost):
    first = hypotheses(written(TEXT, vertical=vertical))[0]
    assert (first.angle, first.vertical, first.cost) == (0, vertical, cost)


def test_a_turned_row_is_proposed_only_if_turning_is_allowed():
    strokes = moved(written(TEXT), angle=150)
    row = next(h for h in hypotheses(strokes) if not h.vertical)
    assert row.angle == pytest.approx(150, abs=3)
    assert row.cost == COSTS.turn
    assert {h.angle for h in hypotheses(strokes, turning=False)} == {0}


def test_a_row_whose_pen_would_run_backwards_comes_after_a_column_whose_pen_would_not():
    strokes = moved(written(TEXT, vertical=True), angle=-100)
    first, *_, last = hypotheses(strokes)
    assert (first.vertical, last.vertical) == (True, False)
    assert first.angle == pytest.approx(-100, abs=3)
    assert last.cost < first.cost


def test_rows_are_told_apart():
    rows = hypotheses(written(f"{TEXT}\n{TEXT}\n{TEXT}"))[0].primitives.rows
    assert len(rows) == 3
    assert len({len(row.boxes) for row in rows}) == 1


def test_layouts_are_tried_until_the_best_so_far_is_well_formed():
    layouts = [layout(-5), layout(-9, well_formed=True), layout(-4, well_formed=True), layout(-1)]
    assert until_well_formed(layouts, lambda one, _: one) == layouts[:3]
    assert until_well_formed(layouts[:2], lambda one, _: one) == layouts[:2]


def test_finalists_are_the_best_layout_and_its_close_rivals():
    layouts = [layout(-13), layout(-20), layout(-10), layout(-12)]
    assert [one.score for one in finalists(layouts, margin=4)] == [-10, -12, -13]
    assert [one.score for one in finalists(layouts, margin=2.5)] == [-10, -12]


def test_context_chooses_among_the_samples_of_a_long_text():
    letters, characters = layout(-10, complete=False, in_context=-6), layout(-30, complete=False, in_context=-2)
    assert finalists([letters, characters], margin=4) == [characters]


@pytest.mark.parametrize(
    ("strokes", "squat"),
    [(written("好"), True), (written("十"), True), (written("明好"), False), (moved(written("明好"), angle=45), False)],
)
def test_which_ink_looks_like_one_character(strokes, squat):
    assert InkLayouts(Ink.from_strokes(strokes), COSTS, turning=True, paged=True).is_squat == squat
