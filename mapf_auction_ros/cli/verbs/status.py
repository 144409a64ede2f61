"""mapf-auction status: what each robot of a running fleet is doing, and its jobs."""

import argparse

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, connect, describe_job

MARKS = (" ", "?", "!")  # by level


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_fleet_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with connect(arguments) as fleet:
        status = fleet.status()
    if status.trouble:
        print(f"{MARKS[status.level]} {status.trouble}")
    width = max((len(robot.name) for robot in status.robots), default=0)
    for robot in sorted(status.robots, key=lambda robot: -robot.level):
        battery = f"{robot.battery:4.0%}" if robot.has_battery else " " * 4
        print(f"{MARKS[robot.level]} {robot.name:{width}} {battery} {robot.state}: {robot.detail}")
    for job in status.jobs:
        print(f"{MARKS[2 * (job.state == 'held')]} {describe_job(job)}")
    if status.queued_tasks:
        print(f"  tasks queued: {status.queued_tasks}")
    return 0
