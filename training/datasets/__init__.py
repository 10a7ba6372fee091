"""A user's labelled ink and images, streamed from files, folders and archives."""

from training.datasets.corpus import holds_text, read_text
from training.datasets.images import ImageSample
from training.datasets.reading import read_data

__all__ = ["ImageSample", "holds_text", "read_data", "read_text"]
