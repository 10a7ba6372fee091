"""Replay strokes with a real browser's mouse, finger or pen."""

import time
from itertools import count, pairwise


class Hand:
    """Points are in pixels from an element's top left corner."""

    def __init__(self, page, selector, step_seconds=None):
        """With `step_seconds`, events are stamped that far apart, however slow the machine is."""
        self._box = page.locator(selector).bounding_box()
        self._session = page.context.new_cdp_session(page)
        self._touches = {}
        self._times = step_seconds and count(time.time(), step_seconds)

    def touch(self, point, finger=0, radius=8):
        """Put a finger down, or move it. Other fingers stay where they are."""
        kind = "touchMove" if finger in self._touches else "touchStart"
        self._touches[finger] = self._place(point) | {"id": finger, "radiusX": radius, "radiusY": radius}
        self._send_touches(kind, list(self._touches.values()))

    def lift(self, finger=0):
        self._send_touches("touchEnd", [self._touches.pop(finger)])

    def point(self, kind, point, device="pen"):
        """`kind` is Pressed, Moved or Released."""
        event = {"type": f"mouse{kind}", "button": "left", "buttons": int(kind != "Released"), "clickCount": 1}
        self._session.send("Input.dispatchMouseEvent", event | self._place(point) | {"pointerType": device})

    def stroke(self, points, device, radius=8):
        if device == "touch":
            for point in points:
                self.touch(point, radius=radius)
            self.lift()
            return
        self.point("Pressed", points[0], device)
        for point in points[1:]:
            self.point("Moved", point, device)
        self.point("Released", points[-1], device)

    def _send_touches(self, kind, touches):
        stamp = {"timestamp": next(self._times)} if self._times else {}
        self._session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches} | stamp)

    def _place(self, point):
        return {"x": self._box["x"] + point[0], "y": self._box["y"] + point[1]}


def placed(stroke, scale=1.6, steps=1):
    """A sketch's stroke away from the corner, with `steps` points for each of its lines."""
    points = [(50 + scale * x, 50 + scale * y) for x, y in stroke]
    between = [
        (x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps)
        for (x0, y0), (x1, y1) in pairwise(points)
        for step in range(steps)
    ]
    return [*between, points[-1]]


def replay(page, selector, strokes, device="mouse", scale=1.6, steps=1):
    hand = Hand(page, selector)
    for stroke in strokes:
        hand.stroke(placed(stroke, scale, steps), device)
