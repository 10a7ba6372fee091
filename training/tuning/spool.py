"""A data set's characters on disk, so that its size is not bounded by memory."""

from array import array
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Floats
from inkmesh.features.directions import upright
from inkmesh.features.raster import SIDE
from inkmesh.ink.ink import Ink
from inkmesh_training.embedding.junk import Path as PenPath
from inkmesh_training.private_folder import SPOOL

Rows = NDArray[np.int64]


class Spool:
    """By row: `classes` index `labels`, which begin with the known ones, and `writers` index `writer_names`."""

    def __init__(
        self, folder: Path, known: Iterable[str], characters: Iterable[tuple[str, str, str, Ink | Floats]]
    ) -> None:
        """A character is its label, writer, place in its file, and either ink or a raster."""
        folder.mkdir(parents=True, exist_ok=True)
        labels, writers = {label: c for c, label in enumerate(known)}, dict[str, int]()
        self._file, index = folder / SPOOL, array("q")
        with self._file.open("wb") as stream:
            for label, writer, place, shape in characters:
                if isinstance(shape, Ink):
                    data = np.column_stack([upright(shape.points, 0.0), shape.down]).astype(np.float16)
                else:
                    data = np.round(255 * shape).astype(np.uint8)
                numbers = labels.setdefault(label, len(labels)), writers.setdefault(writer, len(writers))
                index.extend((*numbers, isinstance(shape, Ink), stream.tell(), stream.write(data.tobytes())))
                index.append(stream.write(place.encode(errors="backslashreplace")))
        self.labels, self.writer_names = list(labels), list(writers)
        table = np.array(index).reshape(-1, 6)
        self.classes, self.writers, self.inked, self._extents = (
            table[:, 0],
            table[:, 1],
            table[:, 2] > 0,
            table[:, 3:],
        )

    def __len__(self) -> int:
        return len(self.classes)

    def paths(self, rows: Rows) -> list[PenPath]:
        """Of rows that are ink, in the em box."""
        tables = (np.frombuffer(data, np.float16).reshape(-1, 3) for data, _ in self._read(rows))
        return [(table[:, :2].astype(np.float64) + 0.5, table[:, 2] > 0) for table in tables]

    def rasters(self, rows: Rows) -> Floats:
        """Of rows that are images."""
        pixels = np.frombuffer(b"".join(data for data, _ in self._read(rows)), np.uint8)
        return np.divide(pixels.reshape(-1, SIDE, SIDE), 255, dtype=np.float32)

    def places(self, rows: Rows) -> list[str]:
        return [place.decode() for _, place in self._read(rows)]

    def _read(self, rows: Rows) -> list[tuple[bytes, bytes]]:
        records = []
        with self._file.open("rb", buffering=0) as stream:
            for offset, size, place_size in self._extents[rows].tolist():
                stream.seek(offset)
                records.append((stream.read(size), stream.read(place_size)))
        return records
