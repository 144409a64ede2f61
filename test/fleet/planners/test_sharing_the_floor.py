import itertools

import pytest
from stage import HALL, Stage

from mapf_auction_ros.fleet.model.robot import Outcome

JUNCTION = """
.......
###.###
###.###
"""
DEAD_END = """
......######
......######
............
......######
......######
"""
CORRIDOR_AND_HALL = """
......
######
......
......
"""


def test_an_idle_robot_steps_aside():
    stage = Stage(JUNCTION, {"a": (0, 0), "idle": (4.4, 0)})
    stage.reach(stage.send("a", 6, 0))
    assert stage.offset("idle", 4.4, 0) > 0.6


def test_a_robot_at_its_goal_steps_aside_and_returns():
    stage = Stage(JUNCTION, {"a": (0, 0), "b": (3, 2)})
    stage.reach(stage.send("b", 4.3, 0, yaw=1.0))
    stage.reach(stage.send("a", 6, 0))
    stage.until(lambda: stage.offset("b", 4.3, 0) < 1e-6 and stage.world.robots["b"].yaw == 1.0)


def test_an_idle_robot_on_the_goal_makes_room():
    stage = Stage(DEAD_END, {"a": (0, 0), "idle": (11, 2), "other": (9, 2)})
    stage.reach(stage.send("a", 11, 2))


def test_a_pinned_robot_is_not_moved():
    stage = Stage(JUNCTION, {"a": (0, 0), "b": (4, 0)}, pinned_robots=("b",))
    goal = stage.send("a", 6, 0)
    stage.run(10)
    status = stage.status("a")
    assert (status.state, status.waiting_for) == ("blocked", "b") and "pinned" in status.detail
    assert stage.offset("b", 4, 0) == 0
    stage.reach(stage.send("b", 3, 2), goal)


@pytest.mark.parametrize(("drive", "swaps"), [("cleared", 100), ("stamps", 10)])
def test_two_robots_swap_through_a_junction_again_and_again(drive, swaps):
    stage = Stage(JUNCTION, {"a": (0, 0), "b": (6, 0)}, drive, speed=3.0)
    for swap in range(swaps):
        first = stage.send("a", 6 * (1 - swap % 2), 0)
        stage.run(0.1 * (swap % 4))  # the goals need not come together
        stage.reach(first, stage.send("b", 6 * (swap % 2), 0), seconds=20)


@pytest.mark.parametrize("count", [2, 3])
def test_robots_with_one_goal_queue_clear_of_the_way_out(count):
    stage = Stage(DEAD_END, {name: (0, 2 * i) for i, name in enumerate("abc"[:count])})
    goals = {name: stage.send(name, 11, 2) for name in stage.world.robots}
    for turn, (name, goal) in enumerate(goals.items()):
        stage.reach(goal)
        stage.run(5)
        for other in list(goals)[turn + 1 :]:
            assert (stage.status(other).state, stage.status(other).waiting_for) == ("queued", name)
            assert stage.offset(other, 5, 2) > 0.5 and 2.0 < stage.place(other)[0] < 3.6
        stage.send(name, 0, 2 * turn)


def test_a_new_goal_takes_effect_from_the_end_of_the_clearance():
    stage = Stage(HALL, {"a": (0, 4)})
    old = stage.send("a", 13, 4)
    stage.run(1.5)
    end = stage.robot("a").clearance().points[-1]
    new = stage.send("a", 0, 0)
    stage.until(lambda: stage.place("a") == pytest.approx(end, abs=0.06))
    stage.until(lambda: new.outcome or stage.place("a")[0] > end[0] + 0.01)
    assert (old.outcome, new.outcome) == (Outcome.WITHDRAWN, Outcome.REACHED)


@pytest.mark.parametrize("how", ["cancel", "pause"])
def test_cancel_and_pause_stop_a_robot_at_the_end_of_its_clearance(how):
    stage = Stage(HALL, {"a": (2, 4), "b": (0, 4)})
    goal, behind = stage.send("a", 13, 4), stage.send("b", 12, 4)
    stage.run(1.5)
    end = stage.robot("a").clearance().points[-1]
    stage.fleet.withdraw(goal) if how == "cancel" else stage.fleet.pause(True)
    stage.run(15)
    assert stage.place("a") == pytest.approx(end)
    if how == "pause":
        assert stage.status("a").detail == "the fleet is paused" and behind.outcome is None
        stage.fleet.pause(False)
        stage.reach(goal)
    stage.reach(behind)


