"""The site editor on the largest site: Chromium's frames in a drag, and the planner's answers.

It runs `mapf-auction draw`, with a simulated fleet at work, on an open floor full of places.
"""

import argparse
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import yaml
from page_load import OFFLINE
from PIL import Image
from playwright.sync_api import Page, sync_playwright

from mapf_auction_ros.maps.files.site_file import MOST_PLACES, MOST_ZONES

COLUMNS, APART, RESOLUTION = 50, 3.0, 0.1  # of places, and metres
KINDS = ["keep_out", "slow, speed: 0.3", "one_way, heading: east", "no_stopping"]
KINDS += ["capacity, robots: 2"]
TO_PIXEL = """async ([x, y]) => {
    const [left, top] = (await import("./map/view.js")).toScreen(x, y);
    return [left, top + document.querySelector("#map").getBoundingClientRect().top];
}"""
# A pointer's move in each frame, as a hand gives them.
DRAG = """([x, y, frames]) => new Promise((done) => {
    const [map, times] = [document.querySelector("#map"), []];
    const move = (time) => {
        const shift = 60 * Math.sin(times.push(time) / 20);
        const at = { pointerId: 1, clientX: x + shift, clientY: y + shift / 2 };
        map.dispatchEvent(new PointerEvent("pointermove", at));
        times.length < frames ? requestAnimationFrame(move) : done(times);
    };
    requestAnimationFrame(move);
})"""


def write_site(folder: Path) -> None:
    """The zones lie in rows beyond the places."""
    spots = [
        (APART * (1 + i % COLUMNS), APART * (1 + i // COLUMNS))
        for i in range(MOST_PLACES + MOST_ZONES)
    ]
    places = (f"  s{i}: {{pose: [{x}, {y}]}}\n" for i, (x, y) in enumerate(spots[:MOST_PLACES]))
    zones = (
        f"  z{i}: {{kind: {KINDS[i % len(KINDS)]}, outline: [[{x}, {y}], [{x + 1}, {y + 1.5}]]}}\n"
        for i, (x, y) in enumerate(spots[MOST_PLACES:])
    )
    (folder / "site.yaml").write_text(
        f"version: 1\nplaces:\n{''.join(places)}zones:\n{''.join(zones)}"
    )
    width, height = (round((side + 4 * APART) / RESOLUTION) for side in spots[-1])
    Image.fromarray(np.full((height, width), 254, np.uint8)).save(folder / "floor.png")
    floor = {"image": "floor.png", "resolution": RESOLUTION, "origin": [0, 0, 0], "negate": 0}
    floor |= {"occupied_thresh": 0.65, "free_thresh": 0.196}
    (folder / "floor.yaml").write_text(yaml.safe_dump(floor))


def timed(what: str, wait: Callable[[], object]) -> None:
    began = time.monotonic()
    wait()
    print(f"{what}: {time.monotonic() - began:.1f} s", flush=True)


def drag(page: Page, what: str, x: float, y: float) -> None:
    page.mouse.move(*(pixel := page.evaluate(TO_PIXEL, [x, y])))
    page.mouse.down()
    gaps = np.diff(page.evaluate(DRAG, [*pixel, 240]))
    page.mouse.move(pixel[0] + 8, pixel[1])
    page.mouse.up()
    print(f"{what}: {1000 / gaps.mean():.0f} frames a second, 95% within ", end="")
    print(f"{np.percentile(gaps, 95):.0f} ms", flush=True)


def edit(page: Page, screenshot: Path | None) -> None:
    checked = page.locator("#findings:not(.outdated)")
    page.locator("#editor").wait_for()
    timed("the first check", lambda: checked.wait_for(state="attached"))
    drag(page, "a place, with all in view", 75, 60)
    timed("its check", lambda: checked.wait_for(state="attached"))
    drag(page, "the whole map", 75, 141)
    page.get_by_label("Place or zone").select_option(label="z120 · keep out")
    drag(page, "a zone's corner", 63, 129)
    checked.wait_for(state="attached")
    for _ in range(3):
        page.locator("#zoom-in").click()
    drag(page, "the map, with names in view", 76.5, 76.5)
    if screenshot:
        page.screenshot(path=screenshot)

    def save() -> None:
        page.locator("#editor-save").click()
        page.locator("#editor-save:text-is('Saved'), #ask[open]").wait_for()
        if page.locator("#ask[open]").count():
            page.get_by_role("button", name="Save anyway").click()
        page.locator("#editor-save:text-is('Saved')").wait_for()

    timed("the last check and the save", save)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", default="10")
    parser.add_argument("--screenshot", type=Path)
    options = parser.parse_args()
    command = [sys.executable, "-m", "mapf_auction_ros", "draw", "floor.yaml", "--port", "0"]
    command += ["--robot-radius", "0.25", "--robots", options.robots]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        write_site(Path(folder))
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as fleet:
            try:
                url = re.search(r"http://\S+", fleet.stdout.readline())[0]
                program = shutil.which("chromium")
                browser = driver.chromium.launch(executable_path=program, args=OFFLINE)
                page = browser.new_page(viewport={"width": 1440, "height": 860})
                page.set_default_timeout(240_000)
                page.goto(url.removesuffix("#edit"))
                page.locator("#count-moving", has_text=re.compile("^[1-9]")).wait_for()
                page.get_by_role("button", name="Edit site").click()
                edit(page, options.screenshot)
            finally:
                fleet.send_signal(signal.SIGTERM)


if __name__ == "__main__":
    main()
