"""A user's labelled ink and images, streamed from files, folders and archives."""

from inkmesh.formats.images import ImageSample
from inkmesh_training.datasets.corpus import holds_text, read_text
from inkmesh_training.datasets.preview import log_new_classes, previewed
from inkmesh_training.datasets.reading import read_data

__all__ = ["ImageSample", "holds_text", "log_new_classes", "previewed", "read_data", "read_text"]
