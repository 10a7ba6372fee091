"""A writer's profile: its regression against a plain reference, its size and its deadline."""

import gc
import time
import tracemalloc

import numpy as np
import pytest

from inkmesh import DeadlineError
from inkmesh.classifiers.means import Means
from inkmesh.classifiers.shifts import Sampled, Shifts
from inkmesh.ink.ink import Ink
from inkmesh.ink.sample import Sample
from inkmesh.pipeline.learning import learn
from inkmesh.pipeline.reader import Reader
from inkmesh_training.confidence.calibration import ADAPTATION
from tests.handwriting import real_hand, sketch


@pytest.mark.parametrize("anchors", [60, 30])
def test_a_shift_that_classes_share_is_carried_over_to_the_others(anchors):
    rng = np.random.default_rng(0)
    means = rng.normal(size=(200, 8)).astype(np.float32)
    truth = 1 + 0.5 * means[:, ::-1]
    seen = np.arange(0, 120, 2, dtype=np.int32)
    shifts = Shifts(
        ADAPTATION, 0, Means.of(means), Sampled(seen, (means + truth)[seen], np.full(len(seen), 20.0)), anchors
    )
    errors = np.square(shifts.of(np.arange(200, dtype=np.int32)) - truth).mean(axis=1)
    assert errors[seen].max() < 0.02
    assert errors.mean() < 0.1 * np.square(truth).mean()


def test_a_profile_of_100_samples_holds_about_what_it_says(recognizer):
    samples = [{"label": label, "strokes": ink} for label, ink in list(real_hand().items())[::30][:100]]
    recognizer.learn(samples)
    tracemalloc.start()
    profile = recognizer.learn(samples)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 0.75 * held < profile.nbytes < held < 200_000


def test_learning_stops_at_its_deadline(recognizer):
    def samples():
        while True:
            yield Sample(Ink.from_strokes(sketch("好")), "好")

    with pytest.raises(DeadlineError):
        learn(Reader(recognizer.bundle), samples(), deadline=time.monotonic() + 0.05)
