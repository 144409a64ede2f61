"""The markers, judged by the way in which RViz 14 draws each kind."""

import dataclasses
import functools
import itertools
import math

import numpy as np
import pytest

pytest.importorskip("rclpy")

from matplotlib.path import Path as Polygon
from rclpy.serialization import deserialize_message
from stage import HALL, Stage, at, lattice_of, refusals
from visualization_msgs.msg import Marker, MarkerArray

from mapf_auction_ros.fleet.model.events import Refused
from mapf_auction_ros.fleet.model.status import Level, Status
from mapf_auction_ros.fleet.model.views import AreaView
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.masks import Masks
from mapf_auction_ros.palette import SITE_COLOURS
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.ros.display import painter
from mapf_auction_ros.ros.display.banner import HEALTHY
from mapf_auction_ros.ros.display.framing import HEIGHT, WIDTH, framing_of
from mapf_auction_ros.ros.display.marker_bytes import marker_bytes
from mapf_auction_ros.ros.display.picture import Notices, Picture
from mapf_auction_ros.ros.display.robots import band
from mapf_auction_ros.ros.display.shapes import PAPERS, RED, Shape
from mapf_auction_ros.ros.display.text import RISE, width_of
from mapf_auction_ros.sim.site import warehouse

WAITING = Status("waiting", "", waiting_for="robot1")


def draw(view, label_height=0.0, time_height=0.0, picture=None, **notices):
    shapes = (picture or Picture()).draw(view, Notices(**notices), time_height, label_height)
    return deserialize_message(marker_bytes(shapes, "map", 3.0), MarkerArray).markers[1:]


def of(markers, namespace, kind=Marker.TEXT_VIEW_FACING):
    return [m for m in markers if (m.ns, m.type) == (namespace, kind)]


def points_of(marker):
    return np.array([(p.x, p.y, p.z) for p in marker.points])


def rgb(colour):
    return pytest.approx((colour.r, colour.g, colour.b))


def box_of(text):
    """Its middle and half its size, on a map that is not turned."""
    size = np.array([width_of(text.text), text.text.count("\n") + 1]) * text.scale.z
    return np.array([text.pose.position.x, text.pose.position.y + RISE * text.scale.z]), size / 2


def colour_under(patches, point):
    """Of the highest triangle there."""
    triangles = points_of(patches).reshape(-1, 3, 3)
    hits = [i for i, t in enumerate(triangles) if Polygon(t[:, :2]).contains_point(point)]
    return rgb(patches.colors[max(hits, key=lambda i: triangles[i, 0, 2])]) if hits else None


@functools.cache
def empty_floor(size, yaw):
    grid = OccupancyMap(np.zeros((size[0] * 5, size[1] * 5)), 0.2, (0.0, 0.0, yaw))
    fleet = Stage(HALL, {"a": (0, 0)}).fleet
    return dataclasses.replace(fleet.view(), terrain=Terrain.of(lattice_of(grid), fleet.settings))


def fleet_at(places, statuses=(), size=(30, 50), yaw=0.0):
    """A view of robots that stand on an empty floor of that many metres."""
    view = empty_floor(size, yaw)
    robots = {
        f"robot{i}": dataclasses.replace(
            view.robots["a"], name=f"robot{i}", pose=Pose(x, y, 0.0), status=status, itinerary=None
        )
        for i, ((x, y), status) in enumerate(
            zip(places, itertools.chain(statuses, itertools.repeat(Status("idle", ""))))
        )
    }
    return dataclasses.replace(view, robots=robots)


