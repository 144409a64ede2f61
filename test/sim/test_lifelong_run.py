import itertools
import threading

import numpy as np
import pytest

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.lifelong import Instance, generate_instance, load_instance
from mapf_auction_ros.maps.generate import warehouse_grid
from mapf_auction_ros.planning.graph import EAST, SOUTH, WEST
from mapf_auction_ros.planning.rolling.planner import RollingPlanner
from mapf_auction_ros.sim import hand_over
from mapf_auction_ros.sim.hand_over import HandOver
from mapf_auction_ros.sim.lifelong import simulate


def line(*tasks):
    return Instance(np.ones((1, 10), bool), np.array([0], np.int32), np.array(tasks, np.int32))


def test_goals_and_waits_are_counted():
    run = simulate(line(2, 2, 5, 0), 10, time_limit=0)
    assert run.paths.tolist() == [[0, 1, 2, 2, 3, 4, 5, 4, 3, 2, 1]]
    assert np.flatnonzero(run.arrivals).tolist() == [2, 3, 6]  # a repeated goal takes a step
    assert (run.goals_reached, run.throughput, run.mean_wait) == (3, 0.3, 2)
    assert run.longest_wait == 4  # the goal that is still open


def test_with_headings_a_robot_starts_facing_east_and_turns_a_quarter_a_step():
    square = Instance(
        np.ones((2, 2), bool), np.array([0], np.int32), np.array([1, 3, 3, 2], np.int32)
    )
    run = simulate(square, 6, time_limit=0, headings=True)
    assert (run.actions(0), run.goals_reached) == ("FRFWRF", 4)


def test_a_run_can_be_stopped_before_any_goal():
    run = simulate(line(9), 10, time_limit=0, stop=lambda: True)
    assert (run.steps, run.mean_wait, len(run.planning_times)) == (1, None, 1)


@pytest.mark.parametrize(
    ("end", "heading", "fault"), [(2, EAST, "jumps"), (1, SOUTH, "neither"), (0, WEST, "neither")]
)
def test_an_invalid_move_ends_the_run(monkeypatch, end, heading, fault):
    monkeypatch.setattr(HandOver, "step", lambda *_: (np.array([end]), np.array([heading])))
    with pytest.raises(RuntimeError, match=f"step 1 is invalid: robot 0 {fault}"):
        simulate(line(9), 10, headings=True)


@pytest.mark.parametrize(("steps", "limit"), [(0, 0), (10**9, 0), (1, -1), (1, float("nan"))])
def test_bad_limits_are_refused(steps, limit):
    with pytest.raises(InputError):
        simulate(line(9), steps, limit)


@pytest.mark.parametrize("headings", [False, True])
def test_nobody_starves_in_crowded_aisles(headings):
    instance = generate_instance(warehouse_grid(16, 32), 120, seed=0)
    run = simulate(
        instance, 600, time_limit=12, clock=itertools.count().__next__, headings=headings
    )
    assert run.arrivals.sum(axis=1).min() >= 5
    assert run.longest_wait < 200


def test_nobody_starves_among_dead_end_aisles():
    free = np.zeros((12, 21), bool)
    free[:2] = free[:, ::2] = True
    run = simulate(generate_instance(free, 30, 1), 600, 6, clock=itertools.count().__next__)
    assert run.longest_wait < 150


def packed_dead_end():
    """The robots must leave it and come back in the opposite order."""
    free = np.zeros((4, 16), bool)
    free[:, :3] = free[0] = True
    cells = np.arange(8, 16, dtype=np.int32)
    return Instance(free, cells, np.r_[cells[::-1], cells])


@pytest.mark.parametrize("headings", [False, True])
def test_whole_paths_serve_the_robots_that_a_window_starves(monkeypatch, headings):
    def fewest_goals(patience):
        monkeypatch.setattr(hand_over, "PATIENCE", patience)
        monkeypatch.setattr(hand_over, "OLD", patience)
        run = simulate(packed_dead_end(), 250, time_limit=0, headings=headings)
        return run.arrivals.sum(axis=1).min()

    monkeypatch.setattr(RollingPlanner, "plan", standing_still(RollingPlanner.plan))
    assert fewest_goals(1000) == 0
    assert fewest_goals(10) >= 1


def standing_still(plan):
    """As a window that is locked."""
    return lambda *given, **named: plan(*given, **named)[:, [0, 0]]


def test_a_run_that_ends_while_the_solver_works_leaves_no_thread():
    corridor = Instance(np.ones((1, 12), bool), np.arange(2, dtype=np.int32), np.array([11, 0]))
    before = threading.active_count()
    simulate(corridor, 300, time_limit=0, stop=lambda: threading.active_count() > before)
    assert threading.active_count() == before


def test_robots_that_can_never_pass_go_on_waiting():
    corridor = Instance(np.ones((1, 12), bool), np.arange(2, dtype=np.int32), np.array([11, 0]))
    assert simulate(corridor, 300, time_limit=0).arrivals[0].sum() == 0


def test_a_nearly_full_floor_keeps_moving_with_headings():
    instance = generate_instance(np.ones((10, 10), bool), 95, seed=0)
    assert simulate(instance, 150, time_limit=0, headings=True).throughput > 1


def test_a_little_work_beats_guided_pibt_on_a_public_instance(shared):
    instance = load_instance(shared / "data/lifelong/sortation_small_0_600.json")
    run = simulate(instance, 200, time_limit=20, clock=itertools.count().__next__)
    assert run.throughput > 13
