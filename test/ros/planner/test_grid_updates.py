"""Updates to a grid, in every order in which they may come. This needs no map_msgs."""

from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import Header

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.ros.convert import map_to_message, to_stamp
from mapf_auction_ros.ros.planner.grid_updates import MOST_AHEAD, UpdatedGrid


def whole(time):
    message = map_to_message(OccupancyMap(np.zeros((3, 4)), 0.05))
    message.header.stamp = to_stamp(time)
    return message


def update(time, frame="/map", **fields):
    header = Header(stamp=to_stamp(time), frame_id=frame)
    cell = {"x": 0, "y": 0, "width": 1, "height": 1, "data": [100]}
    return SimpleNamespace(header=header, **cell | fields)


def after(*messages):
    received = UpdatedGrid()
    for message in messages:
        (received.update if isinstance(message, SimpleNamespace) else received.replace)(message)
    return received


def test_an_update_is_a_rectangle_in_rows_and_leaves_the_earlier_grid_as_it_was():
    received = after(whole(1))
    earlier = received.grid
    received.update(update(2, x=1, y=1, width=3, height=2, data=[1, 2, 3, 4, 5, -1]))
    assert received.grid.cells.tolist() == [[0, 0, 0, 0], [0, 1, 2, 3], [0, 4, 5, -1]]
    assert not earlier.cells.any()


@pytest.mark.parametrize(
    ("messages", "cell"),
    [
        pytest.param([whole(1), update(2), whole(3)], 0, id="a later grid replaces it"),
        pytest.param([whole(3), update(2)], 0, id="it is older than the grid"),
        pytest.param([update(2), whole(1)], 100, id="it overtook the first grid"),
        pytest.param([whole(1), update(3), whole(2)], 100, id="it overtook a later grid"),
        pytest.param([whole(0), update(0)], 100, id="nothing is stamped"),
        pytest.param([whole(0), update(0), whole(0)], 0, id="unstamped, the last counts"),
        pytest.param([whole(50), update(99), whole(1)], 0, id="a grid after a clock reset"),
        pytest.param([whole(50), update(99, x=1), update(1)], 100, id="it follows a clock reset"),
        pytest.param(
            [whole(1), update(2), *[update(3, x=1)] * MOST_AHEAD, whole(1)],
            100,
            id="the same grid comes through another subscription",
        ),
    ],
)
def test_the_latest_word_on_a_cell_counts(messages, cell):
    assert after(*messages).grid.cells[0, 0] == cell


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"x": -1}, "does not lie within"),
        ({"y": 3}, "does not lie within"),
        ({"width": 2**32 - 1}, "does not lie within"),
        ({"data": []}, "0 cells of data, not 1 x 1"),
        ({"frame": "odom"}, "in frame 'odom', not 'map'"),
    ],
)
def test_a_bad_update_is_refused_and_changes_nothing(fault, cause):
    received = after(whole(1))
    with pytest.raises(InputError, match=cause):
        received.update(update(3, **fault))
    assert not received.grid.cells.any()
    assert not received.replace(whole(2)).cells.any()
