from pathlib import Path

import pytest
from stage import HALL, grid_of

from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.ros.drivers.nav2_room import DEFAULT_RADIUS, room_for_nav2

DEFAULTS = (Path(__file__).resolve().parents[3] / "config" / "fleet.yaml").read_text()


def room(tmp_path, text):
    (tmp_path / "fleet.yaml").write_text(text)
    return room_for_nav2(str(tmp_path / "fleet.yaml")).get("wall_margin")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (DEFAULTS, 0.1),
        ("/**: {ros__parameters: {wall_margin: 0}}", 0.0),
        ("east: {planner: {ros__parameters: {wall_margin: 0.25}}}", 0.25),
        ("/**/other: {ros__parameters: {wall_margin: 0.25}}", 0.1),
        ("/**: {ros__parameters: {wall_margin: wide}}", None),
        ("/**: {ros__parameters: {wall_margin: .nan}}", None),
        ("/**: [", 0.1),
        ("/**: {ros__parameters: {lattice_pitch: 1.0, robot: {tug: {radius: 0.5}}}}", 0.0),
    ],
)
def test_nav2_gets_room_unless_the_file_says_how_much(tmp_path, text, expected):
    assert room(tmp_path, text) == expected


@pytest.mark.parametrize("pitch", [0.54, 0.6, 1.0])
def test_the_room_leaves_a_fixed_grid_valid(tmp_path, pitch):
    text = DEFAULTS.replace("lattice_pitch: 0.0", f"lattice_pitch: {pitch}")
    settings = FleetSettings(wall_margin=room(tmp_path, text))
    assert settings.wall_margin > 0 and settings.robot_radius == DEFAULT_RADIUS
    floor = Floor(grid_of(HALL), settings.floor_radius)
    assert build_lattice(floor, settings.lane_margin, pitch).graph.free.any()
