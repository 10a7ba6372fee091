"""The decoder's fixtures, for tests of its automata."""

from tests.decoder.conftest import reader, searcher

__all__ = ["reader", "searcher"]
