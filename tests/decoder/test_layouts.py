"""The layout hypotheses of ink, and the policy that picks among hypotheses."""

from types import SimpleNamespace

import pytest

from inkmesh.ink.ink import Ink
from inkmesh.layout.hypothesis import LayoutCosts
from inkmesh.layout.ink import InkLayouts
from inkmesh.pipeline.layouts import finalists, sketch_in_rounds
from tests.handwriting import moved, written

COSTS = LayoutCosts(turn=4.0, column=1.5, rows=2.0)
TEXT = "明天好大火山"


def hypotheses(strokes, turning=True):
    layouts = InkLayouts(Ink.from_strokes(strokes), COSTS, turning, paged=True)
    return [layouts.hypothesis(plan) for plan in layouts.plans]


def layout(score, well_formed=False, complete=True):
    """As much of a `ScoredLayout` as the policy reads."""
    pruned = SimpleNamespace(is_well_formed=well_formed, sketch=lambda: None)
    return SimpleNamespace(score=score, complete=complete, pruned=pruned)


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
    plans = InkLayouts(Ink.from_strokes(strokes), COSTS, turning=True, paged=True).plans
    assert (plans[0].vertical, plans[0].backwards) == (True, False)
    assert plans[0].angle == pytest.approx(-100, abs=3)
    assert (plans[-1].vertical, plans[-1].backwards) == (False, True)
    assert plans[-1].cost < plans[0].cost


def test_rows_are_told_apart():
    rows = hypotheses(written(f"{TEXT}\n{TEXT}\n{TEXT}"))[0].primitives.rows
    assert len(rows) == 3
    assert len({len(row.boxes) for row in rows}) == 1


def test_rounds_stop_when_the_best_of_one_is_well_formed():
    rounds = [[layout(-5), layout(-9, well_formed=True)], [], [layout(-7, well_formed=True)], [layout(-1)]]
    sketched, well_formed = sketch_in_rounds(rounds)
    assert [found.score for found in sketched] == [-5, -9, -7]
    assert well_formed
    assert not sketch_in_rounds(rounds[:2])[1]


def test_finalists_are_the_best_layout_and_its_close_rivals():
    ranked = [layout(-10), layout(-12), layout(-13), layout(-20)]
    assert finalists(ranked, most=4, margin=4) == [0, 1, 2]
    assert finalists(ranked, most=2, margin=4) == [0, 1]
    assert finalists(ranked, most=4, margin=4, rival=-2) == []
    assert finalists(ranked, most=4, margin=4, rival=-2, leeway=5) == [0]
    assert finalists([layout(-10, complete=False), layout(-11)], most=4, margin=4) == [0]


@pytest.mark.parametrize(
    ("strokes", "fits_a_cell", "squat"),
    [
        (written("好"), True, True),
        (written("十"), False, True),  # So few corners may be a sign.
        (written("明好"), False, False),
        (moved(written("明好"), angle=45), True, False),
    ],
)
def test_which_ink_looks_like_one_character(strokes, fits_a_cell, squat):
    layouts = InkLayouts(Ink.from_strokes(strokes), COSTS, turning=True, paged=True)
    assert (layouts.fits_a_cell, layouts.is_squat) == (fits_a_cell, squat)
