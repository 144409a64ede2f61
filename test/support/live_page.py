"""The web node beside a LiveFleet. Its robots move only while the test spins."""

import re
import sys

from web_client import WebClient

# As after `pip install`, where the package's own messages have not been built.
WITHOUT_INTERFACES = """
import sys
from mapf_auction_ros.cli.main import main
from mapf_auction_ros.ros import interfaces
interfaces.ARE_BUILT = False
sys.exit(main())
"""


def port_of(ros, process):
    return int(ros.spin_until(lambda: re.search(r"http://127.0.0.1:(\d+)/", process.output))[1])


class LivePage:
    def __init__(self, ros, typed=True, port=0):
        self.ros = ros
        program = ["-m", "mapf_auction_ros"] if typed else ["-c", WITHOUT_INTERFACES]
        # So long, that a starved planner is not taken for a lost one.
        flags = ["-p", f"port:={port}", "-p", "planner_timeout:=600"]
        self.process = ros.run(sys.executable, *program, "web", "--ros-args", *flags)
        self.client = WebClient(port_of(ros, self.process))

    def shows(self, route, condition):
        """The first answer that meets the condition."""
        return self.ros.spin_until(
            lambda: condition(answer := self.client.get(route)) and [answer], f"/api/{route}"
        )[0]

    def robot(self, name, **fields):
        def find(fleet):
            robots = (robot for robot in fleet["robots"] if robot["name"] == name)
            return fleet["live"] and next((r for r in robots if r == r | fields), None)

        return find(self.shows("fleet", find))

    def goal(self, given, state):
        def find(fleet):
            return [g for g in fleet["goals"] if (g["id"], g["state"]) == (given["id"], state)]

        return find(self.shows("fleet", find))[0]

    def post(self, route, **body):
        """The status and the answer, once the node has found what the command needs."""

        def attempt():
            outcome = self.client.ask("POST", f"/api/{route}", body)
            return outcome[0] not in (429, 503) and outcome

        return self.ros.spin_until(attempt, f"the planner to take {route}")

    def command(self, route, **body):
        status, answer = self.post(route, **body)
        assert status == 200, answer
        return answer
