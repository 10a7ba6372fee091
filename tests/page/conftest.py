import http.server
import shutil
import threading
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import need, need_program

HERE = Path(__file__).parent
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running in this thread, so it must stop before another module's tests begin."""
    need(find_spec("playwright"), "playwright is not installed")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    program = shutil.which("chromium-headless-shell") or need_program("chromium")  # The first opens pages faster.
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser, server):
    """Opens an address, and fails the test on a script error or a request that leaves loopback."""
    contexts, faults = [], []

    def opened(url=server.page_url, **options):
        contexts.append(
            browser.new_context(**{"viewport": {"width": 1200, "height": 860}, "locale": "en-US"} | options)
        )
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
        page.goto(url)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


class Site(http.server.SimpleHTTPRequestHandler):
    """This folder, and at `/` the page that a test has put in `server.page`."""

    def __init__(self, *arguments):
        super().__init__(*arguments, directory=HERE)

    def do_GET(self):
        if self.path != "/":
            return super().do_GET()
        self.send_response(200)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.end_headers()
        self.wfile.write(self.server.page.encode())
        return None


@pytest.fixture(scope="session")
def site():
    """A second origin."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Site) as running:
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever).start()
        yield running
        running.shutdown()


@pytest.fixture
def node_modules():
    need((HERE / "node_modules").is_dir(), "run: npm install --prefix tests/page --no-package-lock")


@pytest.fixture
def open_host(open_page, site, server):
    """Opens a page of the second origin that loads the pad's script."""

    def opened(body, head="", **options):
        site.page = f"""<!doctype html><html lang="en">{head}
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <script type="module" src="{server.url}/pad.js"></script>{body}"""
        page = open_page(site.url, **options)
        page.locator("inkmesh-pad .paper").first.wait_for()
        return page

    return opened
