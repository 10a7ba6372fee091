"""Candidate character augmentation (Wang, Yin and Liu): classes that the classifier may have passed over."""

from collections.abc import Sequence

import numpy as np

from inkmesh.base.arrays import Classes, Indices
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.confusions import Confusions
from inkmesh.language import LanguageModel
from inkmesh.lattice.evidence import Evidence

CONFUSED = 2  # Of a pattern's best classes, how many bring in those that are often misread as them.


def augmented(
    evidence: Evidence, confusions: Confusions | None, language: LanguageModel, words: Sequence[str]
) -> list[Classes]:
    """More classes for each pattern, from the confusion matrix and from `words`: (m, j) each; -1 pads."""
    parts = [evidence.classes[:, :0]]
    if confusions:
        parts.append(confusions.behind(evidence.classes[:, :CONFUSED]))
    if words:
        parts.append(_from_words(evidence.lattice.nodes, language, words))
    return parts


def _from_words(nodes: Indices, language: LanguageModel, words: Sequence[str]) -> Classes:
    """The words' first characters for the patterns at the start, their last at the end, and the others between."""
    firsts, lasts = (language.encode("".join([word[at] for word in words])) for at in (0, -1))
    return _by_place(nodes, firsts, language.encode("".join([word[1:-1] for word in words])), lasts)


@compiled
def _by_place(nodes: Indices, firsts: Classes, middles: Classes, lasts: Classes) -> Classes:
    wanted = np.full((len(nodes), len(firsts)), -1, np.int32)
    for pattern in range(len(nodes)):
        own = firsts if nodes[pattern, 0] == 0 else lasts if nodes[pattern, 1] == nodes[-1, 1] else middles
        for place in range(min(len(own), len(firsts))):
            wanted[pattern, place] = own[place]
    return wanted
