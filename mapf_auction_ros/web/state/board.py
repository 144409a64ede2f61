"""The latest that is known of the fleet, and whether it is still true. Time is an argument."""

import math
from collections import deque
from dataclasses import asdict

from mapf_auction_ros.web.state.frames import Frame, Json, to_json
from mapf_auction_ros.web.state.pictures import Picture
from mapf_auction_ros.web.state.reports import Auction, Layer, PlannerLeft, Report, SitePlan
from mapf_auction_ros.web.state.tally import Tally

News = Report | PlannerLeft | SitePlan | Auction | Layer
HEARTBEAT = 0.75  # seconds between frames at most; a little over the time between two reports
HEAT_PERIOD = 5.0  # seconds
AUCTIONS_KEPT = 8


class Board:
    def __init__(self, timeout: float, is_read_only: bool = False, is_typed: bool = True) -> None:
        self.is_read_only, self._timeout, self._is_typed = is_read_only, timeout, is_typed
        self.report, self.tally = Report(0.0, ()), Tally()
        self.robots: dict[str, Json] = {}
        self.pictures: dict[str, Picture] = {}
        self.is_live = False
        self._heard = self._framed = self._heat_due = -math.inf
        self._is_expected = self._has_news = False
        self._auctions: deque[Auction] = deque(maxlen=AUCTIONS_KEPT)
        self._by_robot: dict[str, dict[str, str]] = {"robots": {}, "paths": {}, "clearances": {}}
        self._sections = {
            **dict.fromkeys(("areas", "jobs", "goals", "auctions"), "[]"),
            "map": "{}",
            "site": to_json(asdict(SitePlan())),
            "statistics": to_json(self.tally.statistics()),
            "heat": to_json(self.tally.heat()),
        }
        self.frame: Frame
        self.refresh(0.0)

    def take(self, news: News, now: float) -> None:
        match news:
            case Report():
                self._take_report(news, now)
            case PlannerLeft():
                self._lose_planner()
            case SitePlan():
                self._sections["site"] = to_json(asdict(news))
            case Auction():
                self._auctions.appendleft(news)
            case Layer(name, picture):
                self.pictures.pop(name, None)
                self.pictures |= {name: picture} if picture else {}
                self._sections["map"] = to_json({n: p.layout for n, p in self.pictures.items()})

    def refresh(self, now: float) -> bool:
        """Makes a new frame if one is due, and says whether it did. Call it often."""
        if now - self._heard > self._timeout:
            self._lose_planner()
        if not self._has_news and now - self._framed < HEARTBEAT:
            return False
        self._has_news, self._framed = False, now
        self.frame = Frame(self._sections | {"fleet": to_json(self._summary())}, self._by_robot)
        return True

    def fleet(self) -> Json:
        report = self.report
        lists = {name: getattr(report, name) for name in ("robots", "areas", "jobs", "goals")}
        return self._summary() | lists

    def _summary(self) -> Json:
        report, has_heard = self.report, math.isfinite(self._heard)
        counts = report.job_counts
        return {
            "live": self.is_live,
            "age": round(max(0.0, self._framed - self._heard), 1) if has_heard else None,
            "timeout": self._timeout,
            "read_only": self.is_read_only,
            "typed": self._is_typed,
            "time": round(report.time, 3),
            "paused": report.paused if has_heard else None,
            "level": report.level if self.is_live else "unknown",
            "trouble": report.trouble if has_heard else "the planner has not reported yet",
            "problems": report.problems,
            "queued_tasks": report.queued_tasks if has_heard else None,
            "tasks": report.tasks,
            "simulated_work": report.simulated_work,
            "open_jobs": None if counts is None else sum(counts.values()),
            "job_counts": counts,
            "open_gates": report.open_gates,
            "requested_gates": report.requested_gates,
            "closed_places": report.closed_places,
        }

    def _lose_planner(self) -> None:
        self._has_news |= self.is_live
        self.is_live = self._is_expected = False

    def _take_report(self, report: Report, now: float) -> None:
        # One report alone may be a latched one, from a planner that has hung since.
        self.is_live = self._is_expected and now - self._heard <= self._timeout
        self.tally.take(report, is_continued=self.is_live)
        self.report, self._heard, self._is_expected, self._has_news = report, now, True, True
        self.robots = {robot["name"]: robot for robot in report.robots}
        by_robot = {"robots": {name: to_json(robot) for name, robot in self.robots.items()}}
        for section, news in (("paths", report.paths), ("clearances", report.clearances)):
            texts = self._by_robot[section] | {name: to_json(way) for name, way in news.items()}
            by_robot[section] = {name: texts[name] for name in self.robots if name in texts}
        self._by_robot = by_robot
        for section in ("areas", "jobs", "goals"):
            self._sections[section] = to_json(getattr(report, section))
        self._sections["auctions"] = to_json([vars(auction) for auction in self._auctions])
        self._sections["statistics"] = to_json(self.tally.statistics())
        if now >= self._heat_due:
            self._heat_due = now + HEAT_PERIOD
            self._sections["heat"] = to_json(self.tally.heat())
