import math

import numpy as np
import pytest
from stage import CELL, HALL, Stage, at

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.motion.profile import BRAKING

ROOMS = """
.....#...#..
.....#...#..
.........#..
.....#...#..
"""


@pytest.mark.parametrize("drive", ["cleared", "stamps"])
def test_ends_at_the_exact_position_and_heading(drive):
    stage = Stage(HALL, {"a": (1.3, 1.4)}, drive)
    stage.reach(stage.send("a", 10.37, 6.21, yaw=2.0))
    stage.run(1)
    assert stage.offset("a", 10.37, 6.21) < 1e-6
    assert math.remainder(stage.world.robots["a"].yaw - 2.0, math.tau) == pytest.approx(0, abs=1e-6)


def test_a_new_heading_at_the_same_place_only_turns():
    stage = Stage(HALL, {"a": (2.5, 2.5)})
    stage.reach(stage.send("a", 2.5, 2.5, yaw=-1.5))
    assert stage.moves == 0
    assert stage.world.robots["a"].yaw == pytest.approx(-1.5, abs=0.2)


def test_a_goal_before_the_first_pose_waits():
    stage = Stage(HALL, {"a": (1, 1)}, start=False)
    goal = stage.send("a", 5, 5)
    assert stage.status("a").state == "unseen"
    stage.reach(goal)


def test_two_robots_nearest_to_one_vertex_both_get_away():
    stage = Stage(HALL, {"a": (4.6, 3.6), "b": (5.4, 4.4)})
    stage.reach(stage.send("a", 12, 7), stage.send("b", 1, 1))


def test_a_packed_crowd_between_the_lanes_gets_away():
    cells = [(3.5 + 0.93 * i, 2.5 + 0.93 * j) for i in range(4) for j in range(3)]
    stage = Stage(HALL, {f"r{n}": cell for n, cell in enumerate(cells)})
    stage.reach(*[stage.send(f"r{n}", 12 - n, 8 * (n % 2)) for n in range(12)])


def test_a_parked_robot_keeps_others_off_every_lane_that_it_overlaps():
    stage = Stage(HALL, {"a": (1, 1), "b": (0, 4), "c": (13, 5)}, pinned_robots=("a",))
    stage.reach(stage.send("a", 6.5, 4.1))
    stage.reach(stage.send("b", 13, 4), stage.send("c", 0, 5))
    assert stage.world.referee.closest >= 0.54 - 0.1 / 3


def test_goals_side_by_side_between_the_lanes_are_both_reached():
    stage = Stage(HALL, {"a": (0, 0), "b": (13, 8)})
    stage.reach(stage.send("a", 7.4, 4.5), stage.send("b", 6.45, 4.5))
    stage.run(2)
    assert stage.offset("a", 7.4, 4.5) < 1e-6 and stage.offset("b", 6.45, 4.5) < 1e-6


def test_a_goal_against_a_wall_moves_and_the_status_says_so():
    stage = Stage(ROOMS, {"a": (1, 1)})
    goal = stage.send("a", 4.5, 0.5)
    stage.reach(goal)
    assert goal.point == pytest.approx((5 * CELL - 0.22, at(0, 0.5)[1]), abs=0.05)
    assert "was moved 0.2" in stage.status("a").detail


@pytest.mark.parametrize(
    ("cell", "word"), [((9, 2), "wall|obstacle"), ((30, 2), "off the map"), ((11, 2), "sealed")]
)
def test_an_impossible_goal_is_refused_and_changes_nothing_else(cell, word):
    stage = Stage(ROOMS, {"a": (1, 1), "b": (1, 3)}, goal_tolerance=0.2)
    earlier, other = stage.send("a", 7, 0), stage.send("b", 7, 3)
    refused = stage.send("a", *cell)
    assert refused.outcome is Outcome.REFUSED
    assert any(part in refused.reason for part in word.split("|"))
    assert refused.reason in stage.status("a").detail
    stage.reach(earlier, other)


@pytest.mark.parametrize("bad", [math.nan, math.inf, 1e300])
def test_numbers_that_are_no_place_leave_the_last_good_state(bad):
    stage = Stage(HALL, {"a": (1, 1)})
    goal = stage.send("a", 6, 6)
    with pytest.raises(InputError, match="not a pose"):
        stage.fleet.set_goal("a", bad, 1.0, None)
    with pytest.raises(InputError, match="not a pose"):
        stage.fleet.report_pose("a", 1.0, bad, 0.0, 0.0, stage.clock)
    stage.reach(goal)


def test_stamps_allow_for_speed_acceleration_and_turning():
    stage = Stage(
        HALL,
        {"a": (0, 0)},
        speed=0.5,
        turn_rate=1.0,
        acceleration=0.5,
        turn_acceleration=2.0,
        motion="lanes",
    )
    stage.send("a", 4, 3)
    stage.run(0.15)
    path = stage.robot("a").timed_path()
    metres, seconds = np.hypot(*np.diff(path.points, axis=0).T), np.diff(path.times)
    turns = np.abs(np.diff(np.unwrap(path.yaws)))
    assert metres.sum() == pytest.approx(7 * CELL)
    assert len(set(path.yaws[1:][metres > 0])) == 2  # one corner
    assert (metres / seconds).max() == pytest.approx(0.5)
    # Each leg loses half a second in starting, and a little more in braking.
    assert seconds[metres > 0].sum() == pytest.approx(7 * CELL / 0.5 + 2 * (0.5 + 0.5 / BRAKING))
    assert seconds[metres == 0][-1] == pytest.approx(math.pi / 2 + 0.5)
    assert (turns <= seconds + 1e-9).all() and (turns[metres > 0] == 0).all()


@pytest.mark.parametrize("planning", ["whole", "rolling"])
def test_paths_never_jump_while_goals_keep_changing(planning):
    stage = Stage(
        HALL, {f"r{i}": (2 * i, i) for i in range(7)}, "stamps", speed=2.0, planning=planning
    )
    rng = np.random.default_rng(1)
    for _ in range(600):
        if rng.random() < 0.2:
            stage.send(f"r{rng.integers(7)}", *rng.uniform((0, 0), (13, 8)))
        before = stage.world.positions()
        stage.step()
        assert np.hypot(*(stage.world.positions() - before).T).max() <= 2.0 * 0.05 + 0.02
    assert stage.moves > 200 and not stage.take_warnings()


def test_a_clearance_only_grows_and_never_holds_a_position_twice():
    stage = Stage(ROOMS, {"a": (0, 2), "b": (8, 2), "c": (3, 0)})
    rng, ends, checked = np.random.default_rng(2), {}, 0
    for _ in range(800):
        if rng.random() < 0.05:
            stage.send("abc"[rng.integers(3)], rng.choice([1, 3, 7]), rng.uniform(0, 3))
        stage.step()
        for name, robot in stage.fleet.view().robots.items():
            points = robot.clearance().points
            legs = np.diff(points, axis=0)
            line = np.vstack(
                [points[:1], *map(np.linspace, points[:-1], points[1:], [200] * len(legs))]
            )
            if name in ends and math.dist(ends[name], stage.place(name)) > 0.2:
                assert np.hypot(*(line - ends[name]).T).min() < 0.01
                checked += 1
            legs /= np.hypot(*legs.T)[:, None]
            assert ((legs[1:] * legs[:-1]).sum(axis=1) > -0.9).all()
            assert len(np.unique(points, axis=0)) == len(points)
            ends[name] = points[-1]
    assert checked > 300
