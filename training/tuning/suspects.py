"""Find samples that look mislabelled."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from inkmesh.classifiers.calibration import NETWORK, PEN
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh_training.tuning.gaussians import Samples, posterior_means
from inkmesh_training.tuning.spool import Rows, Spool
from inkmesh_training.tuning.vectors import batches

SUSPECT_ODDS = 10.0  # Log odds for another class against the label.
RIVALS = 4


@dataclass(frozen=True)
class Suspect:
    row: int
    rival: int
    odds: float


def find_suspects(classifier: CharacterClassifier, spool: Spool, vectors: list[np.memmap]) -> list[Suspect]:
    """Each sample is held against class means that all the other samples have moved. The worst come first."""
    everything, calibration, suspects = np.arange(len(spool)), classifier.calibration, []
    spaces = []
    for scorer, table in enumerate(vectors):
        samples = Samples.of(table, spool.classes, everything[spool.inked] if scorer == PEN else everything)
        prior = classifier.spaces[scorer].means[:]
        spaces.append(posterior_means(classifier.adaptation, scorer, prior, samples, len(spool.labels)))
    costs = np.zeros(len(classifier.alphabet), np.float32)
    for rows in batches(spool, everything):
        own = spool.classes[rows]
        rivals = classifier.spaces[NETWORK].shortlist(vectors[NETWORK][rows].astype(np.float32), costs, RIVALS)
        classes = np.column_stack([own, rivals])
        scores: NDArray[np.float64] = np.zeros(classes.shape)
        for scorer, weight in enumerate((calibration.ink if spool.inked[rows[0]] else calibration.picture).plain):
            means, worth = spaces[scorer]
            distances = np.square(vectors[scorer][rows, None] - means[classes]).sum(2)
            distances[:, 0] *= np.square(worth[own] / np.maximum(worth[own] - 1, 1e-3))  # As if left out.
            scores += weight * np.log(distances + calibration.floors[scorer])
        scores[:, 1:][rivals == own[:, None]] = np.inf
        odds, best = scores[:, 0] - scores[:, 1:].min(1), scores[:, 1:].argmin(1)
        # A new class has no prior, so a few samples cannot speak against one another.
        odds[(own >= len(costs)) & (spaces[NETWORK][1][own] < 5)] = 0
        flagged = np.flatnonzero(odds > SUSPECT_ODDS)
        suspects += [Suspect(int(rows[i]), int(rivals[i, best[i]]), float(odds[i])) for i in flagged]
    return sorted(suspects, key=lambda suspect: -suspect.odds)


def rows_of(suspects: list[Suspect]) -> Rows:
    return np.array([suspect.row for suspect in suspects], np.int64)


def write_suspects(path: Path, spool: Spool, suspects: list[Suspect]) -> None:
    """A table for a spreadsheet."""
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as stream:
        table = csv.writer(stream)
        table.writerow(["place", "writer", "label", "looks like", "log odds"])
        for suspect, place in zip(suspects, spool.places(rows_of(suspects)), strict=True):
            writer, label = (spool.writer_names[spool.writers[suspect.row]], spool.labels[spool.classes[suspect.row]])
            cells = (place, writer, label, spool.labels[suspect.rival])
            table.writerow([*map(_as_text, cells), f"{suspect.odds:.1f}"])


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    return "'" + cell if cell.lstrip().startswith(tuple("=+-@＝＋－＠'")) or cell.startswith(("\t", "\r")) else cell
