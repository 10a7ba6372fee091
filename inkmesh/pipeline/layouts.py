"""The one policy that picks a layout, for ink and for pictures.

Hypotheses are scored, the likeliest first, until one has a well-formed best path. The best one and
its close rivals are then searched, and their paths compete.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Generic

from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.language.class_tables import folded
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.pruned import PrunedLattice
from inkmesh.lattice.readings import DecodedPath
from inkmesh.lattice.task import OPINION_EFFORT, Task
from inkmesh.layout.hypothesis import LayoutHypothesis, Primitives

if TYPE_CHECKING:
    from inkmesh.ocr import OcrModel

RIVALS = 3  # Layouts that are searched, at most.
COLUMN_COST = 0.7  # Nats a character, when context chooses.


class ScoredLayout(Generic[Primitives]):
    """A layout hypothesis with its pruned lattice.

    With `sampled`, the lattice of a long text covers only a part of it, and `complete` is false.
    It is given up if its `promise`, which geometry alone makes, is far behind the `best` so far.
    """

    def __init__(
        self,
        classifier: CharacterClassifier,
        decoder: Decoder,
        task: Task,
        hypothesis: LayoutHypothesis[Primitives],
        best: float = -math.inf,
        sampled: bool = False,
    ) -> None:
        self.hypothesis = hypothesis
        self._classifier = classifier
        self._decoder = decoder
        self._task = task
        part, share = hypothesis.primitives.sample() if sampled else (hypothesis.primitives, 1.0)
        self._sample = part
        self.complete = part is hypothesis.primitives
        least = (best + hypothesis.cost) * share - decoder.settings.geometry_margin * task.effort
        self.pruned = PrunedLattice(decoder, part.rows, task, hypothesis.single, least)
        self.promise = self.pruned.promise / share - hypothesis.cost
        self.score = self.pruned.score / share - hypothesis.cost

    @property
    def is_well_formed(self) -> bool:
        """Whether the best path is good enough that no other layout need be tried. A long one seldom is by chance."""
        least = self._decoder.settings.convincing * math.sqrt(self.pruned.length or 1)
        expected = folded(self._task.query.expected or "")
        is_far_too_short = self.complete and 2 * self.pruned.length < len(expected)
        return self._task.effort == 1 and not is_far_too_short and self.pruned.wholeness > least

    def score_in_context(self) -> float:
        """For each character of the best text of the sample, with the language model."""
        rows, observe = self._sample.rows, partial(self._sample.observe, self._classifier)
        assert self.pruned.evidence
        evidence = self._decoder.weigh(rows, self.pruned.evidence, observe, self._task)
        paths = self._decoder.search(self._decoder.choices(rows, evidence, self._task), self._task, 1)
        return paths[0].score / len(paths[0].labels) if paths else -math.inf

    def decode(self, number: int, ocr: "OcrModel | None", words: Sequence[str] = ()) -> list[DecodedPath]:
        """The best paths through all of the text, less the layout's cost. They are marked with `number`."""
        decoder, task, primitives = self._decoder, self._task, self.hypothesis.primitives
        rows = primitives.rows
        observe = partial(primitives.observe, self._classifier)
        pruned = self.pruned
        if ocr or not self.complete:
            task = task.at_least(OPINION_EFFORT) if ocr else task
            pruned = PrunedLattice(decoder, rows, task, self.hypothesis.single)
        if pruned.evidence is None:
            return []
        if ocr:
            opinions = primitives.opinions(ocr, task.query.check_deadline)
            rows = [replace(row, opinion=opinion) for row, opinion in zip(rows, opinions, strict=True)]
        evidence = decoder.weigh(rows, pruned.evidence, observe, task, words)
        paths = decoder.decode(rows, evidence, task)
        return [path._replace(score=path.score - self.hypothesis.cost, layout=number) for path in paths]


def until_well_formed(
    hypotheses: Iterable[LayoutHypothesis[Primitives]],
    scored: Callable[[LayoutHypothesis[Primitives], float], ScoredLayout[Primitives]],
    fewest: int = 1,
) -> list[ScoredLayout[Primitives]]:
    """At least the `fewest` layouts, and more until the best is well formed. `scored` also gets the best promise."""
    tried: list[ScoredLayout[Primitives]] = []
    for hypothesis in hypotheses:
        tried.append(scored(hypothesis, max((other.promise for other in tried), default=-math.inf)))
        if len(tried) >= fewest and max(tried, key=lambda other: other.score).is_well_formed:
            break
    return tried


def finalists(layouts: Iterable[ScoredLayout[Primitives]], margin: float) -> list[ScoredLayout[Primitives]]:
    """Those within `margin` of the best, which comes first.

    Of a long text there is one, which context chooses. Shapes cannot: rows and columns look alike on squared paper,
    and turned characters look like letters.
    """
    ranked = sorted((layout for layout in layouts if layout.pruned.evidence), key=lambda layout: -layout.score)[:RIVALS]
    if len(ranked) > 1 and not all(layout.complete for layout in ranked):
        return [max(ranked, key=lambda one: one.score_in_context() - COLUMN_COST * one.hypothesis.vertical)]
    return ranked[:1] + [layout for layout in ranked[1:] if layout.score > ranked[0].score - margin]
