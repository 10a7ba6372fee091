"""The pad's main jobs in WebKit, the engine of every browser on iOS. Playwright cannot drive Debian's build."""

import io
import os
import signal
import subprocess
from base64 import b64decode

import httpx
import pytest
from PIL import Image

from tests.page.pads import bound, ink_of
from tests.page.pointing import placed
from tests.support import free_port, is_listening, need_program, wait_for

FORM = """<form id="text" onsubmit="window.sent = who.value; return false">
  <input id="who" required> <input id="price" type="number" step="any"> <button id="send">Send</button>
  <p id="remark" contenteditable>高水</p>
</form>"""


class WebKit:
    """A WebDriver session. In its scripts, `parts` is the pad's shadow root."""

    def __init__(self, client):
        self._client = client
        self._session = "/session/" + self._call("/session", {"capabilities": {}})["sessionId"]

    def open(self, url):
        self._call(f"{self._session}/url", {"url": url})
        wait_for(lambda: self.evaluate("Boolean(parts)"))

    def evaluate(self, expression):
        script = f"const parts = pad.shadowRoot; return {expression}"
        return self._call(f"{self._session}/execute/sync", {"script": script, "args": []})

    def expect(self, expression, value):
        wait_for(lambda: self.evaluate(expression) == value)

    def trace(self, stroke):
        start, *rest = ({"type": "pointerMove", "duration": 0, "x": round(x), "y": round(y)} for x, y in stroke)
        steps = [start, {"type": "pointerDown", "button": 0}, *rest, {"type": "pointerUp", "button": 0}]
        self._call(f"{self._session}/actions", {"actions": [{"type": "pointer", "id": "mouse", "actions": steps}]})

    def click(self, element):
        box = self._box(element)
        self.trace([(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)])

    def press(self, key):
        self.click(f"parts.querySelector('.keys .{key}')")

    def write(self, label):
        box = self._box("parts.querySelector('.paper')")
        for stroke in ink_of(label):
            self.trace([(box["x"] + x, box["y"] + y) for x, y in placed(stroke)])

    def screenshot(self):
        return Image.open(io.BytesIO(b64decode(self._client.get(f"{self._session}/screenshot").json()["value"])))

    def _box(self, element):
        return self.evaluate(f"{element}.getBoundingClientRect().toJSON()")

    def _call(self, path, body):
        reply = self._client.post(path, json=body)
        assert reply.is_success, reply.text
        return reply.json()["value"]


@pytest.fixture(scope="module")
def webkit():
    port = free_port()
    command = [need_program("xvfb-run"), "--auto-servernum", need_program("WebKitWebDriver"), f"--port={port}"]
    environment = os.environ | {"WEBKIT_DISABLE_COMPOSITING_MODE": "1", "no_proxy": "*"}
    with (
        subprocess.Popen(command, env=environment, start_new_session=True) as driver,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as client,
    ):
        try:
            wait_for(lambda: is_listening(port))
            yield WebKit(client)
        finally:
            os.killpg(driver.pid, signal.SIGTERM)


@pytest.fixture
def open_in_webkit(webkit, site, server):
    def opened(body):
        site.page = f'<!doctype html><script type="module" src="{server.url}/pad.js"></script>{body}'
        webkit.open(site.url)
        return webkit

    return opened


def test_a_form_is_filled_in_and_sent(open_in_webkit):
    page = open_in_webkit(bound(field=FORM))
    page.click("who")
    page.write("山")
    page.click("price")
    page.expect("who.value", "山")

    page.evaluate("pad.focus()")  # As a finger does.
    for label in "12.50":
        page.evaluate(f"pad.commit('{label}')")
    page.expect("price.value", "12.50")
    page.evaluate("price.focus(), price.select(), pad.commit('5')")
    page.expect("price.value", "5")
    page.press("undo")
    page.expect("price.value", "12.50")

    page.evaluate("remark.focus(), getSelection().collapse(remark.firstChild, 1)")
    page.write("山")
    page.press("mark")
    page.expect("remark.textContent", "高山，水")

    page.click("who")
    page.write("火")
    page.click("send")
    page.expect("window.sent", "山火")


@pytest.mark.parametrize("style", ["scale: 0.7", "zoom: 1.4"])
def test_ink_lands_under_the_pointer_in_a_scaled_and_scrolled_page(open_in_webkit, style):
    page = open_in_webkit(
        f'<div style="height: 300px"></div><div style="{style}; width: 500px">{bound()}</div><p style="height: 2000px">'
    )
    page.evaluate("scrollTo(0, 300)")
    page.trace([(250, 220), (300, 220)])
    page.expect("pad.strokes.length", 1)
    shot = page.screenshot().convert("L")
    assert [shot.getpixel((x, 220)) < 100 for x in (240, 252, 298, 310)] == [False, True, True, False]
