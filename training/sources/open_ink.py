"""Real handwriting whose licence lets a shipped model learn from it. No registry has it, so it lies in `ink/`."""

import hashlib
import json
import lzma
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from inkmesh_model_store import Source
from inkmesh_training.sources.licences import MIT_TERMS
from inkmesh_training.sources.packages import SourceError, Sources

FOLDER = Path(__file__).with_name("ink")


@dataclass(frozen=True)
class InkFile:
    """One file in `FOLDER`. `sha256` is that of its content, before compression."""

    file: str
    sha256: str
    source: Source


@dataclass(frozen=True, eq=False)
class RealSample:
    """One character as a person wrote it. Each stroke is (n, 2) in the file's units, with y down."""

    label: str
    writer: str
    strokes: tuple[NDArray[np.float64], ...]


TOMOE = InkFile(
    file="tomoe.tdic",
    sha256="41d50c6ae4df24bac0c53f9ddc8a3d1eb96e436c4ab544b8c5b9b61dc267e8f4",
    source=Source(
        "tomoe_data",
        "bed10d7",
        "CC-BY-4.0",
        "tomoe_data by Hiroyuki Komatsu, available at https://github.com/hiroyuki-komatsu/tomoe_data/, under the "
        "Creative Commons Attribution 4.0 licence (https://creativecommons.org/licenses/by/4.0/). "
        "inkmesh distorts the strokes and keeps statistics of the results.",
    ),
)
OMNIGLOT = InkFile(
    file="omniglot-latin.jsonl",
    sha256="291947c40084cdec5336ca7c8d788ad9026c842bb3b2a7acfd4e600c80bccc4a",
    source=Source(
        "Omniglot",
        "Latin",
        "MIT",
        "Omniglot, by Brenden Lake, Ruslan Salakhutdinov and Joshua Tenenbaum "
        "(https://github.com/brendenlake/omniglot), is released under the MIT licence.\n\n"
        f"Copyright (c) 2015 Brenden Lake\n\n{MIT_TERMS}",
    ),
)
PEN_DIGITS = InkFile(
    file="digits.jsonl",
    sha256="045d6634038771a3bdbf40cd2c9d3d44ca0674a523d2d815c815bb87c0676cc0",
    source=Source(
        "Pen-Based Recognition of Handwritten Digits",
        "training set",
        "CC-BY-4.0",
        "Pen-Based Recognition of Handwritten Digits, by E. Alpaydin and F. Alimoglu, UCI Machine Learning "
        "Repository, under the Creative Commons Attribution 4.0 licence "
        "(https://creativecommons.org/licenses/by/4.0/). inkmesh distorts the strokes and keeps statistics "
        "of the results.",
    ),
)


def open_ink(sources: Sources, ink: InkFile) -> list[RealSample]:
    """The file's characters, in its order. A component that learns from them must carry `ink.source`."""
    content = lzma.decompress((FOLDER / f"{ink.file}.xz").read_bytes())
    if hashlib.sha256(content).hexdigest() != ink.sha256:
        raise SourceError(f"{FOLDER / ink.file}.xz is not the pinned file")
    samples = (_tomoe_samples if ink.file.endswith(".tdic") else _json_samples)(content.decode())
    # Tomoe also has a few drawings under longer names, such as an old form of ね.
    return [sample for sample in samples if len(sample.label) == 1 and sources.cover(sample.label)]


def _tomoe_samples(text: str) -> Iterator[RealSample]:
    """A record is a label, `:` and a stroke count, then one line of `(x y)` points for each stroke."""
    for record in text.strip().split("\n\n"):
        label, _, *lines = record.strip().splitlines()
        strokes = (re.findall(r"\((-?\d+) (-?\d+)\)", line) for line in lines)
        yield RealSample(label, "tomoe", tuple(np.array(points, np.float64) for points in strokes))


def _json_samples(text: str) -> Iterator[RealSample]:
    for row in map(json.loads, text.splitlines()):
        yield RealSample(row["label"], row["writer"], tuple(np.array(points, np.float64) for points in row["strokes"]))
