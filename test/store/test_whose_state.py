"""State is used only for the world and the map that it is of."""

import json
import stat

import numpy as np
import pytest
from floors import room

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.sketch import Sketch
from mapf_auction_ros.store.state_file import StateFile
from mapf_auction_ros.store.worlds import REAL, SIMULATED_TIME

SHELVES = [(2, 1, 3, 5), (5, 1, 6, 5), (8, 1, 9, 5)]
HALL = room(12, 6, SHELVES)


def opened(path, world=REAL, grid=HALL, closes=""):
    fleet = Coordinator(FleetSettings())
    state = StateFile(path, fleet, world)
    state.restore()
    state.note_map(Sketch.of(Floor(grid, 0.22)))
    if closes:
        fleet.close_area(closes, [(0, 0), (1, 0), (1, 1)], 0.0)
    state.save()
    return fleet, state


@pytest.mark.parametrize("world", [SIMULATED_TIME, "a run of the simulator"])
@pytest.mark.parametrize("is_real_first", [False, True])
def test_a_simulation_and_a_real_fleet_never_get_each_others_state(tmp_path, world, is_real_first):
    path = tmp_path / "state.json"
    if is_real_first:
        opened(path, closes="real")
    opened(path, world, closes="played")
    assert list(opened(path, world)[0].closed_areas) == ["played"]
    assert list(opened(path)[0].closed_areas) == ["real"] * is_real_first
    assert not opened(path, "the next run")[0].closed_areas


def mapped_again():
    """With rough walls, a speck, a pallet and more unknown space round it."""
    rng, cells = np.random.default_rng(0), room(12, 6, [*SHELVES, (10, 3, 10.4, 3.4)]).cells.copy()
    cells[np.roll(cells > 0, 1, axis=1) & (rng.random(cells.shape) < 0.5)] = cells[7, 7] = 100
    return OccupancyMap(np.pad(cells, 30, constant_values=-1), 0.05, (-1.5, -1.5, 0.0))


@pytest.mark.parametrize(
    ("grid", "is_another"),
    [
        (HALL, False),
        (mapped_again(), False),
        (room(12, 6), True),
        (room(12, 6, [(2, 1, 10, 2), (2, 4, 10, 5)]), True),
        (OccupancyMap(HALL.cells, 0.05, (1.5, 0.0, 0.0)), True),
    ],
)
def test_state_of_another_map_pauses_the_fleet_until_a_person_resumes_it(
    tmp_path, grid, is_another
):
    opened(tmp_path / "state.json", closes="spill")
    fleet, state = opened(tmp_path / "state.json", grid=grid)
    assert fleet.is_paused == ("another map" in state.why_paused) == is_another
    assert list(fleet.closed_areas) == ["spill"]
    assert opened(tmp_path / "state.json", grid=grid)[0].is_paused == is_another
    fleet.pause(False)
    assert not state.why_paused


def test_another_map_is_no_matter_where_there_was_no_work(tmp_path):
    opened(tmp_path / "state.json")
    assert not opened(tmp_path / "state.json", grid=room(5, 5))[0].is_paused


@pytest.mark.parametrize(
    "damage", [{"version": 99}, {"map": [0, 0, 0, 1, "xy"]}, {"places": {"a": [1]}}, {"goals": 1}]
)
def test_state_that_cannot_be_read_pauses_the_fleet(tmp_path, damage):
    path = opened(tmp_path / "state.json")[1].path
    path.write_text(json.dumps(json.loads(path.read_text()) | damage))
    fleet, state = opened(path)
    assert fleet.is_paused and "resume it" in state.why_paused and "unusable" in state.problem


def test_only_its_owner_can_read_it(tmp_path):
    path = opened(tmp_path / "new" / "state.json")[1].path
    assert [stat.S_IMODE(one.stat().st_mode) for one in (path.parent, path)] == [0o700, 0o600]
