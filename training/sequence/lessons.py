"""Batches for the sequence network: synthetic ink, real signs, and ink that is no character."""

from dataclasses import dataclass

import numpy as np

from inkmesh.features.sequence import pen_steps
from inkmesh_training.network.junk import Path
from inkmesh_training.network.lessons import Lesson, pack
from inkmesh_training.network.scrawler import Scrawler
from inkmesh_training.sequence.slips import with_slips
from inkmesh_training.synthesis.devices import Device, record

JUNK, NEAR_MISSES = 0.05, 0.05  # Shares of a lesson.
RECORDED = 0.3  # Share of the samples that have a device's faults.
TILT = 2.5  # Standard deviation, in degrees.


@dataclass(frozen=True, eq=False)
class SequenceTeacher:
    scrawler: Scrawler

    def lesson(self, rng: np.random.Generator, size: int) -> Lesson:
        """`size` fresh samples, grouped by kind."""
        paths, classes = self.scrawler.write(rng, size, int(size * JUNK), int(size * NEAR_MISSES))
        for number in np.flatnonzero(classes >= 0):
            paths[number] = with_slips(*paths[number], int(rng.integers(2**31)))
        paths = [_recorded(path, rng) if rng.random() < RECORDED else path for path in paths]
        steps = pen_steps(*pack(paths), rng.normal(0, TILT, size))
        return Lesson(steps.astype(np.float16), classes)


def _recorded(path: Path, rng: np.random.Generator) -> Path:
    points, down = path
    size = max(float(np.ptp(points, axis=0).max()), 0.3)
    return record(points / size, down.copy(), Device.random(rng), int(rng.integers(2**31)))[:2]
