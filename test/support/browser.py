"""A real Chromium, kept off the network."""

import contextlib
import shutil

import pytest

PATIENCE = 240_000  # milliseconds
FLAGS = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync""".split()  # noqa: SIM905
# By the page's own module, so that a test clicks where a person would see that point.
TO_PIXEL = """async ([x, y]) => {
    const [left, top] = (await import("./map/view.js")).toScreen(x, y);
    const box = document.querySelector("#map").getBoundingClientRect();
    return [box.left + left, box.top + top];
}"""
IS_DRAWN = """async () => {
    const { picturesVersion } = await import("./map/pictures.js");
    do await new Promise(requestAnimationFrame); while (!picturesVersion());
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
}"""


@contextlib.contextmanager
def chromium():
    api = pytest.importorskip("playwright.sync_api")
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no browser to test the page in: sudo apt install chromium")
    api.expect.set_options(timeout=PATIENCE)
    with api.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=FLAGS, timeout=PATIENCE)


@contextlib.contextmanager
def tab(browser, url, **device):
    """It fails on an error in a script, and on a request to anywhere else."""
    context, faults = browser.new_context(**device), []
    context.set_default_timeout(PATIENCE)
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda asked: asked.url.startswith(url) or faults.append(asked.url))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    try:
        page.goto(url)
        yield page
    finally:
        context.close()
    assert faults == []


def expect(locator):
    return pytest.importorskip("playwright.sync_api").expect(locator)


def pixel_of(page, x, y):
    page.evaluate(IS_DRAWN)
    return page.evaluate(TO_PIXEL, [x, y])


def drag(page, start, end):
    """Between two points of the floor."""
    start, end = pixel_of(page, *start), pixel_of(page, *end)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def swipe(page, start, dx, held=0.0):
    """With stamps of its own, which a starved browser cannot stretch."""
    finger = page.context.new_cdp_session(page)
    (x, y), now = start, page.evaluate("Date.now() / 1000")
    steps = [("touchStart", 0, 0), ("touchMove", dx / 2, held), ("touchMove", dx, held)]
    for kind, shift, seconds in [*steps, ("touchEnd", None, held)]:
        points = [] if shift is None else [{"x": x + shift, "y": y}]
        event = {"type": kind, "touchPoints": points, "timestamp": now + seconds}
        finger.send("Input.dispatchTouchEvent", event)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)