def test_an_impossible_swap_holds_up_nobody_else():
    stage = Stage(CORRIDOR_AND_HALL, {"a": (0, 0), "b": (5, 0), "c": (0, 2)})
    stage.send("a", 5, 0), stage.send("b", 0, 0)
    for column in (5, 0, 5):
        stage.reach(stage.send("c", column, 2), seconds=8)
    assert stage.status("a").state == "blocked" and "no room" in stage.status("a").detail


def test_a_robot_whose_planning_runs_out_of_time_says_so_and_is_tried_again():
    stage = Stage(JUNCTION, {"a": (0, 0), "b": (5, 0)})
    stage.reach(stage.send("b", 5, 0))
    stage.use_clock_for_rounds(itertools.count(0.0, 10.0).__next__)
    goal = stage.send("a", 6, 0)
    assert "ran out of time" in stage.becomes("a", "blocked").detail
    stage.use_clock_for_rounds(itertools.count(0.0, 1e-4).__next__)
    stage.reach(goal)


@pytest.mark.parametrize("auctioneer", ["min_bid", "max_bid", "random"])
@pytest.mark.parametrize("planning", ["whole", "rolling"])
def test_a_crowd_crosses_a_hall(planning, auctioneer):
    cells = [(column, row) for column in (0, 1, 12, 13) for row in range(0, 9, 2)]
    stage = Stage(
        HALL,
        {f"r{i}": cell for i, cell in enumerate(cells)},
        planning=planning,
        auctioneer=auctioneer,
    )
    goals = [stage.send(f"r{i}", 13 - column, 8 - row) for i, (column, row) in enumerate(cells)]
    stage.reach(*goals, seconds=200)


def test_a_rolling_window_hands_a_puzzle_back_to_whole_paths():
    stage = Stage(JUNCTION, {"a": (0, 0), "b": (4, 0)}, planning="rolling", speed=3.0)
    stage.reach(stage.send("a", 6, 0), seconds=20)


def test_a_robot_does_not_wait_at_its_goal_for_one_that_can_go_round():
    stage = Stage(HALL, {"far": (0, 4), "near": (11, 7)}, speed=0.5)
    far = stage.send("far", 13, 4)
    stage.run(0.5)
    stage.reach(stage.send("near", 11, 4.4), seconds=7)
    stage.reach(far)


def test_in_a_rolling_window_the_path_still_leads_all_the_way():
    stage = Stage(HALL, {"a": (0, 0)}, planning="rolling")
    goal = stage.send("a", 12.7, 8, yaw=1.0)
    stage.run(0.2)
    robot = stage.robot("a")
    end = robot.timed_path().end
    assert not robot.itinerary.ends_at_goal
    assert end[:3] == pytest.approx((*goal.point, 1.0))
    assert stage.status("a").arrival == pytest.approx(end.time)
    stage.reach(goal)
    assert stage.clock == pytest.approx(end.time, abs=2.5)


def test_the_first_to_ask_gives_up_its_turn_if_it_has_no_way():
    stage = Stage("." * 12, {"a": (0, 0), "b": (3, 0)})
    stage.send("a", 11, 0)
    stage.reach(stage.send("b", 11, 0))


def test_a_goal_in_the_middle_of_a_cluster_is_reached_last():
    points = [(2.85, 0.58), (1.87, 1.24), (2.64, 1.82), (3.28, 0.93), (2.77, 1.21)]
    stage = Stage("........ " * 7, {f"r{i}": (i, 6) for i in range(5)})
    for i, point in enumerate(points):
        stage.reach(stage.fleet.set_goal(f"r{i}", *point, None))
    stage.run(15)
    assert [stage.place(f"r{i}") for i in range(5)] == [pytest.approx(p) for p in points]


def test_robots_that_a_window_only_pushes_to_and_fro_get_whole_paths():
    stage = Stage("." * 20 + " ###." + "#" * 16, {"a": (8, 0), "b": (12, 0)}, planning="rolling")
    stage.reach(stage.send("a", 19, 0), stage.send("b", 0, 0), seconds=90)


def test_in_a_rolling_window_a_lasting_queue_keeps_clear_of_the_way_out():
    stage = Stage(DEAD_END, {"a": (11, 2), "b": (0, 0), "c": (1, 0)}, planning="rolling")
    stage.reach(stage.send("a", 11, 2))
    stage.send("b", 11, 2), stage.send("c", 11, 2)
    stage.run(90)
    assert max(stage.place("b")[0], stage.place("c")[0]) < 3.6
