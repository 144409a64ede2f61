"""Take robots out of service and put them back. Each returns what it did, or raises InputError."""

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals import intake
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.robot import Condition, Goal, Purpose, Robot
from mapf_auction_ros.fleet.tracking.supervisor import Supervisor
from mapf_auction_ros.fleet.work.energy.needs import Needs
from mapf_auction_ros.fleet.work.jobs.book import JobBook
from mapf_auction_ros.fleet.work.jobs.runner import JobRunner
from mapf_auction_ros.fleet.work.places.parking import Parking

OUT = "it is out of service"


class Duty:
    def __init__(
        self,
        registry: GoalRegistry,
        supervisor: Supervisor,
        book: JobBook,
        runner: JobRunner,
        needs: Needs,
        parking: Parking,
    ) -> None:
        self._registry, self._supervisor, self._book = registry, supervisor, book
        self._runner, self._needs, self._parking = runner, needs, parking
        self._ways_aside: dict[Robot, Goal | None] = {}  # of those whose last job is done

    def take_out(self, robot: Robot, after_job: bool, now: float) -> str:
        is_under_way = robot.goal and not robot.goal.outcome
        if after_job and robot.job and robot.service is not Service.OUT:
            robot.service = Service.AFTER_JOB
            return self._told(f"{robot.name} goes out of service after job {robot.job!r}")
        if after_job and (is_under_way or robot.service is Service.AFTER_JOB):
            robot.service = Service.AFTER_JOB
            return self._told(f"{robot.name} goes out of service once it is out of the way")
        self._put_out(robot, now)
        load = f", with the load of job {robot.load!r}" if robot.load else ""
        return self._told(f"{robot.name} is out of service{load}")

    def keep(self, robot: Robot) -> str:
        if robot.service in (Service.OUT, Service.AFTER_JOB):
            raise InputError(f"{robot.name} was taken out of service", Code.OUT_OF_SERVICE)
        robot.service = Service.KEPT
        return self._told(f"{robot.name} wins no work until it is put back")

    def put_back(self, robot: Robot, now: float) -> str:
        if robot.service is Service.OUT:
            self._supervisor.settle_again(robot, "it is back in service", now)
        robot.service = Service.IN
        self._ways_aside.pop(robot, None)
        return self._told(f"{robot.name} is in service")

    def charge(self, robot: Robot) -> str:
        """A job that has yet to fetch its load goes to another robot."""
        if robot.service is Service.OUT:
            raise InputError(f"{robot.name} is out of service: put it back", Code.OUT_OF_SERVICE)
        if robot.name in self._registry.traffic.settings.pinned_robots:
            raise InputError(
                f"{robot.name} is pinned: give it the charger as its goal", Code.NOT_AWAITED
            )
        self._needs.charge_now(robot)
        if robot.job and not robot.load:
            self._runner.requeue(self._book.open[robot.job], f"{robot.name} was sent to charge")
        elif robot.goal and robot.goal.purpose is Purpose.ASKED:
            self._take_goal(robot, "it was sent to charge")
        after = f" after job {robot.job!r}, whose load it has" if robot.job else ""
        return self._told(f"{robot.name} goes to charge{after}")

    def restore(self, robot: Robot, service: Service) -> None:
        robot.service = service
        if service is Service.OUT:
            self._supervisor.block_last_place(robot)

    def review(self, now: float) -> None:
        """One that has done its last job must not stay on the station."""
        for robot in self._registry.robots:
            if robot.service is not Service.AFTER_JOB or robot.job:
                continue
            if robot not in self._ways_aside:
                if robot.condition is Condition.TRACKED or robot.berth:
                    self._ways_aside[robot] = self._parking.send_aside(robot)
                continue
            way, traffic = self._ways_aside[robot], self._registry.traffic
            is_going = way and robot.goal is way and not way.outcome and not robot.is_stuck
            is_driving = robot.condition is Condition.TRACKED and not traffic.is_at_rest(
                robot.index
            )
            if not (is_going or (is_driving and not way)):
                self._put_out(robot, now)
                self._told(f"{robot.name} is out of service")

    def _put_out(self, robot: Robot, now: float) -> None:
        robot.service, robot.is_laid_up = Service.OUT, False
        self._ways_aside.pop(robot, None)
        self._take_goal(robot, OUT)
        self._needs.excuse(robot)
        self._supervisor.halt(robot, OUT, now, is_news=False)
        self._supervisor.block_last_place(robot)

    def _take_goal(self, robot: Robot, reason: str) -> None:
        if robot.goal and robot.goal.is_task:
            self._registry.return_task(robot)
        elif robot.goal:
            intake.withdraw(self._registry, robot.goal, reason)

    def _told(self, change: str) -> str:
        self._registry.changes += 1
        self._registry.story.append(change)
        return change
