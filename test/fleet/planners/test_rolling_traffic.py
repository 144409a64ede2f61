import math

import pytest
from site_stage import Site, alike

from mapf_auction_ros.fleet.planners.rolling import round as rolling_round

QUICK = {"turn_rate": 100.0, "acceleration": 100.0, "turn_acceleration": 1000.0}


def record_stages(site):
    stages, finish = [], site.fleet.finish_round

    def noting(result, now):
        if revision := finish(result, now):
            stages.append(revision.stage)
        return revision

    site.fleet.finish_round = noting
    return stages


def lane_of(site, y):
    """The vertices of the lane nearest to `y`, from the left."""
    points = [(x, y) for x, y in site.lattice.points.tolist() if math.isfinite(x)]
    level = min(points, key=lambda point: abs(point[1] - y))[1]
    return sorted(point for point in points if abs(point[1] - level) < 1e-6)


@pytest.mark.parametrize("settings", [{}, QUICK], ids=["turning", "sideways"])
def test_a_robot_gets_to_a_goal_between_the_lanes_with_others_close_behind(settings):
    hall = [(0, 0, 10, 4)]
    lane = lane_of(Site(hall, alike(a=(1, 1))), 2.0)
    robots = alike(a=lane[8], b=lane[7], c=lane[6])
    site = Site(hall, robots, planning="rolling", **settings)
    stages, (x, y) = record_stages(site), lane[8]
    site.send(30, a=(x - 0.15, y + 0.1), b=lane[-1], c=lane[-2])
    assert set(stages) == {"rolling"}


@pytest.mark.parametrize("settings", [{}, QUICK], ids=["turning", "sideways"])
def test_an_idle_robot_is_fetched_out_of_a_dead_end_that_is_longer_than_the_window(settings):
    aisle = [(0, 0, 3, 3), (3, 1.2, 20, 1.9)]
    site = Site(aisle, alike(a=(1, 1.55), b=(12, 1.55)), planning="rolling", **settings)
    site.send(400, a=(19.5, 1.55))


def test_a_robot_does_not_shut_another_into_an_aisle_by_waiting_for_its_goal():
    aisle = [(0, 0, 3, 3), (3, 1.2, 9, 1.9)]
    site = Site(aisle, alike(a=(5, 1.55), b=(8, 1.55)), planning="rolling")
    site.send(a=(6.3, 1.55), b=(1, 1))


def test_a_queue_gets_under_way_sooner_with_edges_in_pieces(monkeypatch):
    aisle = [(0, 0, 12, 0.7)]
    lane = lane_of(Site(aisle, alike(a=(1, 0.35))), 0.35)

    def seconds():
        site = Site(aisle, {f"r{i}": (lane[i], {}) for i in range(6)}, planning="rolling", **QUICK)
        return max(site.send(**{f"r{i}": lane[i + 12] for i in range(6)}).values())

    in_pieces = seconds()
    monkeypatch.setattr(rolling_round, "MOST_PIECES", 1)
    assert in_pieces < seconds() - 1.5
