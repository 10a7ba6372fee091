"""Arrays that are made once and then read from a file."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = Mapping[str, NDArray[Any]]


def remembered(path: Path, make: Callable[[], Arrays]) -> Arrays:
    """The file appears whole or not at all, so an interrupted run leaves nothing to misread."""
    if path.exists():
        with np.load(path) as stored:
            return dict(stored)
    arrays: dict[str, Any] = dict(make())
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        np.savez(Path(folder, path.name), **arrays)
        Path(folder, path.name).replace(path)
    return arrays
