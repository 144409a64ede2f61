import pytest
from floors import room

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.sim.errands import Errands
from mapf_auction_ros.sim.world import World


@pytest.mark.parametrize(
    ("distance", "says_arrived", "counts"),
    [
        (0.04, None, True),
        (0.2, None, False),
        (0.0, False, False),
        (0.2, True, True),
        (0.31, True, False),
    ],
)
def test_an_arrival_takes_the_truth_and_the_word_of_any_planner(distance, says_arrived, counts):
    world = World(Floor(room(6, 6), 0.22), FleetSettings(margin=0.3).limits, seed=0)
    world.add("a")
    errands = Errands(world, -1)
    x, y = errands.next_goal("a", 0.0)
    world.robots["a"].carry_to(x + distance, y)
    if says_arrived is not None:
        errands.planner_says_arrived["a"] = says_arrived
    assert bool(errands.next_goal("a", 1.0)) == errands.reached["a"] == counts
    assert not (counts and errands.planner_says_arrived.get("a"))  # that was of the old goal
