"""Fixtures for every area. All of them are the real parts."""

import os
from collections.abc import Iterator

import httpx
import pytest

from tests.known_failures import mark_known_failures
from tests.support import LOCAL_KEY, Server

os.environ["INKMESH_LOCAL_KEY"] = LOCAL_KEY  # Or `create_app` would keep one in the developer's data folder.


@pytest.fixture(scope="session")
def recognizer():
    """The shipped bundle."""
    from inkmesh import Recognizer

    return Recognizer()


@pytest.fixture(scope="session")
def server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    """`inkmesh serve` with its default settings."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def client(server: Server) -> httpx.Client:
    return server.client


def pytest_collection_modifyitems(items):
    mark_known_failures(items)


def pytest_sessionfinish(session: pytest.Session) -> None:
    """In CI a skip of any kind fails the run."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
