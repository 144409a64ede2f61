import math
from pathlib import Path

import numpy as np
import pytest
import yaml

from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.ros.display.framing import BANNER, HEIGHT, WIDTH, WITHOUT_MAP, framing_of
from mapf_auction_ros.ros.display.rviz_config import aim_views

CONFIG = Path(__file__).resolve().parents[3] / "config" / "fleet.rviz"


def views_of(grid):
    config = yaml.safe_load(CONFIG.read_text())
    aim_views(config, "map", framing_of(grid))
    return config["Visualization Manager"]["Views"]


def on_screen(view, points):
    """As RViz's TopDownOrtho projects them: in pixels from the middle."""
    offsets = (points - (view["X"], view["Y"])) @ (1, 1j)
    turned = offsets * np.exp(-1j * view["Angle"]) * view["Scale"]
    return turned.real, turned.imag


@pytest.mark.parametrize("yaw", [0.0, 1.0, -math.pi / 2, 3.14, 7.0])
@pytest.mark.parametrize(("columns", "rows"), [(1006, 1674), (1730, 1300), (5000, 90), (300, 300)])
def test_the_whole_map_shows_and_fills_the_view(columns, rows, yaw):
    grid = OccupancyMap(np.zeros((rows, columns), np.int8), 0.03, (-15.1, 4000.0, yaw))
    corners = grid.to_world([(0, 0), (columns, 0), (0, rows), (columns, rows)])
    x, y = on_screen(views_of(grid)["Current"], corners)
    assert abs(x).max() < WIDTH / 2 and -HEIGHT / 2 < y.min() < y.max() < HEIGHT / 2 - BANNER
    assert max(np.ptp(x) / WIDTH, np.ptp(y) / HEIGHT) > 0.9
    assert np.ptp(x) > 0.99 * np.ptp(y)


def test_a_rim_of_unknown_cells_is_left_out():
    cells = np.full((4000, 4000), -1, np.int8)
    unknown = framing_of(OccupancyMap(cells, 0.05))
    cells[2001:2261, 1001:1401] = 0
    framing = framing_of(OccupancyMap(cells, 0.05))
    assert framing.pixel == pytest.approx(WITHOUT_MAP.pixel, rel=0.02)
    assert framing.centre == pytest.approx((60.05, 106.9), abs=0.1)
    assert unknown.pixel > 200 / HEIGHT


def test_the_window_has_room_for_the_view_with_its_panels_folded_away():
    config = yaml.safe_load(CONFIG.read_text())
    window = config["Window Geometry"]
    assert window["Width"] >= WIDTH + 32 and window["Height"] >= HEIGHT + 92  # RViz's own bars
    for name in (panel["Name"] for panel in config["Panels"]):
        assert window[name] == {"collapsed": True}
        assert f"{name.encode('utf-16-be').hex()}00" in window["QMainWindow State"]  # not visible


def test_the_shipped_view_is_that_of_the_generated_warehouse():
    shipped = yaml.safe_load(CONFIG.read_text())["Visualization Manager"]["Views"]["Current"]
    assert shipped == pytest.approx(views_of(warehouse_map())["Current"], abs=0.01)
    assert framing_of(warehouse_map()) == WITHOUT_MAP
