"""A scene whose owner gave only names and a size, with robots whose localisation can fail."""

from floors import room
from scenes import Scene
from trials.following_robot import FollowingRobot

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.store.state_file import StateFile

DEFAULTS = FleetSettings(robot_radius=0.25)


class FallibleRobot(FollowingRobot):
    error = staticmethod(lambda pose: pose)  # from its true pose to the one that it reports

    @property
    def believed_pose(self):
        return Pose(*self.error(Pose(self.x, self.y, self.yaw)))


class DefaultScene(Scene):
    ROBOT = FallibleRobot

    def __init__(self, grid=None, **robots):
        names = ("robot_radius", "margin", "wall_margin", "speed")
        settings = {name: getattr(DEFAULTS, name) for name in names}
        super().__init__(grid or room(12, 6), robots, **settings)
        self.run(1)

    def __getitem__(self, name):
        return self.world.robots[name]

    def says(self, name, *phrases, seconds=60):
        def is_said():
            status = self.robot(name).status
            return all(phrase in f"{status.state}: {status.detail}" for phrase in phrases)

        assert self.run(seconds, is_said), self.robot(name).status
        return self.robot(name).status

    def restart_from(self, path, robots=None):
        """Save the state, and give it to a new coordinator that lists these robots."""
        StateFile(path, self.fleet).save()
        everyone = self.world.robots
        self.world.robots = {name: everyone[name] for name in robots or everyone}
        self.restart(self.fleet.lattice, self.fleet.settings)
        self.world.robots = everyone
        return StateFile(path, self.fleet).restore()
