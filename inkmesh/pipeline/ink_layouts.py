"""Which of an ink's layout hypotheses are worth scoring. Each costs a run of the stroke model."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from inkmesh.base.angles import wrapped
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.task import Task
from inkmesh.layout.ink import InkHypothesis, InkLayouts, are_piled
from inkmesh.pipeline.layouts import ScoredLayout
from inkmesh.segmentation.ink import InkPrimitives

CORNERS_A_CHARACTER = 40  # About, in a crowded one.
CLEAR_LEAD = 4.0  # Of one character over any longer path, by geometry.
MOST_COST = 5.0  # Of a layout that is tried, with the odds of one character counted against it.
SAME_ANGLE = 10.0  # Degrees within which a second layout would show nothing new.

InkLayout = ScoredLayout[InkPrimitives]


class LayoutSearch:
    """Scores the layouts of one request by geometry, as they are needed."""

    def __init__(self, classifier: CharacterClassifier, decoder: Decoder, layouts: InkLayouts, task: Task) -> None:
        self._classifier = classifier
        self._decoder = decoder
        self._layouts = layouts
        self._task = task

    @cached_property
    def first(self) -> InkLayout:
        """The likeliest layout."""
        is_overlaid = self._task.query.mode == "overlaid" and self._decoder.model.strokes
        return self._scored(self._layouts.overlaid(0.0) if is_overlaid else self._likeliest)

    def worth_trying(self, single_lead: float) -> list[InkLayout]:
        """The most promising first. There is only one if that one reads well.

        The greater the `single_lead` of the reading as one character, the fewer of the unlikely layouts are tried.
        """
        layouts = self._layouts
        mode = self._task.query.mode
        scored = [self.first]
        others = self._others(single_lead)
        if not self._decoder.model.strokes:
            return _most_promising_first([*scored, *map(self._scored, others)])
        if mode == "overlaid":
            self.first.pruned.sketch()
            return scored
        may_pile = layouts.may_be_piled and mode != "line"
        piled = may_pile and are_piled(self.first.pruned.likeliest_boxes)
        is_telling = layouts.is_wide or not layouts.is_squat or self.first.hypothesis.angle != 0
        if not piled and is_telling and self._reads_well(self.first):
            return scored
        is_crowded = len(layouts.corners.at) > CORNERS_A_CHARACTER / 2 and self.first.pruned.lead_of_one < CLEAR_LEAD
        if piled or (may_pile and is_crowded):
            scored.append(self._scored(layouts.overlaid(self._decoder.settings.overlaid_cost)))
            if piled and self._reads_well(scored[-1]):
                return scored[-1:]
        return _most_promising_first([*scored, *map(self._scored, others)])

    def if_new_angle(self, angle: float, scored: Sequence[InkLayout]) -> list[InkLayout]:
        """A sketched row at this angle, unless one of the `scored` layouts is near it."""
        tried = (layout.hypothesis.angle for layout in scored if not layout.hypothesis.vertical)
        if any(abs(wrapped(other - angle)) <= SAME_ANGLE for other in tried):
            return []
        row = self._scored(self._layouts.row_at(angle))
        row.pruned.sketch()
        return [row]

    @property
    def _likeliest(self) -> InkHypothesis:
        return self._layouts.likeliest if self._task.grammar.singles else self._layouts.likeliest_of_several

    def _others(self, single_lead: float) -> Iterator[InkHypothesis]:
        """Once the ink makes sense in some way, it is not read against the usual direction of the pen."""
        plans = self._layouts.plans
        makes_sense = single_lead > 0 or self.first.pruned.is_clearly_cut
        skips_backwards = makes_sense and self._task.effort == 1 and not plans[0].backwards
        for plan in plans:
            is_wanted = plan.cost + single_lead < MOST_COST and not (plan.backwards and plan.angle and skips_backwards)
            if is_wanted and (other := self._layouts.hypothesis(plan)) is not self._likeliest:
                yield other

    def _scored(self, hypothesis: InkHypothesis) -> InkLayout:
        self._task.query.check_deadline()
        read = self._layouts.read(hypothesis, self._decoder.model.strokes, self._task.grammar.narrow)
        return ScoredLayout(self._classifier, self._decoder, read, self._task)

    def _reads_well(self, layout: InkLayout) -> bool:
        """Whether geometry cuts it clearly, into characters that the classifier finds well formed."""
        if self._task.effort > 1 or not layout.pruned.is_clearly_cut:
            return False
        layout.pruned.sketch()
        return layout.pruned.is_well_formed


def _most_promising_first(layouts: Sequence[InkLayout]) -> list[InkLayout]:
    return sorted(layouts, key=lambda layout: -layout.promise)
