"""Writers' stored ink, the profiles learnt from it, and the routes to both."""

from app.writers.records import StorageError
from app.writers.writers import Writers

__all__ = ["StorageError", "Writers"]
