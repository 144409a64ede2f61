import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import mapf_auction_ros
from mapf_auction_ros import InputError, Options, solve, validate

FREE = np.array([[1, 1, 1, 1, 1], [0, 0, 1, 0, 0]], bool)
STARTS, GOALS = [(0, 0), (4, 0)], [(4, 0), (0, 0)]


def test_an_array_and_cells_in_a_plan_out():
    solution = solve(FREE, [(0, 0)], [(2, 1)])
    assert solution.paths[0].tolist() == [[0, 0], [1, 0], [2, 0], [2, 1]]
    assert (solution.flowtime, solution.lower_bound, solution.optimal) == (3, 3, True)


def test_a_users_auctioneer_picks_the_winners():
    options = Options(auctioneer=lambda bids: max(bids), plain=True)
    solution = solve(np.ones((3, 3), bool), [(0, 0), (0, 2)], [(2, 0), (1, 2)], options)
    assert solution.awards == [(1, 1), (0, 2)]


def test_validate():
    paths = solve(FREE, STARTS, GOALS).paths
    assert validate(FREE, STARTS, GOALS, paths) is None
    head_on = [[(x, 0) for x in range(5)], [(4 - x, 0) for x in range(5)]]
    assert "both on (2, 0)" in validate(FREE, STARTS, GOALS, head_on)
    wrapped = [[(4, 0), (5, 0), (4, 0)]]
    assert validate(FREE, [(4, 0)], [(4, 0)], wrapped) == "robot 0 is off the map at step 1"


@pytest.mark.parametrize(
    ("free", "starts", "words"),
    [
        (FREE.astype(int), STARTS, "array of booleans"),
        (FREE[0], STARTS, "2-D"),
        ([[True], [True, True]], STARTS, "differ in length"),
        (FREE, [(0.5, 0), (4, 0)], "whole numbers"),
        (FREE, [0, 4], "list of"),
        (FREE, [(0, 0), (4,)], "list of"),
        (FREE, STARTS[:1], "1 starts but 2 goals"),
        (FREE, [(0, 0), (0, 4)], r"start of robot 1, \(0, 4\), is off the 5 x 2 map"),
    ],
)
def test_bad_input_is_refused(free, starts, words):
    with pytest.raises(InputError, match=words):
        solve(free, starts, GOALS)


def test_the_package_exports_the_api_and_loads_it_only_when_asked():
    assert all(callable(getattr(mapf_auction_ros, name)) for name in mapf_auction_ros.__all__)
    program = "import sys, mapf_auction_ros; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_an_auctioneer_sees_its_bidders_and_a_failed_auction_keeps_its_awards():
    seen = {}

    def first(bids):
        seen.update({robot: bids.bidder(robot) for robot in bids})
        return min(bids)

    corridor = np.ones((1, 5), bool)
    plan = solve(
        corridor, [(0, 0), (4, 0)], [(3, 0), (1, 0)], Options(auctioneer=first, plain=True)
    )
    assert seen == {0: ((0, 0), (3, 0), 3, 0), 1: ((4, 0), (1, 0), 3, 0)}
    assert (plan.outcome, plan.awards) == ("stuck", [(0, 3)])


def test_a_ros_map_is_loaded_in_cells_and_a_plan_is_drawn(tmp_path):
    pixels = np.full((20, 31), 254, np.uint8)
    pixels[0, 12], pixels[19, 0] = 0, 205
    Image.fromarray(pixels).save(tmp_path / "map.png")
    (tmp_path / "map.yaml").write_text(
        "{image: map.png, resolution: 0.1, origin: [-1, 2, 0], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    floor = mapf_auction_ros.load_ros_map(tmp_path / "map.yaml", 0.95)
    assert floor.free.tolist() == [[True, False, True], [False, True, True]] and floor.cell == 1
    ends = floor.to_cells([(1.1, 3.9), (0.2, 2.1)])
    (path,) = solve(floor.free, ends[:1], ends[1:]).paths
    assert floor.to_metres(path).tolist() == [[1.5, 3.5], [1.5, 2.5], [0.5, 2.5]]
    for name in ("plan.png", "plan.gif"):
        mapf_auction_ros.draw_plan(floor.free, [path], tmp_path / name)
        assert len(Image.open(tmp_path / name).convert("RGB").getcolors(10**6)) > 3
