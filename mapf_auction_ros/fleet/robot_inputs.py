"""The coordinator's inputs for who is in the fleet, who is in service, and who charges."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.cycle import Cycle
from mapf_auction_ros.fleet.goals import intake
from mapf_auction_ros.fleet.model.duty import Member, StoredRobot
from mapf_auction_ros.fleet.model.inputs import an_input
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.tracking.whereabouts import NO_PLACES
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.poses import Point


class RobotInputs(Cycle):
    """Those that return text say what they did, or raise InputError."""

    _confirming: Collection[str] = ()

    @property
    def robots(self) -> list[str]:
        return list(self._by_name)

    @property
    def roster(self) -> list[str]:
        """Those, and any that were added and wait until lanes are laid for their size."""
        return self._roster.names

    @property
    def members(self) -> dict[str, Member]:
        """Those that were added or removed by a command."""
        return dict(self._roster.members)

    def has_robot(self, name: str) -> bool:
        return name in self._by_name

    @an_input
    def configure(self, settings: FleetSettings) -> None:
        self._roster.given = settings
        self._traffic.configure(self._roster.settings)

    @an_input
    def set_robots(
        self, names: Sequence[str], time: float, confirming: Collection[str] = ()
    ) -> None:
        """The `confirming` ones drive all of a clearance unless they confirm an order to stop."""
        self._confirming = confirming
        self._roster.set_listed(names)
        self._enrol(self._advance(time))

    @an_input
    def add_robot(self, name: str, own: tuple[OwnValue, ...], time: float) -> str:
        now, roster, survey = self._advance(time), self._roster, self._watch.survey
        self._recorder.check()
        if name in roster.names and roster.members.get(name) == Member(True, own):
            return f"{name} is in the fleet"
        if name in roster.names or name in self._traffic.indices:
            cure = "remove it first" if name in roster.names else "it is still leaving: try again"
            raise InputError(f"there is a robot named {name!r}: {cure}", Code.ID_TAKEN)
        radius = next(value.value for value in own if value.setting == "robot_radius")
        if survey and not len(survey.mapped.floor.spots(radius + self.settings.wall_margin)):
            raise InputError(f"the map has no room for a radius of {radius:g} m", Code.UNREACHABLE)
        roster.members[name] = Member(True, own)
        self._enrol(now)
        self._registry.story.append(told := f"{name} is added, with a radius of {radius:g} m")
        return told

    @an_input
    def remove_robot(self, name: str, time: float) -> str:
        now, roster = self._advance(time), self._roster
        if name not in roster.names:
            raise InputError(f"there is no robot named {name!r}", Code.UNKNOWN_ROBOT)
        roster.members[name] = roster.members.get(name, Member(False))._replace(is_in=False)
        self._enrol(now)
        self._registry.story.append(f"{name} is removed")
        is_closed = name in self._watch.unlisted_robots
        area = f": reopen the area 'unlisted robot {name}' once it is off the floor" * is_closed
        return f"{name} is removed{area}"

    @an_input
    def restore_members(self, members: Mapping[str, Member]) -> None:
        """Before all else that is taken back after a restart."""
        self._roster.members |= members
        self._enrol(self._now)

    @an_input
    def restore_robot(self, name: str, stored: StoredRobot) -> None:
        if robot := self._by_name.get(name):
            self._work.restore_robot(robot, stored)

    @an_input
    def take_out(self, name: str, after_job: bool, time: float) -> str:
        return self._work.duty.take_out(self._robot(name), after_job, self._advance(time))

    @an_input
    def keep_robot(self, name: str) -> str:
        return self._work.duty.keep(self._robot(name))

    @an_input
    def put_back(self, name: str, time: float) -> str:
        self._recorder.check()
        return self._work.duty.put_back(self._robot(name), self._advance(time))

    @an_input
    def charge(self, name: str) -> str:
        return self._work.duty.charge(self._robot(name))

    @an_input
    def report_battery(
        self,
        name: str,
        percentage: float,
        charge: float = math.nan,
        capacity: float = math.nan,
        is_charging: bool = False,
    ) -> None:
        """As in sensor_msgs/BatteryState."""
        self._work.needs.report(self._by_name[name], percentage, charge, capacity, is_charging)

    @an_input
    def set_survey(self, survey: Survey, time: float) -> None:
        """Work on a new floor. Goals and clearances are in metres, so they carry over."""
        now = self._advance(time)
        if self._traffic.traits.radii.max(initial=0.0) > survey.sizes[-1].mapped.size:
            return  # it was begun before a robot was added, and the next is on its way
        self._take_survey(survey, now)
        if len(self._by_name) < len(self._roster.names):
            self._enrol(now)

    @an_input
    def inherit(
        self, ways: Mapping[str, Sequence[Point]], longest: float, places: Mapping[str, Point]
    ) -> None:
        """Take back the `whereabouts` after a restart. The places of unlisted robots are closed."""
        self._supervisor.whereabouts.inherit(ways, longest, places)
        for name in sorted({*ways, *places} - self._by_name.keys()):
            self._watch.close_round(name, self._supervisor.whereabouts.of(name), self._now)

    @property
    def unlisted_robots(self) -> list[str]:
        """Those whose places are closed. Their poses are wanted too, and move those areas."""
        return [name for name in self._watch.unlisted_robots if name not in self._by_name]

    def _robot(self, name: str) -> Robot:
        if robot := self._by_name.get(name):
            return robot
        raise InputError(f"there is no robot named {name!r}", Code.UNKNOWN_ROBOT)

    def _enrol(self, now: float) -> None:
        """Make the fleet agree with the roster, as far as the survey has lanes for it."""
        settings, survey, names = self._roster.settings, self._watch.survey, self._roster.names
        self._traffic.configure(settings)
        self._watch.set_sizes(settings.sizes)
        self._registry.changes += 1
        for name in sorted(self._by_name.keys() - names):
            self._dismiss(self._by_name.pop(name), now)
        largest = survey.sizes[-1].mapped.size if survey else math.inf
        for name in names:
            if name not in self._by_name and settings.of(name).robot_radius <= largest:
                if name in self._traffic.indices:
                    self._supervisor.readmit(
                        robot := self._robots[self._traffic.indices[name]], now
                    )
                else:
                    robot = Robot(name, confirms_stops=name in self._confirming, since=now)
                    self._robots.append(robot)
                self._by_name[name] = robot
        self._regroup()
        self._work.claim_robots()

    def _dismiss(self, robot: Robot, now: float) -> None:
        if robot.goal and robot.goal.is_task:
            self._registry.return_task(robot)
        elif robot.goal:
            intake.withdraw(self._registry, robot.goal, "the robot left the fleet")
        whereabouts = self._supervisor.whereabouts
        places = whereabouts.of(robot.name)
        if robot.seen:
            inherited = whereabouts.inherited.get(robot.name, NO_PLACES)
            here = [(robot.seen.x, robot.seen.y)]
            places = np.vstack([self._traffic.clearance(robot.index), here, inherited])
        self._watch.close_round(robot.name, places, now)
        self._work.dismiss(robot)
        self._supervisor.dismiss(robot, now)
