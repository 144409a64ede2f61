import dataclasses

import numpy as np
import pytest
from stage import HALL, Stage, at, refusals


def test_a_view_stays_as_it_was_while_the_fleet_goes_on():
    stage = Stage(HALL, {"a": (0, 0), "b": (13, 8)})
    task, goal = stage.send("", 3, 0, yaw=2.0), stage.send("b", 0, 8)
    stage.run(0.5)
    view, twin = stage.fleet.view(), stage.fleet.view()
    expected = {
        name: (list(r.timed_path()), list(r.clearance())) for name, r in twin.robots.items()
    }
    stage.reach(task, goal)
    for name, robot in view.robots.items():
        assert (list(robot.timed_path()), list(robot.clearance())) == expected[name]
        assert robot.status.state == "moving" and not robot.goal.is_reached
        assert not np.allclose(robot.pose.point, stage.place(name))
    with pytest.raises(dataclasses.FrozenInstanceError):
        view.robots["a"].status.detail = ""
    with pytest.raises(TypeError):
        view.robots["c"] = view.robots["a"]


def test_a_view_shows_the_pause_the_queue_and_who_is_leaving():
    stage = Stage(HALL, {"a": (0, 0), "b": (13, 8)})
    stage.send("a", 13, 0), stage.send("b", 0, 8), stage.send("", 5, 5), stage.send("", 99, 5)
    stage.run(0.5)
    stage.fleet.pause(True)
    stage.fleet.set_robots(["a"], stage.clock)
    view = stage.fleet.view()
    assert (list(view.robots), view.leaving, view.hold_up) == (["a"], ("b",), "the fleet is paused")
    assert [task.asked.point for task in view.tasks] == [at(5, 5)]
    assert "off the map" in view.task_refusal


def test_a_refusal_is_handed_out_once_with_its_place():
    stage = Stage(HALL, {"a": (0, 0)})
    stage.send("a", 99, 5), stage.fleet.refuse_goal("", "no such frame")
    off_the_map, nowhere = refusals(stage.fleet)
    assert off_the_map == ("a", at(99, 5), stage.robot("a").refusal) and off_the_map.reason
    assert nowhere == ("", None, "no such frame")
    assert refusals(stage.fleet) == []
