"""The verbs that talk to a running planner."""

import sys


def run_command(ros, *words, status=0):
    process = ros.run(sys.executable, "-m", "mapf_auction_ros", *words, "--timeout", 100)
    process.watched = False
    ros.spin_until(lambda: process.popen.poll() is not None, words)  # the robot drives meanwhile
    assert process.wait() == status, process.output
    return process.output
