"""Put the vectors of classes that look the same back beside each other.

Where two classes cannot be told apart, as 内 and 內, the margin lets the one that is taught more often take the samples
of both, and drives the other's vector away. That class would then lose by the whole margin, however it is written.
"""

import numpy as np

from inkmesh.base.arrays import Floats

DRIVEN = 0.02  # Of cosine, by which a class's typical sample must be nearer to another vector than to its own.
BLOCK = 1024  # Classes that are compared with all others at once.


def with_twins_rejoined(centres: Floats, typical: Floats) -> Floats:
    """The unit `centres`, with each one that was driven away as far from its twin's as their `typical` samples are."""
    own = (centres * typical).sum(axis=1)
    rejoined = centres.copy()
    for first in range(0, len(centres), BLOCK):
        classes = np.arange(first, min(first + BLOCK, len(centres)))
        cosines = typical[classes] @ centres.T
        cosines[classes - first, classes] = -1
        twins = cosines.argmax(axis=1)
        driven = (own[classes] < cosines.max(axis=1) - DRIVEN) & (own[classes] < own[twins])
        classes, twins = classes[driven], twins[driven]
        rejoined[classes] = centres[twins] + typical[classes] - typical[twins]
    return rejoined / np.linalg.norm(rejoined, axis=1, keepdims=True)
