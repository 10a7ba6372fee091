"""Coverage-guided fuzzing of each parser. Anything but a clear refusal is a crash.

python -m tests.fuzz.parsers [libFuzzer flags, such as -max_total_time=600]
"""

import gzip
import io
import json
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(
    include=[
        "inkmesh.ink",
        "inkmesh_training.datasets",
        "inkmesh_app.multipart",
        "inkmesh_app.json_body",
        "inkmesh_app.google",
    ]
):
    from inkmesh.formats import read_samples
    from inkmesh.ink.strokes import parse_strokes
    from inkmesh_app.google.protocol import parse_requests
    from inkmesh_app.json_body import parse_json
    from inkmesh_app.multipart import read_upload
    from inkmesh_training.datasets import read_data

from inkmesh import InkmeshError, Limits
from inkmesh_app.problems import Problem
from tests.formats import files, notes
from tests.formats.test_ink_files import zipped

FORM = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nink\r\n--b--\r\n'
PICTURE = [("十", np.full((2, 3), 255, np.uint8))]
LINES = [[(1, 2), (3, 4)], [(5, 6)]]
STROKES = [[[1, 2], [3, 4, 5]], {"x": [1], "y": [2]}, {"mode": "erase", "segments": [{"point": {"x": 1, "y": 2}}]}]


def ink_file(data):
    for sample in read_samples(io.BytesIO(data), max_bytes=1 << 20, on_damage=lambda error: None):
        assert np.isfinite(sample.ink.points).all()


def data_set(data):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "labels.tsv").write_bytes(data)
        list(read_data([Path(folder, "labels.tsv")]))


TARGETS = {name: (ink_file, [data]) for name, data in files.ALL.items()} | {
    "archives": (ink_file, [zipped(a=files.ALL["zinnia"])]),
    "gzip": (ink_file, [gzip.compress(files.ALL["zinnia"])]),
    "xournal": (ink_file, [gzip.decompress(notes.xournal(LINES))]),
    "excalidraw": (ink_file, [notes.excalidraw(LINES)]),
    "remarkable": (ink_file, [notes.remarkable_5(LINES), notes.remarkable_6(LINES, anchor_x=1)]),
    "data_sets": (data_set, [files.gnt(PICTURE), files.dgrl(PICTURE), b'file,label\na.png,"x"\n']),
    "strokes": (lambda data: parse_strokes(parse_json(data, "", 10_000), Limits()), [json.dumps(STROKES).encode()]),
    "google": (
        lambda data: parse_requests(parse_json(data, "", 10_000), {}, 9, Limits()),
        [b'{"requests":[{"ink":[[[1,9],[5,5],[]]],"language":"zh","max_num_results":3}]}'],
    ),
    "forms": (lambda data: read_upload(data, "multipart/form-data; boundary=b", 100, lambda: None), [FORM]),
}


def main(*flags):
    """An input's first byte picks the parser, so that one run, with one costly start, covers them all."""
    targets = list(TARGETS.values())

    def attempt(data):
        with suppress(InkmeshError, Problem):
            targets[data[0] % len(targets) if data else 0][0](data[1:])

    with tempfile.TemporaryDirectory() as corpus:
        for number, (_, seeds) in enumerate(targets):
            for index, seed in enumerate(seeds):
                Path(corpus, f"{number}-{index}").write_bytes(bytes([number]) + seed)
        limits = ["-timeout=20", "-rss_limit_mb=1500", "-max_len=2048"]
        atheris.Setup([sys.argv[0], corpus, *limits, *flags], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
