"""From the ink as the caller sent it to candidates that refer to that ink."""

from dataclasses import replace

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.ink.cleaning import clean
from inkmesh.ink.ink import Ink
from inkmesh.ink.scratching import scratch_out
from inkmesh.page.cache import WriterRows
from inkmesh.pipeline.mirroring import Read, better_mirrored, with_y_up


def read_as_written(
    read: Read, sent: Ink, query: Query, rows: WriterRows | None = None, strokes: int = 0
) -> list[Candidate]:
    """Turn the ink's y axis down, drop what was scratched out, clean the rest and `read` it."""
    left, erased = scratch_out(
        sent.mirrored() if query.y_axis == "up" else sent, query.mode == "overlaid", query.check_deadline
    )
    ink = clean(left)
    if not len(ink):
        if erased:
            query.warnings.append("strokes: all of the ink is scratched out")
        return []
    candidates = read(ink, query)
    if query.y_axis is None and not query.partial and (mirrored := better_mirrored(read, ink, query, candidates)):
        candidates = with_y_up(mirrored)
        query.warnings.append(
            "y_axis: the ink was read mirrored top to bottom, since it reads far better so; "
            "set y_axis to up or down to say which way its y points"
        )
    if erased:
        candidates = [replace(candidate, erased=erased) for candidate in candidates]
    if not candidates and query.lexicon is not None:
        query.warnings.append(f"lexicon: no entry can match this ink; the first is {query.lexicon[0][:40]!r}")
    return with_y_up(candidates) if query.y_axis == "up" else candidates
