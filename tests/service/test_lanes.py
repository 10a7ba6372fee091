"""The order in which work is served and refused, what it is expected to cost, and the memory for images."""

import asyncio
import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from inkmesh import DeadlineError, LimitError
from inkmesh.ink.ink import Ink
from inkmesh_app import lanes
from inkmesh_app.costs import cost_of_ink
from inkmesh_app.lanes import LoopLane, ThreadLane
from inkmesh_app.memory import MemoryBudget
from inkmesh_app.problems import Problem
from tests.service.helpers import page
from tests.support import TEN, wait_for


@pytest.mark.parametrize("on_loop", [True, False])
def test_cheap_jobs_go_first_and_the_costliest_is_refused(on_loop):
    served = []

    async def flood() -> list:
        lane = LoopLane(3) if on_loop else ThreadLane("test", 1, 3)
        deadline = time.monotonic() + 60
        release = threading.Event()
        blocker = [] if on_loop else [lane.run(release.wait, 1, deadline)]
        costs = {"line": 10, "page": 25, "same page": 25, "character": 1, "book": 900}
        jobs = [lane.run(lambda name=name: served.append(name), cost, deadline) for name, cost in costs.items()]
        outcomes = asyncio.gather(*blocker, *jobs, return_exceptions=True)
        await asyncio.sleep(0)
        release.set()
        return (await outcomes)[-len(jobs) :]

    refused = [isinstance(outcome, Problem) and outcome.status == 503 for outcome in asyncio.run(flood())]
    assert served == ["character", "line", "page"]
    assert refused == [False, False, True, False, True]


def test_after_a_refusal_threads_begin_nothing_until_the_loop_has_caught_up(monkeypatch):
    monkeypatch.setattr(lanes, "_LONGEST_PAUSE_SECONDS", 60)
    release, second_began = threading.Event(), threading.Event()

    async def keep_the_loop_busy() -> bool:
        release.set()
        return second_began.wait(0.3)

    async def flood() -> list:
        lane = ThreadLane("test", 1, 1)
        jobs = [lane.run(work, 1, time.monotonic() + 30) for work in (release.wait, second_began.set, print)]
        return await asyncio.gather(*jobs, keep_the_loop_busy(), return_exceptions=True)

    first, second, third, began_meanwhile = asyncio.run(flood())
    assert (first, second, third.status) == (True, None, 503)
    assert not began_meanwhile


@pytest.mark.parametrize("strokes", [TEN, [[[0, 0], [900, 3]]], [[[5, 5]]], [], [[[0, 0], [9, 1]]] * 2 + TEN * 7])
def test_a_character_costs_about_one(strokes):
    assert 1 <= cost_of_ink(Ink.from_strokes(strokes)) < 1.7


@pytest.mark.parametrize("degrees", [0, 40, 90])
def test_a_row_costs_about_its_length_at_any_angle_and_also_in_one_stroke(degrees):
    joined = [[point for stroke in page(1, 3) for point in stroke]]
    assert 4 < cost_of_ink(Ink.from_strokes(page(1, 6)).turned(degrees)) < 8
    assert 1.9 < cost_of_ink(Ink.from_strokes(joined).turned(degrees)) < 4


def test_images_are_admitted_in_order_as_many_as_fit():
    budget = MemoryBudget(100)
    admitted = []
    waiting = set()

    def read(size: int) -> None:
        def deadline() -> float:
            waiting.add(size)
            return math.inf

        with budget.reserved(size, deadline):
            admitted.append(size)

    with ThreadPoolExecutor(2) as pool, budget.reserved(60, lambda: 0):
        read(40)
        for size in (100, 10):  # The small one would fit, but must not starve the large one.
            pool.submit(read, size)
            wait_for(lambda size=size: size in waiting)
    assert admitted == [40, 100, 10]


def test_an_image_that_can_never_fit_is_refused_and_a_late_one_gives_up():
    budget = MemoryBudget(200 * 10**6)
    with pytest.raises(LimitError, match=r"201 MB .* --image-bytes allows 200 MB"), budget.reserved(2 * 10**8 + 1, int):
        pass
    with budget.reserved(2 * 10**8, int), pytest.raises(DeadlineError), budget.reserved(1, int):
        pass
    with budget.reserved(2 * 10**8, int):
        pass
