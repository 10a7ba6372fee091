"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from inkmesh.base.machine_code import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for compiled loops, which are compiled anew for each mix of types. To mypy they give plain numbers.
int64 = cast(Callable[[Any], int], np.int64)
float32 = cast(Callable[[Any], float], np.float32)


def compiled(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code where a folder allows it."""
    return _compiled(function, release_gil=True)


def compiled_holding_gil(function: Function) -> Function:
    """For a loop so short that getting the GIL back from a busy thread would take longer."""
    return _compiled(function, release_gil=False)


def _compiled(function: Function, release_gil: bool) -> Function:
    dispatcher = numba.njit(nogil=release_gil, error_model="numpy", fastmath={"reassoc", "contract"})(function)
    if dispatcher is not function:  # With NUMBA_DISABLE_JIT, nothing is compiled.
        dispatcher._cache = cache_for(function)
    return cast(Function, dispatcher)
