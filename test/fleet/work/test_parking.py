import pytest
from site_stage import LARGE, Site, alike, place, zone

HALL = [(0, 0, 12, 5)]
SPOTS = [place(f"p{x}", x, 4.5, use="parking") for x in (2, 10)]


@pytest.mark.parametrize("motion", ["free", "lanes"])
def test_idle_robots_take_a_free_spot_each_and_the_rest_stay(motion):
    site = Site(HALL, alike(a=(3, 1), b=(4, 1), c=(5, 1)), places=SPOTS, motion=motion)
    site.says("a", "idle: parked at 'p2'"), site.says("b", "idle: parked at 'p10'")
    robots = site.fleet.view().robots
    assert site.driven["c"] == 0 and robots["a"].goals_reached == 0 and not site.fleet.goals()


def test_a_robot_stays_at_its_own_goal_and_a_pinned_one_where_it_is():
    site = Site(HALL, alike(a=(3, 1), b=(6, 1)), places=SPOTS, pinned_robots=("b",))
    site.send(a=(4, 2))
    site.run(12)
    assert site.is_at("a", 4, 2) and site.driven["b"] == 0


def test_a_robot_on_its_way_to_park_takes_a_task():
    site = Site(HALL, alike(a=(6, 1)), places=SPOTS)
    site.says("a", "it parks at")
    assert site.fleet.set_goal("", 6, 0.5, None).robot == "a"


def test_a_parked_robot_gives_its_spot_to_one_that_is_sent_there():
    site = Site(HALL, alike(a=(3, 3), b=(11, 1)), places=SPOTS, pinned_robots=("b",))
    site.says("a", "parked at 'p2'")
    goal = site.fleet.send("b", "p2")
    site.until(lambda: goal.outcome)
    site.says("a", "parked at 'p10'")


def test_a_robot_parks_only_where_it_fits():
    floor = [*HALL, (1.6, 5, 2.4, 7)]
    spots = [place("nook", 2, 6.5, use="parking"), SPOTS[1]]
    Site(floor, {"tug": ((2, 3), LARGE)}, places=spots).says("tug", "parked at 'p10'")


def test_an_idle_robot_leaves_a_no_stopping_zone_at_once():
    site = Site(HALL, alike(a=(6, 2)), [zone("no_stopping", 5, 0, 7, 5)], park_after=100.0)
    site.referee = None  # it has had to stand there to be found
    site.until(lambda: abs(site.world.robots["a"].x - 6) > 1.22, 6)
