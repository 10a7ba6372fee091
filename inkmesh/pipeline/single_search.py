"""Read all the ink as one character, and tell early when it can be nothing else."""

import math
from functools import cached_property

from inkmesh.base.alphabet import is_han
from inkmesh.ink.ink import Ink
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.task import Task
from inkmesh.layout.ink import InkLayouts
from inkmesh.pipeline.characters import CharacterReader, CharacterReading
from inkmesh.pipeline.ink_layouts import CLEAR_LEAD, InkLayout
from inkmesh.pipeline.single_model import SingleModel, cues_of, log_odds
from inkmesh.pipeline.singles import Singles

SURE, SURE_OF_RARE = 2.0, 5.0  # Log odds of one character at which no longer text is tried.
WIDE_GAP = 0.2  # Of the ink's width. Where one parts the ink, its two parts are worth offering too.
NARROWEST = 0.4  # The pitch, against a square cell's, that is allowed in ink that is surely no single character.
RIVALS = 5  # If the best classes are all Han characters, the stroke model, which knows signs, has nothing to add.
CLEAR_LAG = 1.0  # Nats by which geometry must prefer a longer text, for a glance to rule one character out.
LAG_COST, LEAST_GLANCE = 1.5, 3.0  # Log odds of a character: what each of those nats costs, and what must be left.


class SingleSearch:
    """Of one request. Without a `model` it is never sure."""

    def __init__(
        self,
        decoder: Decoder,
        characters: CharacterReader,
        model: SingleModel | None,
        ink: Ink,
        layouts: InkLayouts,
        task: Task,
    ) -> None:
        self._decoder = decoder
        self._characters = characters
        self._model = None if task.grammar.listed else model  # In a short list, the best class has no rivals.
        self._ink = ink
        self._layouts = layouts
        self._task = task
        self._is_usual = task.query.mode != "overlaid" and not task.query.partial
        self._singles: Singles | None = None
        self._is_ruled_out = False
        self.was_read = False

    def if_plain(self) -> Singles | None:
        """The reading, if the ink is so plainly one Han character that the stroke model need not run."""
        is_compact = self._layouts.fits_a_cell and self._layouts.proportions.gap < WIDE_GAP
        if not (self._model and self._is_usual and is_compact and self._reading):
            return None
        odds = log_odds(self._model.before, cues_of(self._reading, self._layouts))
        if not self._settles(odds) or not all(map(is_han, self._reading.labels[:RIVALS])):
            return None
        uncut = Lattice.uncut(len(self._layouts.corners.at))
        return Singles(self._decoder, self._reading, self._layouts.upright, uncut, self._task, odds)

    def if_sure(self, first: InkLayout) -> Singles | None:
        """The reading, if the ink is surely one character once the stroke model has read the `first` layout."""
        lead = first.pruned.lead_of_one
        # The model has not learnt from overlaid or unfinished ink, so there geometry must be clear too.
        is_likely = (self.was_read or lead > 0) if self._is_usual else lead > CLEAR_LEAD
        singles = self.singles(first) if self._model and is_likely else None
        odds = self._odds(first) if singles else None
        return singles if odds is not None and self._settles(odds) else None

    def may_rival(self, text: InkLayout) -> bool:
        """Whether one character may beat a text that reads well. A glance tells, at a fifth of a reading's cost."""
        lag = -text.pruned.lead_of_one
        if lag >= self._decoder.settings.single_lag:
            return False
        if self.was_read or lag < CLEAR_LAG or not (self._model and self._is_usual):
            return True
        odds = self._characters.upright_odds(self._ink, self._task.query, self._task.scorer)
        self._is_ruled_out = odds - LAG_COST * lag < LEAST_GLANCE
        return not self._is_ruled_out

    @property
    def lead(self) -> float:
        """The log odds of one character less the cost of its turn, or -inf while they are not known."""
        singles = self._singles
        return -math.inf if singles is None or singles.odds is None else singles.odds - singles.cost

    @property
    def narrowness(self) -> float:
        """How narrow the hand may be: the less the ink looks like one character, the less crowding counts."""
        if self._is_ruled_out:
            return NARROWEST
        odds = self._singles.odds if self._singles else None
        return 1.0 if odds is None else NARROWEST + (1 - NARROWEST) / (1 + math.exp(-odds))

    def singles(self, first: InkLayout) -> Singles | None:
        """The reading with the geometry of upright ink. None if no single character may be the answer."""
        if self._singles is None and self._task.grammar.singles and self._reading:
            row, lattice = first.hypothesis, first.pruned.unpruned
            if not (row.is_upright_row or self._task.query.mode == "overlaid"):
                row = self._layouts.read(self._layouts.upright, self._decoder.model.strokes, self._task.grammar.narrow)
                lattice = self._decoder.lattice(row.primitives.rows, self._task)
            odds = self._odds(first) if self._is_usual else None
            self._singles = Singles(self._decoder, self._reading, row, lattice, self._task, odds)
        return self._singles

    @cached_property
    def _reading(self) -> CharacterReading | None:
        self.was_read = True
        return self._characters.weigh(self._ink, self._task.query, self._task.scorer)

    def _settles(self, odds: float) -> bool:
        """Two narrow characters often add up to a rare one, so that one takes greater odds."""
        is_rare = self._reading is not None and self._characters.is_rare(self._reading)
        return odds > (SURE_OF_RARE if is_rare else SURE)

    def _odds(self, first: InkLayout) -> float | None:
        if not (self._model and self._reading):
            return None
        geometry = first.pruned.lead_of_one, first.pruned.alone, first.hypothesis.is_upright_row
        return log_odds(self._model.after, cues_of(self._reading, self._layouts).with_geometry(*geometry))
