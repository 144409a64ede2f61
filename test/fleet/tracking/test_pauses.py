"""A robot that stands in a paused fleet stays standing, with the default settings."""

import pytest
from default_scene import DefaultScene

from mapf_auction_ros.sim.obstacles import Disc


def hold_up(scene, cause):
    """Returns what ends it."""
    if cause == "silence":
        scene.silent.add("a")
        scene["a"].is_dead = True  # its follower has no pose to drive by
    else:
        scene.world.obstacles["person"] = Disc(scene["a"].x + 0.8, 3, 0.25)

    def end():
        scene.silent.clear()
        scene.world.obstacles.clear()
        scene["a"].is_dead = False

    return end


@pytest.mark.parametrize(("cause", "seconds"), [("silence", 4), ("silence", 0.2), ("person", 1)])
def test_it_does_not_set_off_when_what_held_it_ends(cause, seconds):
    scene = DefaultScene(a=(1, 3, 0))
    goal = scene.send("a", 11, 3)
    scene.run(5)
    end = hold_up(scene, cause)
    scene.run(seconds)
    scene.fleet.pause(True)
    scene.run(3)
    before = scene.driven("a")
    end()
    scene.run(20)
    assert scene.driven("a") - before < 0.01 and not scene.fleet.view().areas
    scene.says("a", "waiting: the fleet is paused")
    scene.fleet.pause(False)
    scene.reach(goal)


def test_one_that_drives_finishes_its_clearance():
    scene = DefaultScene(a=(1, 3, 0))
    scene.send("a", 11, 3)
    scene.run(5)
    scene.fleet.pause(True)
    end = scene.robot("a").clearance().end
    scene.run(10)
    assert scene["a"].x == pytest.approx(end.x, abs=0.03) and not scene.take_warnings()


def test_a_robot_is_not_blamed_for_standing_while_it_was_unheard():
    scene = DefaultScene(a=(1, 3, 0))
    goal = scene.send("a", 11, 3)
    scene.run(5)
    end = hold_up(scene, "silence")
    scene.run(20)
    end()
    assert not scene.run(40, lambda: scene.fleet.view().areas)
    assert goal.outcome
