import itertools

import numpy as np
import pytest

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.lifelong import Instance, generate_instance, load_instance
from mapf_auction_ros.maps.generate import warehouse_grid
from mapf_auction_ros.planning.rolling.planner import RollingPlanner
from mapf_auction_ros.sim.lifelong import simulate


def line(*tasks):
    return Instance(np.ones((1, 10), bool), np.array([0], np.int32), np.array(tasks, np.int32))


def test_goals_and_waits_are_counted():
    run = simulate(line(2, 2, 5, 0), 10, time_limit=0)
    assert run.paths.tolist() == [[0, 1, 2, 2, 3, 4, 5, 4, 3, 2, 1]]
    assert np.flatnonzero(run.arrivals).tolist() == [2, 3, 6]  # a repeated goal takes a step
    assert (run.goals_reached, run.throughput, run.mean_wait) == (3, 0.3, 2)
    assert run.longest_wait == 4  # the goal that is still open


def test_a_run_can_be_stopped_before_any_goal():
    run = simulate(line(9), 10, time_limit=0, stop=lambda: True)
    assert (run.steps, run.mean_wait, len(run.planning_times)) == (1, None, 1)


def test_an_invalid_move_ends_the_run(monkeypatch):
    monkeypatch.setattr("mapf_auction_ros.sim.lifelong.compile_rolling_kernels", lambda: None)
    monkeypatch.setattr(RollingPlanner, "plan", lambda *_, **__: np.array([[0, 2]]))
    with pytest.raises(RuntimeError, match="step 1 is invalid: robot 0 jumps"):
        simulate(line(9), 10)


@pytest.mark.parametrize(("steps", "limit"), [(0, 0), (10**9, 0), (1, -1), (1, float("nan"))])
def test_bad_limits_are_refused(steps, limit):
    with pytest.raises(InputError):
        simulate(line(9), steps, limit)


def test_nobody_starves_in_crowded_aisles():
    instance = generate_instance(warehouse_grid(16, 32), 120, seed=0)
    run = simulate(instance, 600, time_limit=12, clock=itertools.count().__next__)
    assert run.arrivals.sum(axis=1).min() >= 5
    assert run.longest_wait < 200


def test_nobody_starves_among_dead_end_aisles():
    free = np.zeros((12, 21), bool)
    free[:2] = free[:, ::2] = True
    run = simulate(generate_instance(free, 30, 1), 600, 6, clock=itertools.count().__next__)
    assert run.longest_wait < 150


def test_a_little_work_beats_guided_pibt_on_a_public_instance(shared):
    instance = load_instance(shared / "data/lifelong/sortation_small_0_600.json")
    run = simulate(instance, 200, time_limit=20, clock=itertools.count().__next__)
    assert run.throughput > 13
