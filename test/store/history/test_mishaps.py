"""The history against its limits, a bad disk and a damaged file. The fleet always works on."""

import contextlib
import dataclasses
import os
import shutil
import sqlite3
import threading
from pathlib import Path

import pytest
from job_stage import becomes, order

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.store.history import chronicle as chronicle_module
from mapf_auction_ros.store.history import history as history_module
from mapf_auction_ros.store.history.chronicle import Chronicle
from mapf_auction_ros.store.history.database import scalar
from mapf_auction_ros.store.history.events import Event, find_events
from mapf_auction_ros.store.history.figures import figures
from mapf_auction_ros.store.history.job_search import find_jobs
from mapf_auction_ros.store.history.reels import find_reel
from mapf_auction_ros.store.history.settings import HistorySettings
from mapf_auction_ros.store.worlds import REAL, path_for


@pytest.fixture(autouse=True)
def no_pause_before_a_retry(monkeypatch):
    monkeypatch.setattr(history_module, "RETRY", 1e-9)


def work(site, name):
    site.fleet.submit_job(order(name, "x4"))
    becomes(site, name, JobState.DONE)


def states(kept):
    """Once the history has asked for the whole state, and has got it."""
    for _ in range(2):
        with contextlib.suppress(InputError):
            kept.events()
        kept.site.run(1.5)
    return {job["id"]: job["state"] for job in kept.ask(find_jobs)["jobs"]}


@pytest.mark.parametrize("spoil", [lambda data: b"no database" * 99, lambda data: data[:5000]])
def test_a_damaged_file_is_kept_and_a_new_one_gets_the_jobs_of_the_state(site, kept, spoil):
    work(site, "before")
    site.fleet.submit_job(order("open", Stop(place="x6", confirm=True)))
    path, old = kept.history.path, kept.ask(find_events)["history"]
    kept.restart(between=lambda: path.write_bytes(spoil(path.read_bytes())))
    becomes(site, "open", JobState.CONFIRMING)
    work(site, "after")
    assert states(kept) == {"before": "done", "open": "confirming", "after": "done"}
    assert "was damaged" in kept.history.problem and "history.damaged-1" in kept.history.problem
    assert path.with_name(f"{path.name}.damaged-1").exists()
    assert kept.ask(find_events)["history"] != old


def test_a_file_that_is_deleted_under_it_begins_anew(site, kept, tmp_path):
    work(site, "j")
    kept.events()
    for file in tmp_path.glob("*history*"):
        file.unlink()
    site.run(61)
    assert states(kept) == {"j": "done"} and kept.history.path.exists()


def test_a_later_releases_file_is_left_alone(site, keep, tmp_path):
    with contextlib.closing(sqlite3.connect(path := tmp_path / "state.json.history")) as later:
        later.execute("PRAGMA user_version = 2")
    data, kept = path.read_bytes(), keep()
    work(site, "j")
    with pytest.raises(InputError, match="its version is 2") as refusal:
        kept.events()
    assert refusal.value.code is Code.NO_HISTORY and path.read_bytes() == data


def test_after_a_full_disk_the_jobs_of_that_time_are_filled_in(site, kept, monkeypatch):
    work(site, "before")
    site.fleet.submit_job(order("across", Stop(place="x20", dwell=1)))
    kept.events()
    with monkeypatch.context() as full:
        connect = chronicle_module.connect

        def read_only(path):
            (database := connect(path)).execute("PRAGMA query_only = ON")
            return database

        full.setattr(chronicle_module, "connect", read_only)
        kept.ask(lambda database: database.execute("PRAGMA query_only = ON") and {})
        work(site, "meanwhile")
        becomes(site, "across", JobState.DONE)
        with contextlib.suppress(InputError):
            kept.events()
        assert "cannot be written (attempt to write" in kept.history.problem
    assert states(kept) == dict.fromkeys(("before", "across", "meanwhile"), "done")
    assert not kept.history.problem
    assert "could not be written" in kept.events(kind="planner")[-1]["text"]


