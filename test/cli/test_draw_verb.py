"""From a map to a drawn site with work on it, as the tutorial goes."""

import re
import signal
import sys

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from browser import button, chromium, expect, pixel_of, tab
from manual import commands, write_files
from told_server import wait_until
from web_client import WebClient

from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.ros.parameters.files import planner_values, read_entries


@pytest.fixture
def draw(ros):
    write_files(ros.folder)
    for name in ("my_fleet.yaml", "site.yaml"):
        (ros.folder / name).unlink()
    return lambda *words: ros.run(sys.executable, "-m", "mapf_auction_ros", *words, "--port", "0")


def test_a_newcomer_draws_two_stations_and_the_fleet_does_jobs_between_them(ros, draw):
    process = draw(*commands("tutorial", "mapf-auction draw")[0][1:])
    url, port = ros.spin_until(
        lambda: re.search(r"(http://\S+:(\d+)/)#edit", process.output)
    ).groups()
    with chromium() as browser, tab(browser, url) as page:
        page.goto(f"{url}#edit")
        page.reload()
        expect(page.locator("#editor-hint")).to_contain_text("This site is empty")
        for x in (12, 16):
            button(page, "Add a place").click()
            page.mouse.click(*pixel_of(page, x, 7))
        expect(page.locator("#verdict")).to_contain_text("Every place can be reached")
        page.locator("#editor-save").click()
        expect(page.locator("#editor-save")).to_have_text("Saved")
    client = WebClient(int(port))
    wait_until(lambda: client.get("fleet")["jobs"])
    assert process.stop(signal.SIGINT) == 0
    values = planner_values(read_entries(ros.folder / "my_fleet.yaml"))
    assert values["robot_radius"] == 0.25 and len(load_site(values["site_file"]).places) == 2
    again = draw("draw", "depot.yaml", "--robot-radius", "0.4")
    assert again.wait() == 2 and "says otherwise" in again.output


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["depot.yaml"], "give --robot-radius"),
        (["gone.yaml", "--robot-radius", "0.3"], "no such file"),
    ],
)
def test_a_refusal_writes_nothing(ros, draw, words, cause):
    process = draw("draw", *words)
    assert process.wait() == 2 and cause in process.output
    assert not (ros.folder / "my_fleet.yaml").exists()
