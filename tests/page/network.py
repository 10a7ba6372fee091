"""Makes a real server's replies late, out of order, changed or missing, in the browser's route layer."""

from contextlib import suppress

import pytest

Error = pytest.importorskip("playwright.sync_api").Error


class Network:
    def __init__(self, page, pattern="**/v1/recognize"):
        self.bodies = []
        self.held = []
        self.holding = False
        self.is_down = False
        self.faults = []  # What becomes of the next requests: a status, "broken", "hang", "login" or "reply lost".
        self.edit = None  # Called with a request's body and its reply, which it may change.
        self._page = page
        page.route(pattern, self._handle)

    @property
    def readings(self):
        """The bodies of the main requests, without those for a second opinion."""
        return [body for body in self.bodies if not body.get("partial") and body.get("top_k") != 1]

    def wait_until(self, condition):
        """Routes are handled only while the test waits on the browser."""
        for _ in range(1200):
            if condition():
                return
            self._page.wait_for_timeout(25)
        raise AssertionError("waited in vain")

    def release(self, newest_first=False):
        self.holding = False
        held, self.held = self.held, []
        for route in reversed(held) if newest_first else held:
            self._answer(route)

    def _handle(self, route):
        if route.request.method != "POST":
            route.continue_()
            return
        self.bodies.append(route.request.post_data_json)
        if self.is_down:
            self._fail(route, "broken")
        elif self.faults:
            self._fail(route, self.faults.pop(0))
        elif self.holding:
            self.held.append(route)
        else:
            self._answer(route)

    def _fail(self, route, fault):
        headers = {"Access-Control-Allow-Origin": "*"}
        if fault == "reply lost":
            route.fetch()
        if fault in ("broken", "reply lost"):
            route.abort("connectionreset")
        elif fault == "login":
            route.fulfill(body="<h1>Log in to this Wi-Fi</h1>", headers=headers)
        elif fault != "hang":
            route.fulfill(status=fault, json={"detail": "not now"}, headers=headers)

    def _answer(self, route):
        with suppress(Error):  # The page has given the request up, or has closed.
            response = route.fetch()
            reply = response.json()
            if self.edit:
                self.edit(route.request.post_data_json, reply)
            route.fulfill(response=response, json=reply)
