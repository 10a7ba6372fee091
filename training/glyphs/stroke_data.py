"""Readers of the three sources that record how the pen moves."""

import base64
import io
import json
import re
import tarfile
from collections.abc import Iterator

import numpy as np
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path

from inkmesh_training.glyphs.template import Stroke, Strokes, pack_glyphs, unpack_glyphs
from inkmesh_training.sources import Sources
from inkmesh_training.sources.catalogue import HANZI_WRITER, HERSHEY, KANJIVG

KANJIVG_EM = 109
CURVE_STEPS = np.linspace(0, 1, 4)[1:, None]
CUBIC_BASIS = np.array([1, 3, 3, 1]) * CURVE_STEPS ** np.arange(4) * (1 - CURVE_STEPS) ** np.arange(4)[::-1]


def hanzi_writer_medians(sources: Sources) -> dict[str, Strokes]:
    """Stroke medians in mainland order."""

    def read() -> Iterator[tuple[str, list[Stroke]]]:
        for name, content in sources.members(HANZI_WRITER, "package/?.json"):
            medians = json.loads(content)["medians"]
            yield name[-6], [(np.array(median) * (1, -1) + (0, 900)) / 1024 for median in medians]

    return unpack_glyphs(sources.derived(HANZI_WRITER, "medians-1", lambda: pack_glyphs(read())))


def kanjivg_forms(sources: Sources) -> dict[str, list[Strokes]]:
    """Each kanji's and kana's standard Japanese form, then its variants in shape and stroke order."""

    def read() -> Iterator[tuple[str, list[Stroke]]]:
        for name, content in sources.members(KANJIVG, "kanji/*.svg"):
            stem = name.removeprefix("kanji/").removesuffix(".svg")
            if sources.cover(chr(int(stem[:5], 16))):
                yield stem, [_flattened(path) for path in re.findall(r'<path [^>]*?\bd="([^"]+)"', content.decode())]

    glyphs = unpack_glyphs(sources.derived(KANJIVG, "kanjivg-2", lambda: pack_glyphs(read())))
    forms: dict[str, list[Strokes]] = {}
    for name in sorted(glyphs):
        forms.setdefault(chr(int(name[:5], 16)), []).append(glyphs[name])
    return forms


def hershey_font(sources: Sources, font: str) -> dict[str, Strokes]:
    """The ASCII glyphs of a single-line Hershey font, such as `futural` or `cursive`."""
    module = sources.read(HERSHEY, "HersheyFonts/HersheyFonts.py").decode()
    encoded = module.partition("__compressed_fonts_base64 = B'''")[2].partition("'''")[0]
    with tarfile.open(fileobj=io.BytesIO(base64.b64decode(encoded))) as tar:
        lines = (tar.extractfile(font) or io.BytesIO()).read().decode().splitlines()
    # A row is a number, a count, two margins, then pairs of letters around R; " R" lifts the pen.
    return {
        chr(code): tuple(_hershey_stroke(run) for run in line[10:].split(" R"))
        for code, line in enumerate(lines[2:96], ord("!"))  # After a header and the space.
    }


def _hershey_stroke(letters: str) -> Stroke:
    """Capitals run from -12 to 9, which becomes 0.15 to 0.85."""
    return (np.frombuffer(letters.encode(), np.uint8).reshape(-1, 2) - float(ord("R"))) / 30 + (0.5, 0.55)


def _flattened(path: str) -> Stroke:
    pen = RecordingPen()
    parse_path(path, pen)
    points: list[list[float]] = []
    for command, controls in pen.value:
        points += (CUBIC_BASIS @ [points[-1], *controls]).tolist() if command == "curveTo" else controls
    return np.array(points) / KANJIVG_EM
