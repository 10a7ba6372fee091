"""Rows that did not change are not read again, and no request gets a reading that was made for another."""

import gc
import weakref
from dataclasses import replace

import pytest

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.ink.ink import Ink
from inkmesh.page.cache import BYTES_A_ROW, RowCache, RowReading
from inkmesh.pipeline.as_written import read_as_written
from tests.handwriting import moved, sketch, written

PAGE = written("明天好大火中山\n中山大火明天好\n大火中山明天好")


@pytest.fixture
def rows_read():
    """Reads through one cache, and counts the rows that reach the reader."""
    cache = RowCache()

    def count(strokes, writer=None, **options):
        seen = []

        def read(ink, query):
            seen.append(ink)
            return [Candidate("字", 0.9, 0.0, (ink.segment("字"),))]

        read_as_written(read, Ink.from_strokes(strokes), Query(**options), cache.of(writer))
        return len(seen)

    return count


class Profile:
    pass


def test_only_a_changed_row_is_read_again(rows_read):
    assert [rows_read(PAGE[:-1]), rows_read(PAGE), rows_read(PAGE, deadline=1e18), rows_read(PAGE[1:])] == [3, 1, 0, 1]


@pytest.mark.parametrize(
    "options",
    [{"top_k": 3}, {"sets": frozenset({"gb1"})}, {"language": "ja"}, {"hints": ("中山",)}, {"language_model": False}],
)
def test_other_options_get_their_own_reading(rows_read, options):
    assert [rows_read(PAGE), rows_read(PAGE, **options)] == [3, 3]


def test_each_writer_gets_their_own_reading_and_is_not_kept_alive(rows_read):
    first, second = Profile(), Profile()
    assert [rows_read(PAGE, writer) for writer in (first, second, None, first)] == [3, 3, 3, 0]
    reference = weakref.ref(first)
    del first
    gc.collect()
    assert reference() is None


def test_the_cache_is_bounded():
    cache = RowCache(3 * BYTES_A_ROW)
    reads = []
    for key in (0, 1, 2, 3, 3, 0):
        cache.get(key, lambda key=key: reads.append(key) or RowReading([], []))
    assert reads == [0, 1, 2, 3, 0]


def test_a_kept_reading_refers_to_the_strokes_of_the_new_request(recognizer):
    before = recognizer.recognize(PAGE).candidates[0]
    added = moved(sketch("好"), 0, -160)
    after = recognizer.recognize([*added, *PAGE]).candidates[0]
    renumbered = [
        replace(segment, spans=tuple(replace(span, stroke=span.stroke + len(added)) for span in segment.spans))
        for segment in before.segments
    ]
    assert list(after.segments[1:]) == renumbered


def test_what_a_writer_taught_stays_with_that_writer(recognizer):
    profile = recognizer.learn([{"label": "✱", "strokes": sketch("山")}] * 3)
    texts = [recognizer.recognize(PAGE, writer=writer).candidates for writer in (None, profile, None)]
    assert texts[0] == texts[2] != texts[1]
