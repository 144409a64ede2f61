import itertools
import math
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from floors import cave, room, save_map, true_clearance
from scipy import ndimage

from mapf_auction_ros.cli.main import main
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.sim.gazebo.walls import wall_boxes


@pytest.fixture
def export(tmp_path, monkeypatch):
    def export(grid, *options):
        words = [save_map(grid, tmp_path / "map.yaml"), "--output", tmp_path / "a b", *options]
        monkeypatch.setattr(sys, "argv", ["mapf-auction", "gazebo-world", *map(str, words)])
        return main(), tmp_path / "a b"

    return export


def pose_of(element):
    return np.array(element.findtext("pose").split(), float)


def test_boxes_cover_every_wall_and_no_floor():
    grid = cave(0)
    grid.cells[:100][grid.cells[:100] != 0] = -1
    free, covered = np.pad(grid.cells == 0, 3), np.zeros(np.add(grid.cells.shape, 6), bool)
    for left, bottom, right, top in np.add(wall_boxes(Floor(grid, 0.22)), 3):
        covered[bottom:top, left:right] = True
    assert not covered[free].any()
    assert covered[np.pad(grid.cells == 100, 3)].all()
    assert covered[ndimage.binary_dilation(free) & ~free].all()


def test_a_rack_or_a_straight_wall_is_one_box():
    # 4 outer walls, 10 racks, 3 tables, and the store room's walls in 3 pieces.
    assert len(wall_boxes(Floor(warehouse_map(), 0.22))) == 20


def test_walls_and_robots_stand_in_the_maps_frame(export):
    grid = room(6, 4, [(4, 1, 5, 1.5)], origin=(10, 20, math.pi / 2))
    status, folder = export(grid, "--robots", 5, "--robot-radius", 0.25)
    world = ElementTree.parse(folder / "world.sdf").find("world")
    walls = world.find("model[@name='walls']")
    boxes = {box.findtext("geometry/box/size"): pose_of(box) for box in walls.iter("collision")}
    assert status == 0
    assert pose_of(walls) == pytest.approx([10, 20, 0, 0, 0, math.pi / 2])
    assert boxes["1 0.5 0.75"] == pytest.approx([4.5, 1.25, 0.375, 0, 0, 0])
    starts = [pose_of(model)[:2] for model in world.findall("model[plugin]")]
    assert len(starts) == 5
    assert true_clearance(grid, starts).min() > 0.25
    assert min(itertools.starmap(math.dist, itertools.combinations(starts, 2))) > 0.6


def test_a_nav2_robot_has_its_own_odometry_and_the_bridge_carries_all_it_says(export):
    _, folder = export(room(4, 4), "--robots", 1, "--driver", "nav2", "--clock-rate", 0.25)
    world = ElementTree.parse(folder / "world.sdf").find("world")
    assert world.findtext("physics/real_time_factor") == "0.25"
    assert world.find("plugin[@name='gz::sim::systems::Sensors']") is not None
    robot = world.find("model[@name='robot0']")
    drive, truth = robot.findall("plugin")
    bridge = yaml.safe_load((folder / "bridge.yaml").read_text())
    assert {entry["gz_topic_name"]: entry["ros_topic_name"] for entry in bridge} == {
        "/clock": "/clock",
        drive.findtext("topic"): "robot0/cmd_vel",
        drive.findtext("odom_topic"): "robot0/odom",
        drive.findtext("tf_topic"): "robot0/tf",
        truth.findtext("odom_topic"): "robot0/true_odom",
        robot.findtext("link/sensor/topic"): "robot0/scan",
    }
    fleet = yaml.safe_load((folder / "parameters.yaml").read_text())["/**"]["ros__parameters"]
    assert fleet["pose_source"] == "tf"
    frames = drive.findtext("child_frame_id"), robot.findtext("link/sensor/gz_frame_id")
    assert frames == (fleet["base_frame"],) * 2


@pytest.mark.parametrize(("grid", "driver"), [(warehouse_map(), "nav2"), (cave(2), "follower")])
def test_the_world_is_valid_sdf(export, grid, driver):
    if not shutil.which("ign"):
        pytest.skip("`ign sdf` is not installed: it comes with ignition-tools and libsdformat-dev")
    _, folder = export(grid, "--driver", driver)
    check = subprocess.run(["ign", "sdf", "-k", "world.sdf"], cwd=folder, capture_output=True)
    assert (check.returncode, check.stdout.strip()) == (0, b"Valid.")
    # It warns of elements that SDF does not know, and this one is Gazebo's own.
    assert check.stderr.count(b"Warning") == check.stderr.count(b"XML Element[gz_frame_id]")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--robots", 0], "from 1 to 500 robots"),
        (["--robots", 100], "room for only"),
        (["--robot-radius", -1], "radius"),
        (["--seed", -1], "seed"),
        (["--clock-rate", 0], "clock rate"),
        (["--clock-rate", "nan"], "clock rate"),
    ],
)
def test_a_world_that_cannot_be_is_refused_and_nothing_is_written(export, capsys, options, message):
    status, folder = export(room(4, 4), *options)
    assert (status, folder.exists()) == (2, False)
    assert message in capsys.readouterr().err


def test_an_output_that_is_not_a_folder_is_refused(export, tmp_path, capsys):
    (tmp_path / "a b").touch()
    assert export(room(4, 4))[0] == 2
    assert "a b: file exists" in capsys.readouterr().err


def test_a_robot_is_built_to_its_own_radius_and_starts_where_that_fits(export):
    grid = room(6, 4, [(4, 1, 5, 1.5)])
    status, folder = export(grid, "--robots", 3, "--own-radius", "robot1=0.6")
    models = ElementTree.parse(folder / "world.sdf").findall("world/model[plugin]")
    radii = [float(one.findtext("link/collision/geometry/cylinder/radius")) for one in models]
    assert (status, radii) == (0, [0.22, 0.6, 0.22])
    assert true_clearance(grid, pose_of(models[1])[None, :2])[0] > 0.6
    written = yaml.safe_load((folder / "parameters.yaml").read_text())
    assert written["/**"]["ros__parameters"]["robot.robot1.radius"] == 0.6
    assert export(grid, "--own-radius", "robot1=nan")[0] == 2


@pytest.mark.parametrize("name", ["world.sdf", "bridge.yaml", "parameters.yaml"])
@pytest.mark.parametrize(
    "edit",
    [lambda old: old.replace(b"robot0", b"ada"), lambda old: old + b"mine", lambda _: b"\xff"],
    ids=["changed", "added to", "foreign"],
)
def test_an_edited_file_is_never_written_over(export, capsys, name, edit):
    _, folder = export(room(4, 4), "--robots", 1)
    (folder / name).write_bytes(edit((folder / name).read_bytes()))
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert export(room(4, 4), "--robots", 2)[0] == 2
    assert f"erase edits to {name}: choose another --output" in capsys.readouterr().err
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_files_that_nobody_edited_are_written_again(export):
    export(room(4, 4), "--robots", 1)
    status, folder = export(room(4, 4), "--robots", 2)
    assert status == 0 and all("robot1" in file.read_text() for file in folder.iterdir())
