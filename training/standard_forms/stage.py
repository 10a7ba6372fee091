"""Pack each standard's strokes, reduced to their corners."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from skimage.measure import approximate_polygon

from inkmesh.checking.standards import COMPONENT, GRID, JAPAN, MAINLAND
from inkmesh_model_store import Component, pack_arrays
from inkmesh_training.glyphs.stroke_data import hanzi_writer_medians, kanjivg_forms
from inkmesh_training.glyphs.template import Strokes
from inkmesh_training.sources.catalogue import HANZI_WRITER, KANJIVG
from inkmesh_training.workspace import Workspace

TOLERANCE = 0.012  # Of the em box: how far the corners' path may stray from a stroke.
FIRST_KANA = "\u3041"  # KanjiVG's letters and digits come before it. No school prescribes their strokes.
CHANGES = (
    "Stroke data by Make Me a Hanzi, from fonts by Arphic Technology. Since 2026, the file mainland.npz of the "
    "component standard_forms holds the stroke medians, which inkmesh reduced to their corners and rounded. "
    "That file is available under the licence below. It holds no glyph outline."
)


def build(work: Workspace) -> Component:
    japanese = {character: forms[0] for character, forms in kanjivg_forms(work.sources).items()}
    standards = {MAINLAND: hanzi_writer_medians(work.sources), JAPAN: japanese}
    files = {f"{name}.npz": packed(forms) for name, forms in standards.items()}
    return Component(COMPONENT, files, {}, work.sources.notices(replace(HANZI_WRITER, credit=CHANGES), KANJIVG))


def packed(forms: Mapping[str, Strokes]) -> bytes:
    """What `Standard` reads."""
    characters = sorted(character for character in forms if character >= FIRST_KANA)
    strokes = [approximate_polygon(stroke, TOLERANCE) for character in characters for stroke in forms[character]]
    return pack_arrays(
        {
            "code_points": np.array([ord(character) for character in characters], np.int32),
            "stroke_counts": np.array([len(forms[character]) for character in characters], np.uint8),
            "point_counts": np.array([len(stroke) for stroke in strokes], np.uint8),
            "points": np.round(np.concatenate(strokes).T.clip(0, 1) * GRID).astype(np.uint8),
        }
    )
