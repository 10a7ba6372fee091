"""Chinese handwriting recognition. What this module names is the public interface."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from inkmesh.base.errors import (
    DeadlineError,
    InkmeshError,
    InvalidInputError,
    LimitError,
    UnreadableError,
    UnsupportedFormatError,
)
from inkmesh.base.limits import Limits
from inkmesh.base.results import Candidate, Line, Result, Segment, Span, Suggestion
from inkmesh.checking.verdicts import Difference, Verdict
from inkmesh_model_store import BundleError

# ONNX Runtime reads this when it is imported. With telemetry on, it leaves files under the home folder.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

if TYPE_CHECKING:
    from inkmesh.classifiers.profile import WriterProfile
    from inkmesh.formats.contents import read_pages
    from inkmesh.formats.reading import read_ink
    from inkmesh.formats.searchable import recognize_page, searchable_pdf
    from inkmesh.ink.sample import Sample
    from inkmesh.recognizer import Recognizer

__all__ = [
    "BundleError",
    "Candidate",
    "DeadlineError",
    "Difference",
    "InkmeshError",
    "InvalidInputError",
    "LimitError",
    "Limits",
    "Line",
    "Recognizer",
    "Result",
    "Sample",
    "Segment",
    "Span",
    "Suggestion",
    "UnreadableError",
    "UnsupportedFormatError",
    "Verdict",
    "WriterProfile",
    "read_ink",
    "read_pages",
    "recognize_page",
    "searchable_pdf",
]

# These load NumPy, numba or ONNX Runtime, which takes up to a second, so they are imported when first named.
_LAZY = {
    "Recognizer": "inkmesh.recognizer",
    "WriterProfile": "inkmesh.classifiers.profile",
    "Sample": "inkmesh.ink.sample",
    "read_ink": "inkmesh.formats.reading",
    "read_pages": "inkmesh.formats.contents",
    "recognize_page": "inkmesh.formats.searchable",
    "searchable_pdf": "inkmesh.formats.searchable",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'inkmesh' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
