"""Floors on a slice of the acceptance suites, through a real server. Each is well under the measured figure."""

import json
import subprocess
import sys

import pytest

from tests.support import need_shared

FLOORS = [
    ("characters", 500, "top1", 85),
    ("characters-auto", 300, "top1", 84),
    ("characters-turned", 300, "top1", 80),
    ("neat", 300, "top1", 95),
    ("digits", 300, "top1", 95),
    ("letters", 300, "top1", 72),
    ("symbols", 300, "top1", 78),
    ("pinyin", 150, "top1", 78),
    ("words-8888-turned", 150, "top1", 92),
    ("words-44208-turned", 150, "top1", 90),
    ("words-joined", 150, "top1", 85),
    ("lexicon", 100, "top1", 94),
    ("everyday", 300, "top1", 88),
    ("notes", 150, "ar", 92),
    ("single", 300, "top1", 80),
    ("reported", 300, "top1", 80),
    ("unlisted", 100, "top1", 68),
    ("numbers", 100, "top1", 75),
    ("english", 100, "top1", 80),
    ("amounts", 40, "top1", 80),
    ("mixed", 40, "ar", 90),
    ("rare", 100, "top1", 90),
    ("assembled", 100, "top10", 75),
    ("overlaid-auto", 40, "ar", 78),
    ("scratched", 40, "ar", 80),
    ("unfinished", 100, "top10", 80),
    ("photos", 30, "ar", 85),
    ("pages", 30, "cr", 86),
    ("stitched", 30, "ar", 73),
    ("lines", 40, "ar", 88),
    ("lines-turned", 30, "ar", 86),
    ("columns", 30, "ar", 86),
    ("paragraphs", 10, "ar", 86),
    ("rendered", 30, "ar", 86),
    ("scans", 4, "ar", 90),
    ("adaptation", 1000, "errors_removed", 15),
]


@pytest.mark.parametrize("count", sorted({row[1] for row in FLOORS}))
def test_floors(server, count):
    floors = {suite: (figure, floor) for suite, own, figure, floor in FLOORS if own == count}
    command = [
        sys.executable,
        "-B",
        need_shared("acceptance/score.py"),
        *floors,
        "--url",
        server.url,
        "--count",
        str(count),
    ]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    results = {row["suite"]: row for row in map(json.loads, run.stdout.splitlines())}
    assert [results[suite] for suite, (figure, floor) in floors.items() if results[suite][figure] < floor] == []
