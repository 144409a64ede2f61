import json
import re
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from floors import assert_sound, room, save_map
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from PIL import Image

from mapf_auction_ros.cli.drawing import map_drawing
from mapf_auction_ros.cli.main import main
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.palette import SITE_COLOURS

FLOOR_PLANS = [
    "aws_bookstore/map.yaml",
    "mit_stata_rotated/stata_basement.yaml",
    "nav2_depot/depot.yaml",
    "nav2_tb3_sandbox/tb3_sandbox.yaml",
    "nav2_warehouse/warehouse.yaml",
    "turtlebot_mines_alpha/mines.yaml",
    "tuw_warehouse032/map.yaml",
]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run the verb on two rooms with a door between them, in an empty folder."""
    save_map(room(9, 4, [(6, 0, 6.1, 1.7), (6, 2.3, 6.1, 4)]), tmp_path / "rooms.yaml")
    monkeypatch.chdir(tmp_path)

    def command(words, tight=("--margin", "0.1", "--wall-margin", "0")):
        monkeypatch.setattr(sys, "argv", ["mapf-auction", "lattice", *tight, *words.split()])
        return main(), *capsys.readouterr()

    return command


def share_of_colour(file, colour):
    pixels = np.asarray(Image.open(file).convert("RGB")) / 255
    return np.mean(abs(pixels - to_rgb(colour)).max(axis=2) < 0.01)


def test_json_goes_alone_to_stdout(command, tmp_path):
    status, out, err = command("rooms.yaml --robot-radius 0.25 --json")
    lattice = json.loads(out)
    a, b = np.array(lattice["vertices"])[np.array(lattice["edges"]).T]
    assert (status, err, lattice["version"], lattice["spacing"]) == (0, "", 1, 0.6)
    assert np.hypot(*(a - b).T).min() == pytest.approx(0.6)
    assert not (tmp_path / "lattice.png").exists()


def test_its_default_margins_are_the_planners(command):
    planner = FleetSettings(robot_radius=0.25)
    lattice = json.loads(command("rooms.yaml --robot-radius 0.25 --json", tight=())[1])
    assert lattice["spacing"] == pytest.approx(planner.gaps.planned, abs=1e-4)
    assert min(y for _, y in lattice["vertices"]) >= planner.floor_radius - 1e-6


def test_unserved_floor_is_marked_and_warned_of(command):
    assert command("rooms.yaml")[2] == ""
    assert share_of_colour("lattice.png", map_drawing.UNSERVED) < 0.001
    status, _, err = command("rooms.yaml --pitch 1 --origin 0.5 0.5 --output grid.PNG")
    assert status == 0
    assert "m^2 around (7.5" in err
    assert share_of_colour("grid.PNG", map_drawing.UNSERVED) > 0.1


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("rooms.yaml --robot-radius 3", 1, "no lane fits"),
        ("gone.yaml", 2, "gone.yaml: no such file"),
        ("rooms.yaml --robot-radius nan", 2, "radius"),
        ("rooms.yaml --occupied-threshold 0", 2, "threshold"),
        ("rooms.yaml --output a.doc", 2, ".png or .svg or .pdf"),
        ("rooms.yaml --output gone/a.png", 2, "a folder that exists"),
    ],
)
def test_failure_is_one_line_and_a_status(command, words, status, message):
    found, _, err = command(words)
    assert (found, err.count("\n")) == (status, 1)
    assert message in err


def test_the_picture_never_overwrites_the_maps_image(command, tmp_path):
    (tmp_path / "rooms.pgm").rename("lattice.png")
    yaml = tmp_path / "rooms.yaml"
    yaml.write_text(yaml.read_text().replace("rooms.pgm", "lattice.png"))
    status, _, err = command("rooms.yaml")
    assert status == 2
    assert "one of the input files" in err


def test_a_turned_map_is_drawn_in_the_maps_frame():
    figure = Figure()
    canvas, axes = FigureCanvasAgg(figure), figure.subplots()
    map_drawing.draw_map(axes, room(4, 2, [(3, 0, 4, 1)], origin=(10, 20, np.pi / 2)))
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1] / 255
    places = axes.transData.transform([(9.5, 23.5), (8.5, 23.5), (9.5, 20.5)]).astype(int)
    found = [to_hex(pixels[y, x]) for x, y in places]
    assert found == [map_drawing.WALL, map_drawing.FLOOR, map_drawing.FLOOR]


@pytest.mark.parametrize("radius", [0.22, 0.35])
@pytest.mark.parametrize("name", FLOOR_PLANS)
def test_public_floor_plans_are_served(shared, name, radius):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        grid = load_map(shared / "data/ros_maps" / name)
    lattice = build_lattice(Floor(grid, radius), 0.1)
    assert_sound(lattice)
    assert lattice.coverage >= 0.98


SITE = """version: 1
places: {near: {pose: [2, 2]}, far: {pose: [8, 2]}, barred: {pose: [1, 3]}}
zones: {office: {kind: keep_out, outline: [[0.5, 2.6], [1.5, 3.5]]}}
"""


def test_a_site_is_drawn_and_its_places_are_checked_for_each_size(command, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    words = "rooms.yaml --robot-radius 0.2 --site site.yaml --json"
    status, out, err = command(f"{words} --output site.png")
    assert status == 1 and list(json.loads(out)["unreachable"]) == ["barred"] and "keep-out" in err
    for kind in ("keep_out", "station"):
        assert share_of_colour(tmp_path / "site.png", SITE_COLOURS[kind]) > 0
    faults = json.loads(command(f"{words} --own-radius tug=0.4")[1])["unreachable"]
    assert faults.keys() == {"barred", "far"} and faults["far"].startswith("with a radius of 0.4 m")

    (tmp_path / "site.yaml").write_text(SITE.replace("[8, 2]", "[8, 2], robots: [ada]", 1))
    assert "far" not in json.loads(command(f"{words} --own-radius tug=0.4")[1])["unreachable"]
    (tmp_path / "site.yaml").write_text(SITE.partition("zones")[0])
    assert command(words)[0] == 0


def test_the_fleets_file_gives_the_sizes_the_site_and_the_number_of_robots(command, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE.partition("zones")[0])
    values = "robot_radius: 0.2, margin: 0.1, site_file: site.yaml, robot: {tug: {radius: 0.6}}"

    def run(robots, more=""):
        (tmp_path / "fleet.yaml").write_text(
            f"/**: {{ros__parameters: {{robots: {robots}, {values}}}}}"
        )
        return command(f"rooms.yaml --params-file fleet.yaml --json {more}")

    status, out, _ = run("[a, b]")
    assert status == 0 and json.loads(out)["spacing"] == pytest.approx(0.5)
    assert json.loads(run("[a]", "--margin 0.2")[1])["spacing"] == pytest.approx(0.6)
    assert "far" in json.loads(run("[a, tug]")[1])["unreachable"]
    status, out, err = run([f"r{i}" for i in range(150)])
    assert (
        status == 1 and "of 150 robots find a holding spot" in json.loads(out)["faults"][0] in err
    )
    assert "fleet.yaml: robots must be a list" in run("3")[2]
    assert "no such file" in command("rooms.yaml --params-file none.yaml")[2]
    for line, cause in (
        ("\tmargin: 1", "a tab"),
        ("    margin:\xa01\n    speed: 1", "no-break space"),
    ):
        Path("bad.yaml").write_text(f"/**:\n  ros__parameters:\n    seed: 1\n{line}\n")
        assert re.search(f"line 4: .*{cause}", command("rooms.yaml --params-file bad.yaml")[2])
