"""Named arrays as one file: compressed `.npz`, without pickle."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_STEPS = ".steps"


def pack_arrays(arrays: Mapping[str, ArrayLike], *, compressed: bool = True) -> bytes:
    """Equal arrays give equal bytes, so an unchanged component keeps its hash."""
    method = zipfile.ZIP_DEFLATED if compressed else zipfile.ZIP_STORED
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(arrays):
            member = io.BytesIO()
            np.save(member, np.asarray(arrays[name], order="C"), allow_pickle=False)
            # A bare ZipInfo carries a fixed date.
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), method)
    return packed.getvalue()


def pack_ascending(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """For flat int32 arrays that mostly ascend. Their differences, byte plane by byte plane, deflate well."""
    packed = dict(arrays)
    for name, array in arrays.items():
        if array.dtype == np.int32:
            steps = np.diff(packed.pop(name), prepend=0).astype("<i4")
            packed[name + _STEPS] = steps.view(np.uint8).reshape(-1, 4).T
    return pack_arrays(packed)


def unpack_arrays(data: bytes) -> dict[str, NDArray[Any]]:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        arrays = {name: archive[name] for name in archive.files}
    for name in [name for name in arrays if name.endswith(_STEPS)]:
        steps = np.stack(list(arrays.pop(name)), axis=1).view("<i4").ravel()
        arrays[name.removesuffix(_STEPS)] = np.cumsum(steps, dtype=np.int32, out=steps)
    return arrays
