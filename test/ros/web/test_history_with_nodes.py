"""The history, from the planner's disk to the API and to Chromium."""

import csv
import getpass
import json
import random
import signal
import sqlite3
import time
from contextlib import closing

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from browser import button, chromium
from commands import run_command
from live_site import LiveSite
from mapf_auction_ros.srv import CloseArea
from stage import at
from std_srvs.srv import Trigger

TRIP = [{"place": "left", "dwell": 1}, {"place": "right"}]
ADA = """async () => {
    const { robots, ui } = await import("./link/store.js");
    return [ui.past, robots.get("ada")?.pose.x ?? NaN];
}"""


def test_an_operator_finds_a_late_job_reads_its_story_and_plays_it_back(ros):
    site, name = LiveSite(ros), "=<b>order</b>/17"
    site.web.command("do_job", id=name, robot="ada", stops=TRIP, due=time.time())
    site.web.command("do_job", id="other", stops=TRIP, start=time.time() + 3600)
    site.ask("history/jobs?state=done", lambda page: page["jobs"])
    site.ask(f"history/playback?at={time.time()}", lambda reel: reel["times"])
    with chromium() as browser, site.page(browser) as page:
        page.locator("#tab-history").click()
        site.sees("#found li", "other")
        page.get_by_label("By state").select_option("late")
        page.get_by_label("By place").fill("right")
        ros.spin_until(lambda: page.locator("#found li").count() == 1)
        with page.expect_download() as download:
            page.locator("#found-export").click()
        (row,) = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
        assert (row["id"], row["stops"]) == (f"'{name}", "left > right") and float(row["late_s"])

        button(page, "Details").click()
        site.sees("#story-name", name)
        site.sees("#story-time", "Driving")
        site.sees("#story-steps li", "by web")
        site.sees("#story-steps li", "Arrived at right")

        button(page, "Play it back").click()
        site.sees("#banner", "This is the past")
        site.sees("#health", "The past")
        page.locator("#tab-robots").click()
        enabled = page.locator("button.command:enabled").filter(visible=True)
        assert enabled.all_inner_texts() == ["Pause fleet", "Stop now"]
        page.keyboard.press("s")
        assert page.locator("#send-bar").is_hidden()
        page.locator("#then").press("Home")
        ros.spin_until(lambda: page.evaluate(ADA)[1] < at(2, 4)[0] + 0.1, "ada at her start")
        page.locator("#then").press("End")
        ros.spin_until(lambda: page.evaluate(ADA)[1] > at(9, 4)[0], "ada at her end")
        button(page, "Back to live").click()
        site.sees("#health", "Live")
        assert page.evaluate(ADA)[0] is None and button(page, "Send a robot").is_enabled()

        button(page, "Look back").click()
        site.sees("#health", "The past")
        page.keyboard.press("Escape")
        site.sees("#health", "Live")
        page.locator("#tab-history").click()
        page.locator("#story-back").click()
        page.get_by_label("What to list").select_option("command")
        site.sees("#found li", "job other · by web")

        assert site.fleet.planner.stop() == 0
        site.fleet.start_planner()
        site.sees("#health", "Live")
        page.locator("#tab-figures").click()
        site.sees("#figure-jobs", "1 of 1")
        site.sees("#figure-places", "left")
        with page.expect_download() as download:
            page.locator("#figures-export").click()
        assert "fleet,,jobs_late,1" in download.value.path().read_text("utf-8-sig")
        page.get_by_label("Period", exact=True).select_option("between")
        page.get_by_label("End of the period").fill("2020-01-01T00:00")
        site.sees("#figure-jobs", "0 of 0")


def test_each_command_is_kept_with_who_gave_it(ros):
    site = LiveSite(ros)
    site.web.command("pause", paused=True)
    site.web.command("go_to", robot="bob", place="right")
    site.web.command("cancel", robot="bob")
    site.web.command("cancel", id=site.web.command("go_to", robot="bob", place="left")["id"])
    run_command(ros, "take-out", "ada")
    ros.call(Trigger, "fleet/stop")
    ros.call(CloseArea, "fleet/close_area", CloseArea.Request(name="x", by="door\n" + "x" * 200))
    page = site.ask("events?kind=command", lambda page: "close_area" in str(page))
    events = {event["what"]: event for event in page["events"]}
    assert {events[verb]["by"] for verb in ("pause", "go_to", "cancel")} == {"web"}
    assert [e["by"] for e in page["events"] if e["what"] == "cancel"] == ["web", "web"]
    assert events["pause"]["fields"] == {"paused": True} and events["go_to"]["robot"] == "bob"
    assert events["take_out"]["by"].startswith(f"{getpass.getuser()}@")
    assert events["stop"]["by"] is None and events["close_area"]["by"] == "door" + "x" * 95
    assert events["close_area"]["text"] == "refused: outline is missing"
    assert site.web.client.ask("GET", "/api/events?after=soon")[0] == 400


def test_a_history_that_cannot_be_written_is_an_error_and_the_fleet_works(ros, tmp_path):
    (tmp_path / "state.json.history").mkdir()
    site = LiveSite(ros, state_file=str(tmp_path / "state.json"))
    assert (
        ord(site.fleet.diagnoses.says("planner: fleet", "history", "cannot be written").level) == 2
    )
    site.web.command("go_to", robot="ada", place="right")
    site.fleet.reaches("ada", 10, 4)
    assert site.web.client.ask("GET", "/api/events")[1]["code"] == "no_history"


def jobs_in_the_state(path):
    """By id, whether each has ended, and how."""
    ended = path.with_name(f"{path.name}.ended")
    lines = ended.read_text().split("\n")[1:-1] if ended.exists() else []
    jobs = [*map(json.loads, lines), *json.loads(path.read_text())["jobs"]]
    return {job["id"]: outcome(job["state"]) for job in jobs}


def outcome(state):
    return state if state in ("done", "cancelled", "lost") else "open"


def test_after_kill_9_at_any_moment_it_opens_and_agrees_with_the_state(ros, tmp_path, kills=3):
    path, rng, seen = tmp_path / "state.json", random.Random(0), []
    site = LiveSite(ros, state_file=str(path))
    for turn in range(kills):
        site.web.command("pause", paused=False)
        for number in range(rng.randint(2, 6)):
            stops = [{"place": rng.choice(["left", "right"])}]
            site.web.command("do_job", id=f"{turn}-{number}", stops=stops)
            deadline = time.monotonic() + rng.expovariate(1.5)
            ros.spin_until(lambda deadline=deadline: time.monotonic() > deadline)
            if number % 3 == 2:
                site.web.post("cancel_job", id=f"{turn}-{number}")
        site.fleet.planner.stop(signal.SIGKILL)
        with closing(sqlite3.connect(f"file:{path}.history?mode=ro", uri=True)) as left:
            assert left.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            written, stored = (
                left.execute("SELECT id, state FROM jobs").fetchall(),
                jobs_in_the_state(path),
            )
        assert all(outcome(state) in ("open", stored[job]) for job, state in written)  # never ahead

        site.web.process.close()  # it would wait for DDS to give the old planner up
        site.restart()
        site.ask(
            "history/jobs?limit=1000",
            lambda page: (
                sorted((job["id"], outcome(job["state"])) for job in page["jobs"])
                == sorted(jobs_in_the_state(path).items())
            ),
        )
        events = site.ask("events?limit=1000")["events"]
        assert events[: len(seen)] == seen
        seen = events
    ends = [event["job"] for event in seen if event["what"] in ("done", "cancelled")]
    assert len(ends) == len(set(ends))
