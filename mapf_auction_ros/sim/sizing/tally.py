"""Count where a trial's time goes, and tell from that what limits the site."""

from collections import Counter
from dataclasses import dataclass

from mapf_auction_ros.driving.legs import distance_to_leg
from mapf_auction_ros.fleet.model.jobs import JobState, JobView
from mapf_auction_ros.fleet.reporting.view import RobotView
from mapf_auction_ros.maps.site.site import Use
from mapf_auction_ros.sim.site.rehearsal import SiteRehearsal

ACTIVITIES = ("driving", "at_stops", "waiting", "charging", "idle")
SATURATED = 0.8  # of its time, from which a place makes robots queue
CROWDED = 0.2  # of the robots' time, spent waiting


@dataclass(frozen=True)
class Outcome:
    robots: int
    seconds: float
    jobs_done: int
    jobs_open: int
    jobs_an_hour: float
    queued_seconds: float  # of a job on average, until a robot began it
    job_seconds: float  # from then to its end
    time_shares: dict[str, float]  # of the robots' time, by activity
    stations: dict[str, float]  # the share of the time for which each was taken, the busiest first
    chargers: dict[str, float]
    station_limit: float | None  # jobs an hour at which the busiest would never be free
    driving_limit: float | None  # the same for these robots, if they never waited or idled
    limited_by: str
    contacts: int
    lowest_battery: float | None
    problems: list[str]  # that would have needed a person


class Tally:
    """A place counts as taken while a robot that it serves is too near for the next to be there."""

    def __init__(self, run: SiteRehearsal) -> None:
        self._run, self._samples, self._backlogged = run, 0, 0
        self._activities, self._taken = Counter[str](), Counter[str]()
        self._queued, self._worked, self._done = 0.0, 0.0, 0
        self._last_place: dict[str, str] = {}
        self._problems: dict[str, None] = {}

    def note_done(self, job: JobView) -> None:
        self._done += 1
        self._queued += job.times.began - job.times.taken
        self._worked += job.times.ended - job.times.began

    def sample(self) -> None:
        view, taken = self._run.fleet.view(), set()
        for robot in view.robots.values():
            self._activities[_activity_of(robot)] += 1
            bound_for = robot.goal.place if robot.goal else ""
            for name in (bound_for, self._last_place.get(robot.name, "")):
                if self._is_near(robot, name):
                    self._last_place[robot.name] = name
                    taken.add(name)
                    break
            else:
                self._last_place.pop(robot.name, None)
        self._taken.update(taken)
        self._samples += 1
        self._backlogged += any(job.state is JobState.QUEUED for job in view.jobs)
        if len(self._problems) < 5:
            self._problems |= dict.fromkeys(view.problems[:1])

    def outcome(self, jobs_open: int) -> Outcome:
        run, robots = self._run, len(self._run.world.robots)
        shares = {name: self._activities[name] / (robots * self._samples) for name in ACTIVITIES}
        stations, chargers = self._busy(Use.STATION), self._busy(Use.CHARGER)
        rate, busiest = 3600 * self._done / self._samples, max(stations.values(), default=0.0)
        at_work = shares["driving"] + shares["at_stops"]
        return Outcome(
            robots,
            self._samples,
            self._done,
            jobs_open,
            round(rate, 1),
            round(self._queued / max(self._done, 1), 1),
            round(self._worked / max(self._done, 1), 1),
            {name: round(share, 3) for name, share in shares.items()},
            stations,
            chargers,
            round(rate / busiest) if rate and busiest else None,
            round(rate * (1 - shares["charging"]) / at_work) if rate and at_work else None,
            self._limit(shares, stations, chargers),
            run.world.referee.all_contacts,
            round(run.batteries.lowest, 3) if chargers else None,
            list(self._problems),
        )

    def _limit(
        self, shares: dict[str, float], stations: dict[str, float], chargers: dict[str, float]
    ) -> str:
        name, busiest = next(iter(stations.items()), ("", 0.0))
        is_low = self._run.batteries.lowest < self._run.fleet.settings.battery_low - 0.05
        if busiest >= SATURATED:
            return f"station {name}"
        if self._backlogged < self._samples / 2:
            return "the jobs"
        if is_low and min(chargers.values()) >= SATURATED:
            return "the chargers"
        if shares["idle"] >= CROWDED:
            return f"station {name}" if name else "the jobs"
        return "traffic" if shares["waiting"] >= CROWDED else "the robots"

    def _busy(self, use: Use) -> dict[str, float]:
        names = [place.name for place in self._run.site.places_for(use)]
        names.sort(key=lambda name: -self._taken[name])
        return {name: round(self._taken[name] / self._samples, 3) for name in names}

    def _is_near(self, robot: RobotView, name: str) -> bool:
        if not (place := self._run.site.find(name)) or not robot.pose:
            return False
        metres = distance_to_leg(robot.pose.point, place.mouth, place.pose.point)
        return metres < self._run.fleet.settings.of(robot.name).gaps.planned


def _activity_of(robot: RobotView) -> str:
    state = robot.status.state
    if robot.is_to_charge:
        return "charging"
    if not robot.job:
        return "idle"
    return {"moving": "driving", "working": "at_stops", "arrived": "at_stops"}.get(state, "waiting")
