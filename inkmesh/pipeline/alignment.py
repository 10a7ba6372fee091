"""Cut a labelled word or line into its characters."""

import unicodedata
from collections.abc import Sequence

from inkmesh.base.query import Query
from inkmesh.ink.ink import Ink
from inkmesh.pipeline.reader import Reader


def graphemes(text: str) -> list[str]:
    """Without white space. Marks and joined emoji stay with their character."""
    characters: list[str] = []
    for point in "".join(text.split()):
        attached = unicodedata.category(point) in ("Mn", "Me", "Mc") or "\U0001f3fb" <= point <= "\U0001f3ff"
        if characters and (attached or "\u200d" in (point, characters[-1][-1])):
            characters[-1] += point
        else:
            characters.append(point)
    return characters


def align(reader: Reader, ink: Ink, characters: Sequence[str], deadline: float | None = None) -> list[Ink]:
    """The ink of each character, or nothing if the ink cannot be cut into that many."""
    numbered = Ink.from_path(ink.points, ink.down)
    if all(character in reader.classifier.alphabet.index for character in characters):
        query = Query("line", 1, "off", lexicon=("".join(characters),), language_model=False, deadline=deadline)
    else:  # No lexicon can hold a new character: take the cuts of a free reading.
        query = Query("line", 10, "off", language_model=False, deadline=deadline)
    for candidate in reader.read(numbered, query):
        if len(candidate.segments) == len(characters):
            return numbered.parts(segment.spans or () for segment in candidate.segments)
    return []
