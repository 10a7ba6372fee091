"""The order in which work is served and refused, what it is expected to cost, and the memory for images."""

import asyncio
import json
import math
import threading
import time
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inkmesh import DeadlineError, LimitError
from inkmesh.ink.ink import Ink
from inkmesh_app.backlog import Backlog, Job, Party
from inkmesh_app.costs import cost_of_batch, cost_of_google_request, cost_of_request
from inkmesh_app.lanes import LoopLane, ThreadLane
from inkmesh_app.memory import HeldBodies, MemoryBudget
from inkmesh_app.problems import Problem
from tests.service.helpers import google, page
from tests.support import TEN, wait_for


@pytest.mark.parametrize("on_loop", [True, False])
def test_cheap_jobs_go_first_and_the_costliest_is_refused(on_loop):
    served = []

    async def flood() -> list:
        lane = LoopLane(3) if on_loop else ThreadLane("test", 1, 3)
        deadline = time.monotonic() + 60
        release = threading.Event()
        blocker = [] if on_loop else [lane.run(release.wait, 1, Party(), deadline)]
        costs = {"line": 10, "page": 25, "same page": 25, "character": 1, "book": 900}
        jobs = [
            lane.run(lambda name=name: served.append(name), cost, Party(), deadline) for name, cost in costs.items()
        ]
        outcomes = asyncio.gather(*blocker, *jobs, return_exceptions=True)
        await asyncio.sleep(0)
        release.set()
        return (await outcomes)[-len(jobs) :]

    refused = [isinstance(outcome, Problem) and outcome.status == 503 for outcome in asyncio.run(flood())]
    assert served == ["character", "line", "page"]
    assert refused == [False, False, True, False, True]


def job(key: str, client: str = "", cost: float = 1) -> Job:
    return Job(int, cost, Party(key, client), Future())


def serve(backlog: Backlog) -> Job:
    """Run the next job, for as many seconds as it costs."""
    taken = backlog.next_job()
    backlog.begin(taken)
    backlog.end(taken, taken.cost)
    return taken


def test_keys_get_equal_time_however_many_clients_and_jobs_they_have():
    backlog = Backlog(300)
    for number in range(100):
        for waiting in (job("crowd", str(number % 20)), job("pages", cost=5), job("one")):
            backlog.add(waiting)
    seconds = Counter()
    while seconds.total() < 120:
        taken = serve(backlog)
        seconds[taken.party] += taken.cost
    assert seconds[Party("pages")] == seconds[Party("one")] == 40
    assert {seconds[Party("crowd", str(number))] for number in range(20)} == {2}


def test_a_backlog_is_not_starved_by_clients_that_come_and_go():
    backlog = Backlog(100)
    for _ in range(50):
        backlog.add(job("", "steady"))
    served = Counter()
    backlog.add(job("", "first"))
    for number in range(60):
        backlog.add(job("", str(number)))
        while (taken := serve(backlog)).party.client == "steady":
            served["steady"] += 1
    assert 15 <= served["steady"] <= 45, taken


def test_a_full_lane_refuses_the_party_that_has_the_most_in_it():
    backlog = Backlog(4)
    flood = [job("page key", "flooder") for _ in range(4)]
    for waiting in flood:
        backlog.add(waiting)
    backlog.add(job("page key", "visitor", cost=900))
    backlog.add(job("other key", cost=900))
    assert [waiting.result.done() for waiting in flood] == [False, False, True, True]
    with pytest.raises(Problem):
        backlog.check_room(Party("page key", "flooder"), 1)


def test_a_burst_may_fill_the_queue_but_a_lasting_flood_gets_a_short_one():
    backlog = Backlog(64)
    lengths = []
    for _ in range(100):
        for _ in range(10):
            with suppress(Problem):
                backlog.add(job("flood"))
        lengths.append(len(backlog))
        serve(backlog)
    assert (max(lengths), lengths[-1]) == (64, 32)


