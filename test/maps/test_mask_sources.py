import numpy as np
import pytest

from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.mask_sources import one_mask, with_limits_carried_on
from mapf_auction_ros.maps.masks import SpeedScale

LEFT = OccupancyMap([[100, 0, 30], [0, 0, 0]], 0.5)


def value_at(mask, point):
    column, row = np.floor(mask.to_pixels(point)).astype(int)
    return mask.cells[row, column]


@pytest.mark.parametrize(
    "other",
    [
        OccupancyMap([[0, 0, 0], [-1, 100, 0]], 0.5),
        OccupancyMap([[100, 0]], 1.0, (-3, 4, 0)),
        OccupancyMap([[0], [100]], 0.7, (5, -2, 1.0)),
    ],
)
def test_every_keep_out_mask_holds(other):
    both, left_out = one_mask("keepout", {"one": LEFT, "other": other})
    forbidden = other.to_world(np.argwhere(other.cells == 100)[0][::-1] + 0.5)
    places = (0.25, 0.25), forbidden, (1.25, 0.25), (0.25, 0.75)
    assert [value_at(both, place) for place in places] == [100, 100, 30, 0] and not left_out


@pytest.mark.parametrize(("kind", "cause"), [("speed", "one speed mask"), ("keepout", "limits")])
def test_a_mask_that_cannot_be_counted_is_named(kind, cause):
    far = OccupancyMap([[100]], 0.5, (1e7, 0, 0))
    mask, (left_out,) = one_mask(kind, {"one": LEFT, "copy": LEFT, "far": far})
    assert mask is LEFT and "far is not obeyed beside one" in left_out and cause in left_out


@pytest.mark.parametrize(
    ("scale", "slower"), [(SpeedScale(), 70), (SpeedScale(False, 0.1, 0.01), 20)]
)
def test_an_unknown_area_has_the_lowest_limit_beside_it(scale, slower):
    mask = OccupancyMap([[0, -1, 0, 20, -1, -1, 70, 0, -1]], 0.5)
    filled = with_limits_carried_on(mask, scale).cells.tolist()
    assert filled == [[0, 0, 0, 20, slower, slower, 70, 0, 0]]
