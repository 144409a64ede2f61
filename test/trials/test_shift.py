"""The shift's bookkeeping: each thing that it should count is made to happen."""

import pytest
from stage import HALL, SETTINGS, at, grid_of, lattice_of
from trials.shift import operator
from trials.shift.run import LOOK_PERIOD, Conditions, Shift
from trials.shift.ways import Ways

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.sim.obstacles import Disc

CALM = {"pallets": 0, "people": 0, "death_period": 0.0, "map_period": 0.0}


def shift_of(robots=1, **conditions):
    lines, settings = [], FleetSettings(**SETTINGS)
    lattice = lattice_of(grid_of(HALL))
    return Shift(lattice, settings, robots, Conditions(**CALM | conditions), lines.append), lines


def under_way():
    shift, lines = shift_of()
    shift.world.robots["r0"].carry_to(*at(1, 1))
    order = shift.orders.give("r0", at(12, 7))
    shift.work(4)
    return shift, order, lines


@pytest.mark.parametrize("conditions", [{"map_period": 50.0}, {"following": True, "noise": 0.0}])
def test_a_calm_shift_meets_the_target(conditions):
    shift, lines = shift_of(2, **conditions)
    shift.work(120)
    shift.close()
    score = shift.score()
    assert score.meets_target and not lines
    assert 0 < score.goals_in_first_hour < score.goals_reached
    assert score.goals_in_first_hour + score.goals_in_last_hour <= score.goals_reached


def test_goals_that_are_withdrawn_refused_or_left_open_are_lost():
    shift, _, lines = under_way()
    shift.rehearsal.fleet.cancel("r0")
    shift.orders.give("", (-50.0, -50.0))
    shift.work(0.1)
    shift.orders.give("r0", at(12, 1))
    shift.close(0)
    assert shift.score().goals_lost == len(lines) == 3 and not shift.score().meets_target


def test_a_goal_that_the_fleet_forgets_is_lost():
    shift, _, lines = under_way()
    fleet = shift.rehearsal.fleet
    shift.rehearsal.restart(fleet.lattice, fleet.settings)
    shift.work(2)
    assert shift.score().goals_lost == 1 and "forgotten" in lines[0]


def test_a_contact_is_counted_and_told():
    shift, _, lines = under_way()
    robot = shift.world.robots["r0"]
    shift.world.obstacles["crate"] = Disc(robot.x, robot.y, 0.3)
    shift.work(0.5)
    assert shift.score().obstacle_contacts == 1 and not shift.score().meets_target
    assert "contact: r0 at" in lines[0] and "crate" in lines[0]


def test_no_headway_with_a_way_open_is_an_intervention_and_the_next_loses_the_goal():
    shift, _, lines = under_way()
    shift.operator.patience = 15.0
    shift.rehearsal.fleet.pause(True)
    shift.work(30)
    assert (shift.score().interventions, shift.score().goals_lost) == (1, 0)
    assert "no headway" in lines[0] and "r0 at" in lines[0] and "paused" in lines[0]
    shift.work(20)
    assert (shift.score().interventions, shift.score().goals_lost) == (2, 1)


def test_a_wait_for_a_goal_under_a_pallet_needs_nobody():
    shift, order, _ = under_way()
    shift.operator.patience = 15.0
    shift.rehearsal.fleet.pause(True)
    shift.world.obstacles["pallet"] = Disc(*order.goal.asked, 0.4)
    shift.work(40)
    score = shift.score()
    assert score.interventions == 0 and score.longest_wait_with_way < 5 < 30 < score.longest_wait


def test_robots_that_are_too_close_are_parted_in_one_intervention():
    shift, lines = shift_of(2)
    shift.world.robots["r0"].carry_to(1.0, 1.0)
    shift.world.robots["r1"].carry_to(1.45, 1.0)
    shift.work(40)
    assert shift.score().interventions == 1 and "too_close" in lines[0]
    assert shift.score().goals_reached > 0


@pytest.mark.parametrize("is_reported", [True, False])
def test_the_dead_are_revived_and_counted_if_never_reported(monkeypatch, is_reported):
    monkeypatch.setattr(operator, "REVIVAL", (10.0, 20.0))
    monkeypatch.setattr(operator, "UNNOTICED", 0.1)
    shift, _, _ = under_way()
    if not is_reported:  # the operator then looks before the fleet can know
        shift.work(LOOK_PERIOD - shift.elapsed - 0.5)
    shift.deaths.kill("r0")
    shift.close()
    score = shift.score()
    assert (score.deaths, score.unreported_deaths) == (1, not is_reported)
    assert (score.goals_reached, score.meets_target) == (1, is_reported)


def test_a_pallet_in_the_only_door_leaves_no_way():
    ways = Ways(Floor(grid_of("...#... ....... ....... ...#..."), 0.22))
    assert ways.join(at(1, 1), at(5, 1))
    ways.block([Disc(*at(3, 1.5), 0.4)])
    assert not ways.join(at(1, 1), at(5, 1))
    assert ways.join((at(3, 0)[0] - 0.65, at(0, 1.5)[1]), at(1, 1))
