"""The decoder's fixtures, for tests of its automata, and the cases that the shipped model fails."""

import pytest

from tests.decoder.conftest import reader, searcher

__all__ = ["reader", "searcher"]

KNOWN_FAILURES = {
    "only_answer_gets_low_confidence[picture-one-": "a pictured 人 is turned until it is 入",
    "test_an_honest_copy_matches[picture-two rows]": "a square picture of two rows is taken for one character",
    "found_and_named[picture-missing]": "a picture of two characters is taken for the first alone",
    "found_and_named[picture-extra]": "a picture of two characters is taken for the first alone",
}


def pytest_collection_modifyitems(items):
    for item in items:
        for name, reason in KNOWN_FAILURES.items():
            if name in item.name:
                item.add_marker(pytest.mark.xfail(reason=reason, strict=True))
