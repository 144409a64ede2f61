"""The real server with no ROS behind it: a test tells it of a fleet, and reads its orders."""

import math
import time
from concurrent.futures import Future

import numpy as np
from web_client import PATIENCE, WebClient

from mapf_auction_ros.commands import catalogue, questions
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.web.refusal import Conflict
from mapf_auction_ros.web.server import Server
from mapf_auction_ros.web.settings import WebSettings
from mapf_auction_ros.web.state.pictures import floor_picture
from mapf_auction_ros.web.state.reports import Layer, Report
from mapf_auction_ros.web.tokens import read_tokens

# 10 m by 6 m, turned by 30 degrees.
FLOOR = OccupancyMap(np.zeros((60, 100)), 0.1, (100.0, 50.0, math.pi / 6))
MIDDLE = dict(zip("xy", FLOOR.to_world((50, 30)).tolist()))
GOAL = {"id": "1", "state": "driving", "robot": "ada", "reason": "", "place": "dock", "pose": None}
JOB = {"id": "1", "state": "queued", "detail": "", "robot": None, "priority": 0, "stops": []}
JOB |= {"stop": 0, "loaded": False, "age": 0.0, "on_hold": False, "abilities": []}
JOB |= dict.fromkeys(("failure", "start", "due", "taken", "began", "ended", "expected_end"))
STATION = {"kind": "station", "pose": MIDDLE | {"yaw": None}, "approach": 0.0, "robots": []}
STATION |= {"group": None, "dock": None}
ANSWERS = {catalogue.GoTo: GOAL, catalogue.DoJob: JOB}
ANSWERS[catalogue.FindJobs] = {"jobs": [JOB], "next": None, "open_jobs": 1}
ANSWERS[questions.CheckSite] = {"unreachable": [], "faults": [], "jobs": []}
ANSWERS[questions.SaveSite] = {"revision": "1", "message": ""}


def robot(name, x=MIDDLE["x"], y=MIDDLE["y"], **fields):
    unset = ("waiting_for", "cause", "goal", "place", "job", "arrives_in", "battery")
    unset += ("distance_remaining", "waiting_at")
    usual = {"state": "idle", "detail": "no goal", "level": "ok", "radius": 0.3, "goals_reached": 0}
    usual |= {"service": "in", "abilities": []}
    pose = {"x": x, "y": y, "yaw": 0.0}
    return {"name": name, "pose": pose} | dict.fromkeys(unset) | usual | fields


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def next_order(told):
    return wait_until(lambda: told.orders and told.orders.pop(0))


class ToldServer:
    def __init__(self, **settings):
        self.orders, self.refusal, self.answers = [], None, True
        settings = WebSettings(**{"port": 0, "planner_timeout": 600.0} | settings)
        self.server, self.givers = Server(settings, self._ask), []
        token = next(iter(read_tokens(settings.token_file))) if settings.token_file else ""
        self.stranger = WebClient(self.server.port)
        self.client = WebClient(self.server.port, **{"Authorization": f"Bearer {token}"})
        self._time, self._is_open = 0.0, True
        self.server.tell(Layer("floor", floor_picture(FLOOR)))
        for _ in range(2):
            self.report([robot("ada"), robot("bob", x=MIDDLE["x"] + 2)])

    def report(self, robots, **fields):
        """It returns once the server has it."""
        self._time += 0.5
        self.server.tell(Report(self._time, robots, **fields))
        wait_until(lambda: self.server._board.report.time == self._time)

    def close(self):
        if self._is_open:
            self._is_open = False
            self.server.close()

    def _ask(self, order, by):
        """The history is asked in passing, so those questions are no orders."""
        answer = Future()
        if isinstance(order, questions.Question) and not order.EXAMPLE:
            answer.set_exception(Conflict("the planner keeps no history", order.REFUSALS[0]))
            return answer
        self.orders.append(order)
        self.givers.append(by)
        if self.refusal:
            answer.set_exception(self.refusal)
        elif isinstance(order, catalogue.FindJobs) and order.id:
            answer.set_result(JOB)
        elif self.answers:
            answer.set_result(ANSWERS.get(type(order), {"message": ""}))
        return answer
