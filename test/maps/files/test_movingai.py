import pytest

from mapf_auction_ros.errors import InputError, MapWarning
from mapf_auction_ros.maps.files.movingai import load_grid, load_scenario
from mapf_auction_ros.maps.generate import random_grid, warehouse_grid
from mapf_auction_ros.planning.graph import Graph

MAP = "type octile\nheight 2\nwidth 4\nmap\n.@TS\nG.WE\n"
SCENARIO = "version 1\n0\tmy hall.map\t4\t2\t0\t0\t1\t1\t2\n0\tmy hall.map\t4\t2\t3\t0\t3\t1\t1.0\n"


@pytest.fixture
def load(tmp_path):
    def load(grid=MAP, scenario=SCENARIO, robots=2, save=str.encode):
        (tmp_path / "a.map").write_bytes(save(grid))
        (tmp_path / "a.scen").write_bytes(save(scenario))
        free = load_grid(tmp_path / "a.map")
        return [a.tolist() for a in (free, *load_scenario(tmp_path / "a.scen", free, robots))]

    return load


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\t", "  ").encode(),
        lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
        lambda text: text.upper().rstrip().encode(),
    ],
)
def test_files_as_people_save_them(load, save):
    free, starts, goals = load(save=save)
    assert free == [[True, False, False, True], [True, True, False, True]]
    assert (starts, goals) == ([[0, 0], [3, 0]], [[1, 1], [3, 1]])


def test_a_second_map_in_the_file_is_ignored_with_a_warning(load):
    with pytest.warns(MapWarning, match="a.map, line 8: a second map"):
        assert load(MAP + "\n" + MAP.replace(".", "@")) == load()


def test_only_the_first_robots_are_read(load):
    assert load(robots=1)[1:] == [[[0, 0]], [[1, 1]]]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"grid": ""}, "a.map: the file is empty"),
        ({"grid": SCENARIO}, "a.map, line 1: 'version 1' is not part of"),
        ({"grid": MAP.replace("width 4\n", "")}, "a.map, line 3: 'height' and 'width'"),
        ({"grid": MAP.replace("4", "four")}, "a.map, line 3: .* whole number"),
        ({"grid": MAP.replace("4", "4000000")}, "a.map, line 4: .* limits"),
        ({"grid": MAP.replace("W", "?")}, r"a.map, line 6, column 3: '\?'"),
        ({"grid": MAP.replace("W", "")}, "a.map, line 6: 3 cells, but the width is 4"),
        ({"grid": MAP + "....\n"}, "a.map, line 7: the map has 3 rows"),
        ({"scenario": "version 1\n"}, "a.scen: the scenario lists no robots"),
        ({"scenario": SCENARIO.replace("n 1", "n 2")}, "a.scen, line 1: 'version 2'"),
        ({"scenario": "0 a.map 4 2 0 0 1 1"}, "a.scen, line 1: 8 fields"),
        ({"scenario": "0 a.map 4 2 0.5 0 1 1 2"}, "a.scen, line 1: '0.5' is not a whole"),
        ({"scenario": "0 a.map 2 4 0 0 1 1 2"}, "a.scen, line 1: this is for a 2 x 4 map"),
        ({"scenario": "0 a.map 4 2 -1 0 1 1 2"}, r"line 1: the start \(-1, 0\) is off the map"),
        ({"scenario": "0 a.map 4 2 0 0 1 0 2"}, r"line 1: the goal \(1, 0\) is a blocked"),
        ({"scenario": SCENARIO.replace("3\t0", "0\t0")}, "line 3: the start .* of line 2"),
        ({"robots": 3}, "a.scen: 3 robots were asked for, but it lists 2"),
    ],
)
def test_a_broken_file_gets_its_place_and_cause(load, files, message):
    with pytest.raises(InputError, match=message):
        load(**files)


def test_generated_grids():
    assert (~random_grid(10, 20, 0.15, seed=3)).sum() == 30
    assert (random_grid(10, 20, 0.15, seed=3) != random_grid(10, 20, 0.15, seed=4)).any()
    shelves = warehouse_grid(12, 24)
    assert (~shelves).sum() == 6 * 16
    assert Graph(shelves).component.max() == 0
