import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from site_stage import LARGE, Site, alike, place, zone
from trials.site_chaos import site_episode

from mapf_auction_ros.fleet.model.geometry import NO_BODIES
from mapf_auction_ros.fleet.world.holding import POCKET, HoldingSpots
from mapf_auction_ros.fleet.world.site_check import SiteCheck

TWO_ROOMS = [(0, 0, 5, 5), (5, 2.1, 9, 2.9), (9, 0, 14, 5)]


def spots_of(site):
    terrains = [size.trusted for size in site.fleet.survey.sizes]
    return HoldingSpots(terrains, NO_BODIES, "a", site.fleet.settings.of("a"))


def faults_of(site, count=1):
    robots = {f"r{i}": site.fleet.settings for i in range(count)}
    return SiteCheck(site.site, [size.mapped for size in site.fleet.survey.sizes], robots).faults()


def test_a_corridor_a_zone_and_an_approach_have_no_spot():
    zones = [zone("capacity", 9, 3, 14, 5, 2), zone("one_way", 0, 0, 2, 2, 0.0)]
    site = Site(TWO_ROOMS, alike(a=(3, 3)), zones, [place("belt", 13.5, 1, 0.0, approach=1.5)])
    allowed = [spots_of(site).allows(p) for p in [(7, 2.5), (12, 4), (1, 1), (12.3, 1), (2, 4)]]
    assert allowed == [False, False, False, False, True]


def test_a_small_robot_does_not_stand_where_only_small_ones_could_pass():
    floor = [(0, 0, 5, 5), (5, 1.7, 11, 3.3), (11, 0, 16, 5)]
    for robots, is_spot in (({}, True), ({"tug": ((2, 2), LARGE)}, False)):
        spots = spots_of(Site(floor, alike(a=(4, 4)) | robots))
        assert any(spots.allows((8, y)) for y in (1.95, 2.0, 2.2)) is is_spot


@pytest.mark.parametrize("seed", range(4))
def test_however_many_spots_are_taken_the_lanes_stay_in_one_piece(seed, tmp_path):
    fleet = site_episode(seed, tmp_path).rehearsal.fleet
    terrains, standing = [size.trusted for size in fleet.survey.sizes], NO_BODIES
    spots, lattice = HoldingSpots(terrains, standing, "", fleet.settings), terrains[0].lattice
    for x, y in lattice.points[np.random.default_rng(seed).permutation(lattice.main_vertices)]:
        standing = spots.occupy((x, y)) if spots.allows((x, y)) else standing
    assert len(standing) > 8
    for terrain in terrains:
        graph = terrain.lattice.graph.without(terrain.footprints.held(standing)[1])
        tails, directions = np.nonzero(graph.onward >= 0)
        edges = np.ones(len(tails)), (tails, graph.onward[tails, directions])
        parts = connected_components(
            csr_matrix(edges, (graph.free.size,) * 2), connection="strong"
        )[1]
        main = np.intersect1d(terrain.lattice.main_vertices, np.flatnonzero(graph.free))
        assert (np.bincount(parts[main]) > POCKET).sum() == 1


def test_a_site_that_is_not_well_formed_says_where_and_what_to_do():
    places = [place("bay", 7, 2.5, use="parking"), place("here", 8, 2.5, use="holding")]
    good = Site(TWO_ROOMS, alike(a=(3, 3)), places=[place("bay", 1, 1, use="parking")])
    assert faults_of(good, 10) == [] and "of 200 robots find a" in faults_of(good, 200)[0]
    parks, holds = faults_of(Site(TWO_ROOMS, alike(a=(3, 3)), places=places))
    assert "parks at 'bay' is in the way: move" in parks and "'here' is no holding spot" in holds
    aisle = Site(
        [(0, 0, 9, 0.8)], alike(a=(3, 0.4)), places=[place("a", 0.5, 0.4), place("b", 8.5, 0.4)]
    )
    assert "no holding spot near 'a'" in faults_of(aisle)[0]
