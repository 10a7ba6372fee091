"""Ink that would keep a worker busy past any deadline is refused before the work begins."""

import numpy as np
import pytest

from inkmesh import LimitError
from tests.handwriting import sketch, written

RANDOM = np.random.default_rng(0).uniform(0, 1000, (80_000, 2))


@pytest.mark.parametrize("mode", ["auto", "word", "line", "overlaid"])
@pytest.mark.parametrize("strokes", [[RANDOM], [RANDOM[:8000]], list(RANDOM[:8000].reshape(-1, 8, 2))])
def test_a_tangle_is_refused(recognizer, strokes, mode):
    with pytest.raises(LimitError, match=r"strokes: .*in parts"):
        recognizer.recognize(strokes, mode=mode)


def test_a_long_row_and_a_deep_pile_are_no_tangles(recognizer):
    assert recognizer.recognize(written("明天" * 130), top_k=1).candidates[0].text.count("天") == 130
    assert recognizer.recognize(sketch("明") * 60, mode="overlaid", top_k=1).candidates
