"""The verbs that talk to a running planner."""

import sys

from mapf_auction_ros.commands.catalogue import DoJob
from mapf_auction_ros.commands.stop_text import stop_values


def run_command(ros, *words, status=0):
    process = ros.run(sys.executable, "-m", "mapf_auction_ros", *words, "--timeout", 100)
    process.watched = False
    ros.spin_until(lambda: process.popen.poll() is not None, words)  # the robot drives meanwhile
    assert process.wait() == status, process.output
    return process.output


def job_of(name, *stops):
    """With its stops as `mapf-auction send` takes them."""
    return DoJob.read({"id": name, "stops": list(map(stop_values, stops))})
