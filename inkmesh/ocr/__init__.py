"""A second opinion from a CTC text recogniser that the user supplies."""

from inkmesh.ocr.model import OcrModel

__all__ = ["OcrModel"]
