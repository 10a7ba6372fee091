"""One reader for each kind of request."""

from inkmesh.reading.reader import Reader

__all__ = ["Reader"]
