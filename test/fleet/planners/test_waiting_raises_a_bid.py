import math

import pytest
from floors import room
from scenes import Scene

WALLS = [(7, 0, 9, 1), (7, 1.85, 7.6, 5), (8.45, 1.85, 9, 5), (7.6, 3.6, 8.45, 5)]


@pytest.mark.parametrize("motion", ["free", "lanes"])
@pytest.mark.parametrize("shuttles", [4, 6])
def test_a_goal_in_a_passage_that_others_keep_using_is_reached(motion, shuttles):
    homes = {f"s{i}": (1, 0.6 + 0.75 * i) for i in range(shuttles)}
    robots = {"x": (8.02, 3.1, 0)} | {name: (*home, 0) for name, home in homes.items()}
    scene, goals = Scene(room(16, 5, WALLS), robots, motion=motion), {}

    def shuttle():
        for i, (name, (_, y)) in enumerate(homes.items()):
            is_free = name not in goals or goals[name].outcome
            if is_free and scene.now > began + 4 * i:
                goals[name] = scene.fleet.set_goal(
                    name, 16 - round(scene.trails[name][-1][0]), y, None
                )

    began = scene.now
    scene.run(12, shuttle)
    goal = scene.fleet.set_goal("x", 8.02, 1.42, None)
    assert scene.run(70, lambda: shuttle() or goal.outcome)
    assert scene.run(3, lambda: math.dist(scene.trails["x"][-1], goal.asked) < 0.05)
    before = [scene.robot(name).goals_reached for name in homes]
    scene.run(120, shuttle)
    assert all(scene.robot(name).goals_reached > count for name, count in zip(homes, before))