def test_threads_begin_no_waiting_job_until_the_loop_has_caught_up(monkeypatch):
    monkeypatch.setattr("inkmesh_app.lanes._LONGEST_PAUSE_SECONDS", 60)
    release, second_began = threading.Event(), threading.Event()

    async def keep_the_loop_busy() -> bool:
        release.set()
        return second_began.wait(0.3)

    async def flood() -> list:
        lane = ThreadLane("test", 1, 1)
        jobs = [lane.run(work, 1, Party(), time.monotonic() + 30) for work in (release.wait, second_began.set, print)]
        return await asyncio.gather(*jobs, keep_the_loop_busy(), return_exceptions=True)

    first, second, third, began_meanwhile = asyncio.run(flood())
    assert (first, second, third.status) == (True, None, 503)
    assert not began_meanwhile


def test_long_jobs_leave_a_thread_for_another_client_and_one_for_another_key():
    release = threading.Event()
    lane = ThreadLane("test", 1, 9)
    parties = [("a", "1"), ("a", "1"), ("a", "2"), ("a", "3"), ("b", ""), ("c", "")]
    jobs = [Job(release.wait, 1, Party(*party), Future()) for party in parties]
    for each in jobs:
        lane.submit(each)
    wait_for(lambda: sum(each.result.running() for each in jobs) == lane.busy)
    running = [each.result.running() for each in jobs]
    release.set()
    assert running == [True, False, True, False, True, False]
    assert all(each.result.result(60) for each in jobs)


def test_one_party_cannot_hold_all_the_bytes():
    held = HeldBodies(800)
    held.hold(1, Party("a", "1"), 600)
    for holder, party in enumerate([Party("a", "1"), Party("a", "2"), Party("b")], 2):
        with pytest.raises(Problem):
            held.hold(holder, party, 1 if party.client == "1" else 101)
        if party.client != "1":
            held.hold(holder, party, 100)


def cost_of_ink(strokes, **style) -> float:
    return cost_of_request(json.dumps({"strokes": strokes}, **style).encode()).characters


@pytest.mark.parametrize("strokes", [TEN, [[[0, 0], [900, 3]]], [[[5, 5]]], [], [[[0, 0], [9, 1]]] * 2 + TEN * 7])
def test_a_character_costs_about_one(strokes):
    assert 1 <= cost_of_ink(strokes) < 1.7


@pytest.mark.parametrize("degrees", [0, 40, 90])
def test_a_row_costs_about_its_length_at_any_angle_and_also_in_one_stroke(degrees):
    def turned(strokes):
        return [stroke.tolist() for stroke in Ink.from_strokes(strokes).turned(degrees).strokes()]

    joined = [[point for stroke in page(1, 3) for point in stroke]]
    assert 4 < cost_of_ink(turned(page(1, 6))) < 8
    assert 1.9 < cost_of_ink(turned(joined)) < 4


def test_every_shape_of_a_stroke_costs_the_same_and_points_count():
    row = page(1, 6)
    named = [[{"x": x, "y": y} for x, y in stroke] for stroke in row]
    shapes = [
        named,
        [{"points": stroke} for stroke in named],
        [{"segments": [{"point": point} for point in stroke]} for stroke in named],
        [{"x": [x for x, _ in stroke], "y": [y for _, y in stroke]} for stroke in row],
    ]
    costs = [cost_of_ink(shape, indent=indent) for shape in shapes for indent in (None, 2)]
    costs.append(cost_of_google_request(json.dumps(google(row)).encode()).characters)
    assert costs == pytest.approx([cost_of_ink(row)] * 9, rel=0.25)
    long_stroke = [[[n % 97, n % 89] for n in range(5000)]]
    assert cost_of_ink(long_stroke) >= 5
    assert cost_of_batch(json.dumps({"items": [{"strokes": long_stroke}] * 2}).encode()).characters >= 10


@pytest.mark.parametrize(
    ("options", "quick"), [({"writer": None}, True), ({"writer": "a"}, False), ({"hints": []}, False)]
)
def test_what_has_to_be_looked_up_is_not_quick(options, quick):
    assert cost_of_request(json.dumps({"strokes": TEN} | options).encode()).quick == quick


PIECES = [b"[", b"]", b"[[1,2],[3,4]]", b",", b"1.2.3", b"-", b"9" * 30, b'"x":', b',"y":', b"[]", b"}]", b"\xff"]
PIECES += [b'"', b"\\", b"[" * 20, b"{", b"9" * 400, b"1e9"]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map(b"".join))
def test_any_bytes_have_a_cost(body):
    for estimate in (cost_of_request, cost_of_google_request, cost_of_batch):
        assert 1 <= estimate(body).characters < 1000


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
