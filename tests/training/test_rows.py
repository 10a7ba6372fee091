"""What the row network learns from, and that it reads a row in a batch as it does alone."""

from importlib.util import find_spec

import numpy as np
import pytest
from rapidfuzz.distance import LCSseq

from inkmesh.base.rows import Track
from inkmesh.rows.forms import LOWERED, PLAIN, RAISED, TICKED
from inkmesh.rows.inputs import LONGEST, inputs_of
from inkmesh.rows.network import ASIDE, CUT
from inkmesh.rows.pooling import pooled
from inkmesh_training.rows import picture_examples
from inkmesh_training.rows.batches import packed
from inkmesh_training.rows.examples import example_of
from inkmesh_training.synthesis.layout import lay_out
from inkmesh_training.synthesis.lettering import base_and_form
from inkmesh_training.synthesis.line_habits import Habits
from tests.handwriting import sketch
from tests.support import need

TEXTS = [("明天好", "row"), ("大火", "column"), ("山", "row"), ("工人好", "column"), ("中天大火山", "row")]


def line_of(text, arrangement, rng):
    paths = []
    for label in text:
        strokes = [np.array(stroke) / 100 for stroke in sketch(base_and_form(label)[0])]
        paths.append((np.concatenate(strokes), np.concatenate([np.arange(len(stroke)) > 0 for stroke in strokes])))
    return lay_out(text, paths, Habits.random(rng), arrangement, rng)


def test_a_written_character_has_a_class_and_a_form():
    assert [*map(base_and_form, "2²₂☑")] == [("2", PLAIN), ("2", RAISED), ("2", LOWERED), ("□", TICKED)]


def test_the_engine_pools_a_patterns_states_as_training_does():
    need(find_spec("torch"), "torch is not installed")
    import torch

    from inkmesh_training.rows.network import Head, Shape

    torch.manual_seed(0)
    head = Head(Shape((), (), 24, (), 8))
    gate = torch.nn.init.normal_(head.gate.weight, std=0.3).detach()[0]
    states, places = torch.rand(400, 24), torch.randn(400, 2).cumsum(0) / 4
    ranges = torch.tensor([[0, 1], [3, 5], [2, 34], [7, 60], [0, 400], [399, 400]])
    in_torch = head.pooled(states, places, ranges).detach().numpy()
    assert pooled(*(own.numpy() for own in (states, places, gate, ranges))) == pytest.approx(in_torch, abs=1e-4)


def test_a_jotted_call_is_about_as_wide_as_one_character():
    bow = np.array([(0.55, 0.05), (0.45, 0.5), (0.55, 0.95)]), np.array([False, True, True])
    cross = np.array([(0.3, 0.45), (0.7, 0.85), (0.7, 0.45), (0.3, 0.85)]), np.array([False, True, False, True])
    rng = np.random.default_rng(0)

    def usual_size(habits_of):
        lines = (lay_out("x(x)", [cross, bow, cross, bow], habits_of(), "row", rng) for _ in range(100))
        return np.median([np.ptp(line.ink.points, axis=0) for line in lines], axis=0)

    jotted = usual_size(lambda: Habits.random(rng).jotted(rng))
    assert (jotted < 0.85 * usual_size(lambda: Habits.random(rng))).all()
    assert 0.8 < jotted[0] < 1.3


@pytest.mark.parametrize("seed", range(5))
def test_raised_and_lowered_digits_are_smaller_and_off_the_line(seed):
    line = line_of("6⁶₆", "row", np.random.default_rng(seed))
    plain, raised, lowered = (line.ink.points[line.owners == at, 1] for at in range(3))
    assert raised.mean() < plain.mean() < lowered.mean()
    assert max(np.ptp(raised), np.ptp(lowered)) < np.ptp(plain)


def test_a_row_in_a_batch_is_read_as_it_is_alone():
    need(find_spec("torch"), "torch is not installed")
    import torch

    from inkmesh_training.rows.network import Body
    from inkmesh_training.rows.stage import RECIPES

    rng = np.random.default_rng(1)
    examples = [example_of(line_of(*text, rng), rng) for text in TEXTS]
    batch = packed(examples, dict.fromkeys("".join(text for text, _ in TEXTS), 0))
    batch = {name: torch.from_numpy(values) for name, values in batch.items()}
    torch.manual_seed(0)
    body = Body(RECIPES["ink"].shape).eval()
    for weights in body.parameters():
        if weights.ndim == 1:  # With no biases, the gaps between rows would stay blank by themselves.
            weights.data += 0.3 * torch.randn_like(weights)
    with torch.no_grad():
        seen = torch.cat([body.look(batch[way][None], batch[f"{way}_inside"]) for way in ("rows", "columns")])
        together = body.follow(seen, batch["quarters"], batch["features"], batch["row_of"])
        for example, (begin, end) in zip(examples, batch["row_ranges"], strict=True):
            alone, _ = body(*map(torch.from_numpy, example.inputs.feed.values()))
            assert torch.allclose(together[begin:end], alone, atol=0.01)
    assert {example.vertical for example in examples} == {False, True}


@pytest.mark.parametrize("seed", range(6))
def test_a_pictures_characters_begin_at_its_cuts_and_hold_nothing_that_is_crossed_out(monkeypatch, seed):
    monkeypatch.setattr(picture_examples, "CROSSED_OUT", 1.0)
    rng = np.random.default_rng(seed)
    example = picture_examples.picture_example(line_of("中天大火山工人好", "row", rng), rng)
    assert example.odds[:, ASIDE].any() and 0 < len(example.labels) < 8
    assert LCSseq.similarity(example.labels, "中天大火山工人好") == len(example.labels)
    assert set(example.ranges.flat) <= set(example.inputs.starts)
    for begin, end in example.ranges:
        assert example.odds[begin, CUT] == 1 and not example.odds[begin:end, ASIDE].any()


def test_a_flat_row_of_any_length_gets_planes_of_a_bounded_size():
    boxes = np.tile(np.array([[0.0, 0.0], [1e6, 0.1]]), 2)
    planes = inputs_of(Track(boxes, np.array([False, True]), False, 1.0), False, False).planes
    assert planes.shape[1] < LONGEST + 20
