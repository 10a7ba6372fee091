"""The examples of the OpenAPI document. A test sends each one."""

from typing import Any

TEN = [[[10, 52], [50, 50], [92, 49]], [[51, 8], [50, 50], [50, 96]]]
PERSON = [[[50, 8], [46, 42], [32, 72], [8, 92]], [[48, 40], [64, 70], [94, 92]]]
_BESIDE = [[[x + 110, y] for x, y in stroke] for stroke in PERSON]
_SIGNATURE_PAD = [
    {"penColor": "black", "points": [{"x": x, "y": y, "pressure": 0.5} for x, y in stroke]} for stroke in PERSON
]

REQUESTS: list[tuple[str, dict[str, Any]]] = [
    ("十", {"strokes": TEN, "top_k": 3}),
    ("人 from signature_pad", {"strokes": _SIGNATURE_PAD, "mode": "character", "sets": ["gb1"]}),
    ("十人 from a lexicon", {"strokes": TEN + _BESIDE, "lexicon": ["十人", "工人", "大人"]}),
]
BATCH = {"items": [{"strokes": TEN, "top_k": 1}, {"strokes": PERSON, "top_k": 1}]}
SUGGEST = {"context": "中华人民", "top_k": 5}
ZINNIA = "(character (value 十)(width 100)(height 100)(strokes ((10 52)(92 49))((51 8)(50 96))))"
VERIFY = {"strokes": TEN + _BESIDE, "expected": "十人"}
