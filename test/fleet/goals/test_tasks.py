import pytest
from stage import HALL, Stage, grid_of

from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.maps.floor import Floor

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
    stage.step()
    assert "refused" in stage.take_warnings()[-1]
    stage.reach(*tasks[:5])
    stage.run(5)
    counts = [robot.goals_reached for robot in stage.fleet.view().robots.values()]
    assert [count > 0 for count in counts] == [True, True, False] and sum(counts) == 5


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
    stage.world.robots["right"].effort = 0.5
    stage.send("right", 5, 0)
    far, near = stage.send("", 8, 0), stage.send("", 3, 0)
    stage.reach(near)
    assert far.outcome is None
    stage.reach(far)


def test_a_task_that_no_robot_could_ever_reach_is_refused():
    task = Stage("....#....", {"left": (0, 0)}).send("", 7, 0)
    assert task.outcome is Outcome.REFUSED and "sealed" in task.reason


def test_a_task_sent_before_the_robots_are_known_is_refused_once_they_are():
    stage = Stage("....#....", {"left": (0, 0)}, start=False)
    task = stage.send("", 7, 0)
    stage.until(lambda: task.outcome is Outcome.REFUSED)


def test_a_task_does_not_queue_behind_a_robot_that_is_free_to_do_it():
    stage = Stage(HALL, {"a": (0, 0), "b": (13, 8)})
    stage.send("b", 6, 3)
    stage.reach(stage.send("", 6, 3))


def test_a_robot_behind_a_pinned_one_does_not_win():
    stage = Stage("." * 14, {"a": (3, 0), "p": (4, 0), "b": (13, 0)}, pinned_robots=("p",))
    task = stage.send("", 6, 0)
    assert task.robot == "b"
    stage.send("a", 8, 0)
    assert stage.becomes("a", "blocked").waiting_for == "p"


def test_a_task_moves_on_when_a_wall_cuts_its_robot_off():
    stage = Stage(HALL, {"a": (0, 4), "b": (13, 0)})
    task = stage.send("", 6, 4)
    stage.run(0.2)
    walled = Floor(grid_of(".....#........ " * 9), 0.22)
    stage.show(stage.lattice.restricted_to(walled))
    stage.reach(task)
    assert task.robot == "b"


def test_the_heading_of_a_finished_task_is_kept():
    stage = Stage(HALL, {"a": (0, 4)}, "stamps")
    stage.reach(stage.send("", 3, 4, yaw=2.0))
    stage.clock_offset += 100
    stage.run(3)
    assert stage.world.robots["a"].yaw == pytest.approx(2.0)
