import math

import pytest
from stage import HALL, Stage, at

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.status import Cause
from mapf_auction_ros.fleet.planners.round import Result

SEEN = []


def last_name_first(bids):
    SEEN.append({name: (bid, bids.bidder(name)) for name, bid in bids.items()})
    return max(bids)


def nobody(_):
    return "nobody"


@pytest.mark.parametrize("motion", ["free", "lanes"])
def test_it_sees_the_bidders_and_its_winner_is_not_overtaken(motion):
    SEEN.clear()
    auctioneer = f"{__name__}:last_name_first"
    stage = Stage(HALL, {"a": (5, 4), "z": (6, 0)}, motion=motion, auctioneer=auctioneer)
    stage.reach(stage.send("a", 8, 4), stage.send("z", 6, 8))
    (near, a), (far, z) = SEEN[0]["a"], SEEN[0]["z"]
    assert near < far and z.distance == pytest.approx(4.8, rel=0.1) and z.waited < 1
    assert math.dist(a.start, at(5, 4)) < 0.01 and a.goal == at(8, 4)
    assert list(SEEN[1]) == ["a"]


def test_one_that_fails_is_reported_and_moves_nobody():
    stage = Stage(HALL, {"a": (5, 4)}, auctioneer=f"{__name__}:nobody")
    stage.send("a", 8, 4)
    for _ in range(2):
        round_ = stage.fleet.start_round(stage.clock)
        with pytest.raises(InputError, match="chose 'nobody'") as error:
            round_.run(lambda: 0.0)
        stage.fleet.finish_round(Result(None, crash=repr(error.value)), stage.clock)
        stage.now += 1
    status = stage.status("a")
    assert status.cause is Cause.PLANNER_FAULT and "the auctioneer chose" in status.detail
