"""What the operator's page costs the planner, and its frame rate in Chromium.

Planning for hundreds of robots would drown that cost in its own noise. So a fleet is played first,
without ROS, and what the planner would send is then sent again in real time, by the planner's own
code: with no web node, and then with one. The cost is the difference in this process's CPU time.
"""

import argparse
import itertools
import shutil
import socket
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from fleet_load import SETTINGS, usage
from nav_msgs.msg import OccupancyGrid
from playwright.sync_api import sync_playwright
from rclpy.node import Node

from mapf_auction_ros.cli.node_processes import keep_to_this_machine, running
from mapf_auction_ros.fleet.model.events import Cleared, Routed
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.ros.convert import LATCHED, map_to_message
from mapf_auction_ros.ros.path_bytes import path_bytes
from mapf_auction_ros.ros.planner.node import PATHS_PER_TICK, REPORT_PERIOD, TICK
from mapf_auction_ros.ros.planner.robots import RobotChannel
from mapf_auction_ros.ros.planner.typed_reports import TypedReports
from mapf_auction_ros.sim.errands import Errands
from mapf_auction_ros.sim.rehearsal import Rehearsal
from mapf_auction_ros.sim.world import World

STEP = 0.1  # seconds between a robot's poses
SETTLE = 5.0  # seconds of sending before a measurement
OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
Tick = list[Callable[[], None]]
COUNT_FRAMES = """seconds => new Promise((done) => {
    const times = [];
    const note = (time) =>
        times.push(time) && time - times[0] < seconds * 1000
            ? requestAnimationFrame(note) : done(times);
    requestAnimationFrame(note);
})"""


def record(node: Node, floor: Floor, options: argparse.Namespace) -> list[Tick]:
    """What the planner's node would publish in each of its ticks."""
    world = World(floor, SETTINGS.limits, 0)
    for i in range(options.robots):
        world.add(f"r{i}")
    play = Rehearsal(world, build_lattice(floor, SETTINGS.lane_margin), SETTINGS, STEP)
    fleet, errands, reports = play.fleet, Errands(world, -1), TypedReports(node)
    channels = {name: RobotChannel(node, name) for name in world.robots}
    take_events, finish_round = fleet.take_events, fleet.finish_round
    ticks: list[Tick] = []
    step: list[Tick] = []

    def noting_events(_: int | None) -> Iterator[Any]:
        events = list(take_events(PATHS_PER_TICK * len(step)))
        for tick, event in zip(itertools.cycle(step), events):
            if isinstance(event, Cleared | Routed):
                channel, is_timed = channels[event.robot], isinstance(event, Routed)
                topic, digest = (
                    (channel.path, reports.paths)
                    if is_timed
                    else (channel.cleared_path, reports.clearances)
                )
                tick.append(partial(topic.publish, path_bytes("map", 0, event.path)))
                tick.append(partial(digest.note, *event))
        return iter(events)

    def noting_round(*arguments: Any) -> None:
        if revision := finish_round(*arguments):
            step[0].append(partial(reports.publish_plan, revision, fleet, "map"))

    fleet.take_events, fleet.finish_round = noting_events, noting_round
    for number in range(round((options.warm_up + options.seconds) / STEP)):
        step = [[] for _ in range(round(STEP / TICK))]
        for name in world.robots:
            if goal := errands.next_goal(name, play.now):
                fleet.set_goal(name, *goal, None)
        play.step()
        if number % round(REPORT_PERIOD / STEP) == 0:
            step[0].append(partial(reports.publish_status, fleet.view(), Level.OK, [], "map"))
        ticks += step
    for send in itertools.chain(*ticks[: round(options.warm_up / TICK)]):
        send()  # so that every latched topic holds a message
    moving = sum(robot.status.state == "moving" for robot in fleet.view().robots.values())
    print(f"{moving} robots are moving")
    return ticks[round(options.warm_up / TICK) :]


def replay(ticks: Iterator[Tick], seconds: float) -> float:
    """The share of a core that it took."""
    began, used = time.monotonic(), time.process_time()
    for number, tick in zip(range(round(seconds / TICK)), ticks):
        time.sleep(max(0.0, began + number * TICK - time.monotonic()))
        for send in tick:
            send()
    return (time.process_time() - used) / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="a map_server YAML file")
    parser.add_argument("--robots", type=int, default=500)
    parser.add_argument("--warm-up", type=float, default=10, help="seconds of fleet time")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--screenshot", type=Path)
    options = parser.parse_args()
    keep_to_this_machine()
    rclpy.init(args=[])
    node = Node("planner", namespace="/load")
    floor = Floor(load_map(options.map), SETTINGS.robot_radius)
    node.create_publisher(OccupancyGrid, "map", LATCHED).publish(map_to_message(floor.grid))
    ticks = itertools.cycle(record(node, floor, options))
    alone = replay(ticks, options.seconds)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with running("web", "/load", {"port": port}) as web, ThreadPoolExecutor(1) as viewer:
        while node.count_subscribers("fleet/paths") == 0:
            replay(ticks, SETTLE)
        replay(ticks, SETTLE)
        before = usage(web.pid)[0]
        watched = replay(ticks, options.seconds)
        own, memory = usage(web.pid)
        print(f"the planner's sending: {alone:.1%} of a core alone, {watched:.1%} with the page")
        print(f"the web node: {(own - before) / options.seconds:.0%} of a core, {memory:.0f} MB")
        viewing = viewer.submit(view, f"http://127.0.0.1:{port}/", options)
        while not viewing.done():
            replay(ticks, 1.0)
        viewing.result()


def view(url: str, options: argparse.Namespace) -> None:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        page = browser.new_page(viewport={"width": 1440, "height": 860})
        page.goto(url)
        page.locator("[data-robot]").nth(options.robots - 1).wait_for(state="attached")
        page.evaluate(COUNT_FRAMES, SETTLE)
        gaps = np.diff(page.evaluate(COUNT_FRAMES, options.seconds))
        print(
            f"the page: {1000 / gaps.mean():.0f} frames a second; 95% within "
            f"{np.percentile(gaps, 95):.0f} ms, and the longest {gaps.max():.0f} ms"
        )
        if options.screenshot:
            page.screenshot(path=options.screenshot)


if __name__ == "__main__":
    main()