def test_a_disk_that_hangs_holds_up_no_robot_and_fills_no_memory(site, kept, monkeypatch):
    disk, is_stuck = threading.Event(), threading.Event()
    stuck = kept.history.ask(lambda _: is_stuck.set() or disk.wait())
    is_stuck.wait()
    with monkeypatch.context() as patient:
        patient.setattr(history_module, "PATIENCE", 0.0)
        work(site, "j")
        assert "does not answer" in kept.history.problem and kept.history._work.qsize() < 5
        with pytest.raises(InputError, match="8 questions"):
            for _ in range(8):
                kept.history.ask(find_events)
        disk.set()
        stuck.result()
    while kept.history._work.qsize():
        site.run(0.1)
    assert states(kept) == {"j": "done"} and not kept.history.problem


def test_a_job_that_the_state_has_lost_is_not_shown_as_open(site, kept):
    site.fleet.submit_job(order("j", Stop(place="x6", confirm=True)))
    becomes(site, "j", JobState.CONFIRMING)
    kept.restart(between=kept.store.state.path.unlink)
    assert states(kept) == {"j": "lost"}


def test_with_no_days_nothing_is_written(site, keep, tmp_path):
    kept = keep(history_days=0.0)
    work(site, "j")
    with pytest.raises(InputError, match="history_days is 0"):
        kept.events()
    assert not list(tmp_path.glob("*history*"))


def test_only_its_owner_can_read_it_and_a_simulations_goes_with_its_state(site, keep, tmp_path):
    kept = keep()
    kept.store.state.world = "time"
    work(site, "j")
    kept.events()
    assert {file.stat().st_mode & 0o777 for file in tmp_path.glob("*history*")} == {0o600}
    kept.history.close()
    path_for(REAL, tmp_path / "state.json")
    assert [file.name for file in tmp_path.glob("*history*")] == ["state.json.simulated.history"]


def fill(site, path, minutes, letters=10, first=0, **settings):
    chronicle, view = Chronicle(path, HistorySettings(**settings)), site.fleet.view()
    chronicle.database.execute("PRAGMA synchronous = OFF")
    for minute in range(first, first + minutes):
        for second in (0, 1):
            chronicle.follow(dataclasses.replace(view, time=60.0 * minute + second), [])
        for _ in range(1 + letters // 1000):
            chronicle.add(Event(60.0 * minute, "command", "x", os.urandom(letters % 999).hex()))
        chronicle.commit()
    return chronicle


def test_the_oldest_goes_by_running_time_so_that_a_wrong_clock_loses_nothing(site, tmp_path):
    fill(site, path := tmp_path / "h", 100, history_days=1 / 24).close()
    database = fill(site, path, 5, first=10**7, history_days=1 / 24).database
    assert scalar(database, "SELECT count(*) FROM minutes") == 61
    assert figures(database)["start"] == find_reel(database, at=0)["times"][0] + 60 == 60 * 44
    assert find_events(database, after=3)["missed"]
    assert find_events(database, kind="command")["events"][0]["time"] == 60 * 44


def test_the_file_keeps_to_its_size_and_shrinks_when_that_is_lowered(site, tmp_path):
    fill(site, path := tmp_path / "h", 300, 100_399, history_megabytes=15).close()
    assert 14e6 < path.stat().st_size <= 15.01e6
    fill(site, path, 10, 100_399, first=300, history_megabytes=10).close()
    assert 9e6 < path.stat().st_size <= 10.01e6


def test_on_a_nearly_full_disk_it_grows_no_further(site, tmp_path, monkeypatch):
    fill(site, path := tmp_path / "h", 100, 50_349).close()
    size = path.stat().st_size
    monkeypatch.setattr(chronicle_module, "is_short_of_room", lambda _: True)
    (chronicle := fill(site, path, 200, 50_349, first=100)).close()
    assert chronicle.is_short_of_room and path.stat().st_size < 1.03 * size


def test_a_file_of_version_1_opens_whole(tmp_path):
    released = Path(__file__).parents[2] / "package/released/version_1.history"
    database = Chronicle(shutil.copy(released, tmp_path / "h"), HistorySettings()).database
    (job,) = find_jobs(database, place="x6", state="late")["jobs"]
    assert (job["id"], round(job["spent"]["at_stops"])) == ("order-17", 5)
    assert (
        figures(database)["jobs_late"] == 1
        and len(find_events(database, job="order-17")["events"]) == 7
    )
    assert list(find_reel(database, at=0)["robots"]) == ["a", "b"]
