import numpy as np
import pytest
from floors import room
from stage import Stage, statuses
from trials.chaos import run_episode

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.traits import LEAST, PLANNED
from mapf_auction_ros.fleet.traffic import order, traffic
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.maps.lattice.builder import build_lattice


@pytest.fixture(scope="module")
def lattice():
    return build_lattice(Floor(warehouse_map(), 0.22), 0.1)


def play(lattice, seed, folder, planning="whole", seconds=150, motion="lanes"):
    return run_episode(lattice, seed, 16, seconds, planning, folder, motion)


@pytest.mark.parametrize(
    ("seed", "planning", "motion"),
    [
        *((s, "whole", ("free", "lanes")[s % 2]) for s in range(6)),
        (6, "rolling", "free"),
        (7, "rolling", "lanes"),
    ],
)
def test_no_contact_and_no_deadlock_under_every_fault(lattice, tmp_path, seed, planning, motion):
    chaos, drained = play(lattice, seed, tmp_path, planning, motion=motion)
    referee = chaos.world.referee
    assert (referee.contacts, referee.wall_contacts, referee.obstacle_contacts) == (0, 0, 0)
    assert drained, statuses(chaos.rehearsal.fleet)
    assert chaos.goals_reached > 20 and len(chaos.events) > 10


def test_the_same_holds_with_the_default_margins(tmp_path):
    settings = FleetSettings()
    floor = Floor(room(24, 14, [(6, 4, 9, 10), (15, 4, 18, 10)]), settings.floor_radius)
    lanes = build_lattice(floor, settings.lane_margin)
    chaos, drained = run_episode(lanes, 0, 10, 150, "auto", tmp_path, margins={})
    assert drained, statuses(chaos.rehearsal.fleet)
    assert chaos.world.referee.all_contacts == 0 and chaos.goals_reached > 20


@pytest.mark.parametrize(
    ("seed", "planning", "motion"),
    [(0, "whole", "free"), (1, "whole", "lanes"), (2, "rolling", "free")],
)
def test_the_same_holds_for_every_pair_of_three_sizes(lattice, tmp_path, seed, planning, motion):
    chaos, drained = run_episode(
        lattice, seed, 12, 120, planning, tmp_path, motion, (0.14, 0.22, 0.36)
    )
    assert chaos.world.referee.all_contacts == 0
    assert drained, statuses(chaos.rehearsal.fleet)
    assert chaos.goals_reached > 15


def test_a_seed_replays_exactly(lattice, tmp_path):
    first, second = (
        play(lattice, 0, tmp_path / name, seconds=20, motion="free")[0] for name in "ab"
    )
    assert np.array_equal(first.world.positions(), second.world.positions())


@pytest.mark.parametrize("motion", ["free", "lanes"])
def test_without_the_ordering_rule_robots_deadlock(monkeypatch, motion):
    """The distance check alone still prevents contact."""
    grant = traffic.grant

    def grant_in_any_order(routes, rule, *rest):
        grant(routes, order.Order(rule.moves, np.zeros_like(rule.span), rule.awaited), *rest)

    def meet_in_a_corridor():
        drawing = "...######... ............ ...######..."
        stage = Stage(drawing, {"a": (0, 0), "b": (11, 0)}, motion=motion)
        goals = stage.send("a", 11, 2), stage.send("b", 0, 2)
        return stage.run(60, lambda: all(goal.outcome for goal in goals))

    assert meet_in_a_corridor()
    monkeypatch.setattr(traffic, "grant", grant_in_any_order)
    assert not meet_in_a_corridor()


def test_without_the_ordering_rule_and_the_distance_check_robots_touch(
    lattice, tmp_path, monkeypatch
):
    grant = traffic.grant

    def grant_blindly(routes, rule, progress, limit, entrances, traits, *rest):
        unordered = order.Order(rule.moves, np.zeros_like(rule.span), rule.awaited)
        blind = traits.copy()
        blind[:, [PLANNED, LEAST]] = -1.0
        grant(routes, unordered, progress, limit, entrances, blind, *rest)

    monkeypatch.setattr(traffic, "grant", grant_blindly)
    assert any(
        play(lattice, seed, tmp_path, seconds=40)[0].world.referee.contacts for seed in range(6)
    )
