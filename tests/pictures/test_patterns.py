"""Pictures that hold a pattern and no writing."""

import numpy as np
import pytest

ROWS, COLUMNS = np.mgrid[:90, :130]
PATTERNS = {"across": ROWS, "down": COLUMNS, "slanted": ROWS + COLUMNS}


@pytest.mark.parametrize("period", [2, 3, 4, 9])
@pytest.mark.parametrize("name", PATTERNS)
def test_stripes_from_edge_to_edge_are_not_read_as_text(recognizer, name, period):
    stripes = np.where(PATTERNS[name] % period, 255, 0).astype(np.uint8)
    assert all(candidate.confidence < 0.5 for candidate in recognizer.recognize_image(stripes).candidates)