@pytest.mark.parametrize("frame", ["m", "map", "world", "étage/1"])
def test_the_bytes_are_a_marker_array(frame):
    corners = [(1.0, 2.0, 3.0), (4.0, 5.0, 6.0), (7.0, 8.0, 9.0)]
    shapes = [
        Shape("n" * n, n, (0.25, 0.5, 1.0), corners[0], corners[1], corners[: n % 4], text="t" * n)
        for n in range(9)
    ]
    shapes[3] = shapes[3]._replace(colours=[(1.0, 0.5, 0.0)], alpha=0.5, expires=False)
    eraser, *markers = deserialize_message(marker_bytes(shapes, frame, 2.5), MarkerArray).markers
    assert (eraser.action, eraser.ns) == (Marker.DELETEALL, "")
    for number, (shape, found) in enumerate(zip(shapes, markers, strict=True), 1):
        assert points_of(found).tolist() == list(map(list, shape.points))
        assert [rgb(colour) for colour in found.colors] == list(shape.colours)
        wanted = Marker(ns=shape.namespace, id=number, type=shape.kind, text=shape.text)
        wanted.header.frame_id, wanted.points, wanted.colors = frame, found.points, found.colors
        wanted.scale.x, wanted.scale.y, wanted.scale.z = shape.scale
        wanted.pose.position.x, wanted.pose.position.y, wanted.pose.position.z = shape.at
        wanted.color.r, wanted.color.g, wanted.color.b, wanted.color.a = *shape.colour, shape.alpha
        wanted.lifetime.sec, wanted.lifetime.nanosec = (2, 500_000_000) if shape.expires else (0, 0)
        assert found == wanted


@pytest.mark.parametrize("size", [(6, 9), (30, 50), (60, 90)])
def test_text_and_paths_can_be_read_in_a_view_of_the_whole_map(size):
    stage = Stage(HALL, {"robot0": (0, 0)})
    stage.send("robot0", 13, 8)
    stage.run(0.5)
    view = dataclasses.replace(stage.fleet.view(), terrain=fleet_at([], size=size).terrain)
    pixel, markers = framing_of(view.lattice.floor.grid).pixel, draw(view)
    (name,), (path,) = of(markers, "names"), of(markers, "paths", Marker.LINE_STRIP)
    assert 14 <= name.scale.z / pixel <= 20 and 1.5 <= path.scale.x / pixel <= 3
    (robot,) = of(markers, "robots", Marker.CYLINDER)
    assert robot.scale.x == pytest.approx(max(0.44, 10 * pixel))
    assert np.diff(points_of(path), axis=0).any(axis=1).all()
    assert of(draw(view, label_height=0.2), "names")[0].scale.z == 0.2
    assert of(draw(view, label_height=1e-320), "names")


def test_a_label_is_one_line_of_dark_text_on_a_plate_with_ordinary_spaces():
    statuses = [WAITING, Status("stalled", "", Level.WARNING), Status("silent", "", Level.ERROR)]
    markers = draw(fleet_at([(10, 10), (20, 10), (30, 10)], statuses))
    (plates,) = of(markers, "names", Marker.TRIANGLE_LIST)
    texts = sorted(of(markers, "names"), key=lambda text: text.text)
    wanted = ["robot0 waits for robot1", "robot1: stalled", "robot2: silent"]
    assert [text.text for text in texts] == wanted
    for text, paper in zip(texts, PAPERS):
        assert 0.2 < text.scale.x / 2 / text.scale.z < 0.4
        middle, half = box_of(text)
        assert colour_under(plates, middle - 0.95 * half) == paper
        assert colour_under(plates, middle + 0.95 * half) == paper
        assert max(text.color.r, text.color.g, text.color.b) < 0.15 < 0.6 < paper[1]
        assert text.pose.position.z > points_of(plates)[:, 2].max()
    assert len(of(markers, "alerts", Marker.CYLINDER)) == 2


