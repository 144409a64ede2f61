import pytest
from stage import HALL, Stage

from mapf_auction_ros.fleet.robot import Outcome

WALLED = """
..........
#########.
..........
"""


def test_the_robot_that_can_be_there_soonest_wins_not_the_nearest():
    stage = Stage(WALLED, {"near": (0, 0), "quick": (7, 2)})
    task = stage.send("", 0, 2)
    stage.reach(task)
    assert task.robot == "quick" and stage.offset("near", 0, 0) == 0


def test_tasks_wait_in_a_bounded_queue_and_each_is_done_once():
    stage = Stage(
        HALL,
        {"a": (0, 0), "b": (13, 8), "pinned": (6, 4)},
        max_queued_tasks=3,
        pinned_robots=("pinned",),
    )
    tasks = [stage.send("", 2 * i, 6) for i in range(6)]
    assert tasks[5].outcome is Outcome.REFUSED and "3 tasks are waiting" in tasks[5].reason
    assert "refused" in stage.fleet.warnings[-1]
    stage.reach(*tasks[:5])
    stage.run(5)
    assert [robot.goals_reached > 0 for robot in stage.fleet.robots] == [True, True, False]
    assert sum(robot.goals_reached for robot in stage.fleet.robots) == 5


@pytest.mark.parametrize("how", ["silent", "stalled", "leaves", "is sent elsewhere"])
def test_a_task_whose_robot_drops_out_is_auctioned_again(how):
    stage = Stage(HALL, {"a": (3, 4), "b": (0, 0)})
    task = stage.send("", 13, 4)
    stage.run(0.5)
    assert task.robot == "a"
    if how == "silent":
        stage.silent.add("a")
    elif how == "stalled":
        stage.world.robots["a"].effort = 0.0
    elif how == "leaves":
        stage.fleet.set_robots(["b"], stage.clock)
        del stage.world.robots["a"]
    else:
        stage.send("a", 0, 8)
    stage.reach(task)
    assert task.robot == "b"


def test_a_silent_robot_that_is_cleared_to_the_end_keeps_its_task():
    stage = Stage(HALL, {"a": (11, 4), "b": (0, 0)})
    task = stage.send("", 13, 4)
    stage.run(0.4)
    stage.silent.add("a")
    stage.run(20)
    assert task.robot == "a" and stage.offset("b", 0, 0) == 0
    stage.silent.clear()
    stage.reach(task)


def test_a_task_that_no_free_robot_can_reach_does_not_block_the_queue():
    stage = Stage("....#....", {"left": (0, 0), "right": (8, 0)})
    stage.world.robots["right"].effort = 0.2
    stage.send("right", 5, 0)
    far, near = stage.send("", 8, 0), stage.send("", 3, 0)
    stage.reach(near)
    assert far.outcome is None
    stage.reach(far)


def test_a_task_that_no_robot_could_ever_reach_is_refused():
    task = Stage("....#....", {"left": (0, 0)}).send("", 7, 0)
    assert task.outcome is Outcome.REFUSED and "sealed" in task.reason
