import numpy as np
import pytest
from stage import HALL, grid_of

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.sim.referee import Referee


@pytest.mark.parametrize("bystanders", [0, 40])
def test_a_contact_between_two_samples_is_found_and_counted_once(bystanders):
    referee = Referee(Floor(grid_of(HALL), 0.22))
    others = [(0.5 + 0.7 * (i % 10), 3 + 0.6 * (i // 10)) for i in range(bystanders)]
    names = [str(i) for i in range(2 + bystanders)]
    before, after = np.array([(1, 1), (3, 1.43), *others]), np.array([(3, 1), (1, 1.43), *others])
    referee.watch(names, before, before)
    assert referee.contacts == 0
    referee.watch(names, before, after)
    referee.watch(names, after, before)
    assert (referee.contacts, referee.closest) == (1, pytest.approx(0.43))


def test_a_robot_against_a_wall_is_a_contact():
    referee = Referee(Floor(grid_of(HALL), 0.22))
    for x, contacts in ((0.23, 0), (0.1, 1), (0.1, 1)):
        referee.watch(["a"], np.array([(x, 1.0)]), np.array([(x, 1.0)]))
        assert referee.wall_contacts == contacts
