"""From the ink as the caller sent it to candidates that refer to that ink."""

from functools import partial

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.ink.ink import Ink
from inkmesh.ink.scratching import scratch_out
from inkmesh.ink.spikes import without_spikes
from inkmesh.page.cache import WriterRows
from inkmesh.pipeline.mirroring import Read, better_mirrored, with_y_up
from inkmesh.pipeline.pages import read_page


def read_as_written(
    read: Read, sent: Ink, query: Query, rows: WriterRows | None = None, strokes: int = 0
) -> list[Candidate]:
    """Turn the ink's y axis down, drop what was scratched out, and `read` the writing in the rest.

    `rows` may hold readings by the same `read`. `strokes` counts the request's strokes, if some may have left no ink.
    """
    if not len(sent):
        return []
    whole = without_spikes(sent.mirrored() if query.y_axis == "up" else sent)
    ink, erased = scratch_out(whole, query.mode == "overlaid", query.check_deadline)
    if not len(ink):
        query.warnings.append("strokes: all of the ink is scratched out")
        return []
    read = partial(read_page, read, cache=rows)
    candidates = read(ink, query)
    if query.y_axis is None and not query.partial and (mirrored := better_mirrored(read, ink, query, candidates)):
        candidates = with_y_up(mirrored)
        query.warnings.append(
            "y_axis: the ink was read mirrored top to bottom, since it reads far better so; "
            "set y_axis to up or down to say which way its y points"
        )
    if not candidates and query.lexicon is not None:
        query.warnings.append(f"lexicon: no entry can match this ink; the first is {query.lexicon[0][:40]!r}")
    candidates = _with_other_strokes(candidates, erased, max(strokes, int(sent.source[-1, 0]) + 1))
    return with_y_up(candidates) if query.y_axis == "up" else candidates


def _with_other_strokes(candidates: list[Candidate], erased: tuple[int, ...], strokes: int) -> list[Candidate]:
    """Each of the request's `strokes` that is neither in a segment nor `erased` is `drawn`."""
    if not candidates:
        return candidates
    written = {span.stroke for segment in candidates[0].segments for span in segment.spans or ()}
    if len(written) == strokes:
        return candidates
    drawn = tuple(sorted(set(range(strokes)).difference(written, erased)))
    return [Candidate(c.text, c.confidence, c.angle, c.segments, erased, drawn, c.lines) for c in candidates]
