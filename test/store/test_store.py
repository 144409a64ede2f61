"""The store's thread, with a disk that is slow or full."""

import json
import threading

import pytest
from job_stage import becomes, order, restart, stage

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.events import Recorded
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.store import store as store_module
from mapf_auction_ros.store.state_file import StateFile
from mapf_auction_ros.store.store import Store


@pytest.fixture
def site():
    return stage(a=(1, 1), b=(23, 1))


@pytest.fixture
def store(site, tmp_path):
    store = Store(StateFile(tmp_path / "state.json", site.fleet), site.fleet, lambda: None)
    step = site.step
    store.disk, write = threading.Event(), store.state.write
    store.disk.set()
    store.state.write = lambda record: store.disk.wait() and write(record)

    def step_and_store():
        step()
        for record in [event for event in site.events if isinstance(event, Recorded)]:
            site.events.remove(record)
            store.take(record)
        if store.disk.is_set() and store._writing:
            store._writing.result()
        store.poll()

    site.step = step_and_store
    yield store
    store.disk.set()
    store.close()


def test_no_robot_is_cleared_and_no_caller_answered_before_the_write(site, store, monkeypatch):
    site.send(b=(22, 1))
    site.fleet.set_goal("b", 12, 1, None)
    site.run(1)
    store.disk.clear()
    site.fleet.set_goal("a", 5, 1, None)
    store.then((answers := []).append)
    driven = site.driven["b"]
    site.run(3)
    assert site.driven["a"] == 0 and not answers
    assert site.driven["b"] > driven + 2  # its way was stored before
    monkeypatch.setattr(store_module, "PATIENCE", 0.0)
    assert "does not answer" in store.problem and store.flush() == store.problem
    store.disk.set()
    site.until(lambda: site.driven["a"] > 0)
    assert answers == [""] and 5 in [
        g["x"] for g in json.loads(store.state.path.read_text())["goals"]
    ]


def test_on_a_full_disk_new_work_is_refused_and_open_work_goes_on(site, store, tmp_path):
    site.fleet.submit_job(first := order("first", "x2", Stop(place="x10", dwell=2)))
    assert store.flush() == ""
    (draft := tmp_path / "state.json.new").mkdir()
    site.fleet.pause(False)
    assert "cannot be written" in store.flush()
    refused = site.fleet.submit_job(order("second", "x4"))
    assert refused.state is JobState.REFUSED and "would be lost in a restart" in refused.detail
    with pytest.raises(InputError, match="cannot be written"):
        site.fleet.send("b", "x20")
    assert site.fleet.submit_job(first).state is not JobState.REFUSED
    becomes(site, "first", JobState.DONE)
    draft.rmdir()
    site.run(1.2)
    assert (
        not store.problem and site.fleet.submit_job(order("second", "x4")).state is JobState.QUEUED
    )


def test_a_robot_that_joined_is_known_after_a_restart_that_does_not_list_it(site, tmp_path):
    site.world.robots["new"], site.driven["new"] = SimRobot(12, 1), 0.0
    site.fleet.set_robots(["a", "b", "new"], site.clock)
    site.says("new", "idle")
    StateFile(tmp_path / "state.json", site.fleet).save()
    newcomer = site.world.robots.pop("new")
    restart(site, tmp_path, save=False)
    site.world.robots["new"] = newcomer
    assert site.fleet.unlisted_robots == ["new"]
    site.send(a=(20, 1))  # the stage fails on a contact
