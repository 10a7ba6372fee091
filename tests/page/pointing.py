"""Replay strokes with a real browser's mouse, finger or pen."""


def replay(page, selector, strokes, device="mouse", scale=1.6, steps=1):
    box, session = page.locator(selector).bounding_box(), page.context.new_cdp_session(page)
    for stroke in strokes:
        points = [(box["x"] + 50 + scale * x, box["y"] + 50 + scale * y) for x, y in stroke]
        if device == "mouse":
            page.mouse.move(*points[0])
            page.mouse.down()
            for point in points[1:]:
                page.mouse.move(*point, steps=steps)
            page.mouse.up()
        elif device == "pen":
            kinds = ["mousePressed", *["mouseMoved"] * (len(points) - 1), "mouseReleased"]
            for kind, (x, y) in zip(kinds, [*points, points[-1]], strict=True):
                event = {"type": kind, "x": x, "y": y, "button": "left", "buttons": int(kind != "mouseReleased")}
                session.send("Input.dispatchMouseEvent", event | {"pointerType": "pen", "clickCount": 1})
        else:
            for at, (x, y) in enumerate(points):
                event = {"type": "touchMove" if at else "touchStart", "touchPoints": [{"x": x, "y": y}]}
                session.send("Input.dispatchTouchEvent", event)
            session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
