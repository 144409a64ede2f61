import math

import pytest
from stage import HALL, Stage, at

from mapf_auction_ros.fleet.model.robot import Outcome


def test_a_goal_sent_at_every_step_is_driven_and_counted_once():
    once, often = (Stage(HALL, {"a": (0, 4)}) for _ in range(2))
    once.send("a", 6, 2, math.pi)
    goal, (x, y) = often.send("a", 6, 2, math.pi), at(6, 2)
    for _ in range(200):
        changes = often.fleet.goal_changes
        assert often.fleet.set_goal("a", x + 1e-4, y, -3.1416) is goal
        assert often.fleet.goal_changes == changes
        once.step(), often.step()
        assert once.place("a") == often.place("a")
    assert goal.outcome is Outcome.REACHED and often.robot("a").goals_reached == 1


def test_asking_again_keeps_the_place_in_a_queue():
    stage = Stage(HALL, {"a": (5, 4), "b": (0, 0), "c": (13, 8)})
    stage.reach(stage.send("a", 6, 4))
    second, third = stage.send("b", 6, 4), stage.send("c", 6, 4)
    stage.run(10)
    assert stage.send("b", 6, 4) is second
    stage.send("a", 13, 0)
    stage.reach(second)
    assert third.outcome is None


def test_a_blocked_robot_stays_blocked_when_asked_again():
    stage = Stage("." * 8, {"a": (0, 0), "p": (3, 0)}, pinned_robots=("p",))
    goal = stage.send("a", 7, 0)
    stage.becomes("a", "blocked")
    assert stage.send("a", 7, 0) is goal and stage.status("a").state == "blocked"


@pytest.mark.parametrize("between", [None, (3, 4, 0.5), (3, 4, None), (3.05, 4, 0.0)])
def test_after_a_cancel_or_another_goal_it_is_new(between):
    stage = Stage(HALL, {"a": (0, 4)})
    stage.reach(first := stage.send("a", 3, 4, 0.0))
    if between:
        assert stage.send("a", *between) is not first
    else:
        stage.fleet.cancel("a")
    stage.reach(stage.send("a", 3, 4, 0.0))
    assert stage.robot("a").goals_reached == 2


def test_a_task_is_one_task_while_it_is_open_and_a_new_one_afterwards():
    stage = Stage(HALL, {"a": (0, 4)})
    won, waiting = stage.send("", 5, 4), stage.send("", 9, 1)
    assert (stage.send("", 5, 4), stage.send("", 9, 1)) == (won, waiting)
    stage.reach(won, waiting)
    stage.reach(stage.send("", 5, 4))
    assert stage.robot("a").goals_reached == 3