@pytest.mark.parametrize("count", [20, 200])
def test_labels_cover_no_robot_and_no_other_label(count):
    cells = np.random.default_rng(0).permutation(48 * 28)[:count]
    places = np.column_stack([cells % 48, cells // 48]) + 1.5
    view = fleet_at(places.tolist(), [WAITING])
    boxes = [box_of(text) for text in of(draw(view), "names")]
    assert len(boxes) >= 0.98 * count
    for (a, half_a), (b, half_b) in itertools.combinations(boxes, 2):
        assert (abs(a - b) >= half_a + half_b).any()
    for middle, half in boxes:
        assert (abs(places - middle) >= half + view.robot_radius).any(axis=1).all()


def test_a_crowd_is_numbered_and_a_fault_in_it_is_still_told():
    places = [(0.7 + 0.6 * (i % 20), 0.7 + 0.6 * (i // 20)) for i in range(200)]
    statuses = [Status("idle", "")] * 110 + [Status("silent", "", Level.ERROR)]
    view = fleet_at(places, statuses, size=(13, 20))
    assert {text.text for text in of(draw(view), "names")} == {*map(str, range(200)), "110: silent"}
    assert "robot7" in {text.text for text in of(draw(view, label_height=0.04), "names")}


def test_in_a_large_fleet_only_the_paths_of_robots_in_trouble_are_bold():
    stage = Stage(HALL, {"a": (0, 0)})
    stage.send("a", 13, 8)
    stage.run(0.5)
    view = fleet_at([(x, 9) for x in range(60)], [Status("stalled", "", Level.WARNING)])
    route = stage.robot("a").itinerary
    robots = {name: dataclasses.replace(r, itinerary=route) for name, r in view.robots.items()}
    markers = draw(dataclasses.replace(view, robots=robots, time=stage.clock))
    bold, *faint = of(markers, "paths", Marker.LINE_STRIP)
    band_height = of(markers, "clearances", Marker.LINE_LIST)[0].points[0].z
    assert len(faint) == 59 and all(path.scale.x < bold.scale.x for path in faint)
    assert faint[0].points[0].z < band_height < bold.points[0].z


def test_a_robot_that_warns_as_it_moves_says_why():
    status = Status("moving", "to its goal").remarking("it slows near a wall", Level.WARNING)
    assert of(draw(fleet_at([(9, 9)], [status])), "names")[0].text == "robot0: it slows near a wall"


def test_a_label_keeps_its_side_when_the_robot_that_displaced_it_has_gone():
    picture, pair = Picture(), fleet_at([(10, 10), (10, 10.7)])
    alone = dataclasses.replace(pair, robots={"robot0": pair.robots["robot0"]})
    before, after = (of(draw(view, picture=picture), "names")[0] for view in (pair, alone))
    assert before.pose == after.pose != of(draw(alone), "names")[0].pose


@pytest.mark.parametrize("degrees", [5, 45, 90, -135, 180])
def test_a_band_keeps_its_width_round_a_corner(degrees):
    end = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    route = np.array([(-1, 0), (0, 0), (0, 0), end])
    ends = np.array(band(route.tolist(), 0.4))[:, :2] @ (1, 1j)
    starts, runs = ends[::2], ends[1::2] - ends[::2]

    def is_covered(point):  # each stroke is a rectangle
        local = (point - starts) / runs
        return ((abs(local.real - 0.5) <= 0.5) & (abs(local.imag * runs) <= 0.2)).any()

    assert all(is_covered(0.195 * np.exp(1j * angle)) for angle in np.arange(0, 6.3, 0.01))
    outward = 1 - complex(*end)
    assert not is_covered(0.215 * outward / abs(outward))


def test_a_refused_goal_is_marked_with_its_reason():
    stage = Stage(HALL, {"a": (0, 0)})
    stage.send("a", 14.5, 4), stage.fleet.refuse_goal("a", "no frame 'Küche'\n" + "x" * 999)
    markers = draw(stage.fleet.view(), refusals=refusals(stage.fleet))
    cross = of(markers, "refusals", Marker.TRIANGLE_LIST)[0]
    assert colour_under(cross, np.add(at(14.5, 4), (0.001, 0.002))) == RED
    placed, placeless = of(markers, "refusals")
    assert placed.text == "goal for a refused:\n(9.00, 2.70) is off the map"
    assert "'Kuche' x" in placeless.text and len(placeless.text) < 200
    for text, place in (placed, at(14.5, 4)), (placeless, at(0, 0)):
        assert math.dist(box_of(text)[0], place) < 2
    assert of(markers, "names")[0].text == "a: goal refused"


def test_only_the_latest_refusals_show_and_not_for_ever():
    recent, refusals = painter.RecentRefusals(), [Refused("", (x, 0), "no") for x in range(30)]
    for refusal in refusals:
        recent.note(refusal, 0.0)
    recent.note(refusals[-3], 10.0)
    assert len(recent.latest_first(11.0)) == painter.MOST_REFUSALS
    assert recent.latest_first(painter.REFUSAL_TIME + 1) == [refusals[-3]]


def test_no_label_hides_a_suspicion():
    outline = (9.8, 10.4), (10.2, 10.4), (10.2, 10.8), (9.8, 10.8)
    suspicion = AreaView("obstacle 1", False, outline, 300.0, "")
    markers = draw(dataclasses.replace(fleet_at([(10, 10)]), areas=(suspicion,)))
    (label,), (name,) = of(markers, "areas"), of(markers, "names")
    assert label.text == "obstacle 1\nsuspected for 5 min"
    for middle, half in map(box_of, (label, name)):
        assert (abs(middle - (10, 10.6)) >= half + 0.2).any()


def test_a_closed_area_and_a_waiting_task_are_drawn():
    stage = Stage(HALL, {"a": (0, 0)})
    stage.send("a", 13, 0), stage.send("", 5, 5)
    stage.fleet.close_area("Süd", [(3, 3), (7, 3), (7, 5), (3, 5)], stage.clock)
    markers = draw(stage.fleet.view())
    (label,) = of(markers, "areas")
    assert label.text == "Sud\nclosed for 0 s" and box_of(label)[0] == pytest.approx((5, 4))
    goals = [(m.pose.position.x, m.pose.position.y) for m in of(markers, "goals", Marker.CUBE)]
    assert goals == [at(13, 0), at(5, 5)]
    assert "tasks queued: 1" in of(markers, "status")[0].text


@pytest.mark.parametrize("yaw", [0.0, 1.0])
def test_all_expires_but_an_alarm_that_the_banner_hides(yaw):
    markers = draw(fleet_at([(1, 9)], yaw=yaw))
    (alarm,) = (m for m in markers if not m.lifetime.sec)
    (cover,) = (m for m in of(markers, "status", Marker.TRIANGLE_LIST) if m is not alarm)
    assert all(colour_under(cover, point[:2]) == HEALTHY for point in points_of(alarm))
    assert points_of(cover)[:, 2].min() > points_of(alarm)[:, 2].max() + 0.01


def test_the_banner_takes_the_worst_level_and_fits_the_window():
    view = fleet_at([(5, 5)], [Status("silent", "", Level.ERROR)])
    markers = draw(view, level=Level.WARNING, trouble="the fleet is paused" + ", very" * 99)
    (text,), framing = of(markers, "status"), framing_of(view.lattice.floor.grid)
    assert "1 silent" in text.text and "paused" in text.text
    middle, half = box_of(text)
    assert colour_under(of(markers, "status", Marker.TRIANGLE_LIST)[0], middle) == PAPERS[2]
    for corner in middle - half, middle + half:
        assert (np.abs(framing.to_screen(*corner)) < (WIDTH / 2, HEIGHT / 2)).all()


def test_a_site_is_drawn_with_its_names_and_a_granted_gate_loses_its_hatching():
    view = dataclasses.replace(fleet_at([(25, 25)]), site=load_site(warehouse.SITE_FILE))
    shut = draw(view)
    granted = draw(dataclasses.replace(view, open_gates=frozenset({"store_door"})))

    def strokes(markers, kind):
        lines = (m for m in markers if m.ns == "site" and rgb(m.color) == SITE_COLOURS[kind])
        return np.vstack([points_of(line)[:, :2] for line in lines])

    assert any("charger1" in text.text for text in of(shut, "site names"))
    assert strokes(shut, "one_way").min(axis=0) == pytest.approx((6.0, 2.55))
    assert 0 < len(strokes(granted, "gate")) < len(strokes(shut, "gate"))


def test_a_mask_is_ruled_where_it_forbids_by_its_own_origin():
    cells = np.zeros((10, 10), np.int8)
    cells[2:8, 3:5] = 100
    masks = Masks(keepout=OccupancyMap(cells, 0.5, (10.0, 20.0, 0.0)))
    markers = draw(dataclasses.replace(fleet_at([(1, 1)]), masks=masks))
    (ends,) = (points_of(marker) for marker in markers if marker.ns == "masks")
    assert set(ends[:, 0]) == {11.5, 12.5} and 21 < ends[:, 1].min() < ends[:, 1].max() < 24
