"""The bar above the map: the fleet in one line, and under that an alarm for when none comes.

A planner that is killed cannot say so. So every marker expires but the alarm, which the bar hides
until then. Its letters are flat strokes, because text would turn with the camera and peep out.
"""

import itertools
from collections import Counter

from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.poses import Point
from mapf_auction_ros.ros.display.framing import BANNER, HEIGHT, WIDTH, Framing
from mapf_auction_ros.ros.display.shapes import LABELS, PAPERS, RED, WHITE, Patches, Shape
from mapf_auction_ros.ros.display.text import RISE, printable, shortened, writing

HEALTHY = (0.78, 0.92, 0.8)
TEXT = 20  # pixels
MIDDLE = (HEIGHT - BANNER) / 2
ALARM = "NO PLANNER"
# Each letter's strokes, as pairs of digits: x from 0 to 4, and y from 0 to 6.
LETTERS = {
    "A": ["00 26 40", "12 32"],
    "E": ["46 06 00 40", "03 33"],
    "L": ["06 00 40"],
    "N": ["00 06 40 46"],
    "O": ["10 01 05 16 36 45 41 30 10"],
    "P": ["00 06 36 45 44 33 03"],
    "R": ["00 06 36 45 44 33 03", "23 40"],
    " ": [],
}
UNIT, ADVANCE = 2.8, 6.5  # pixels a digit, and digits a letter


def census(fleet: FleetView) -> str:
    states = Counter(robot.status.state for robot in fleet.robots.values())
    return ", ".join(f"{count} {state}" for state, count in sorted(states.items())) or "no robots"


def banner(
    fleet: FleetView, framing: Framing, level: Level, trouble: str, clock: str
) -> list[Shape]:
    """`level` and `trouble` are those of the fleet as a whole."""
    level = max([level, *(robot.status.level for robot in fleet.robots.values())])
    tasks = f"tasks queued: {len(fleet.tasks)}" if fleet.tasks else ""
    count = sum(not job.state.has_ended for job in fleet.jobs)
    jobs = f"jobs open: {count}" if count else ""
    text = printable("   |   ".join(filter(None, [clock, census(fleet), tasks, jobs, trouble])))
    text = shortened(text, WIDTH / TEXT - 2)
    plate, height = Patches(), _height(framing, 2)
    plate.add(_bar(framing, 0), height, PAPERS[level] if level else HEALTHY)
    middle = framing.to_map(0.0, MIDDLE - RISE * TEXT)
    size = TEXT * framing.pixel
    return [plate.shape("status"), writing("status", text, (*middle, height + size), size)]


def alarm(framing: Framing) -> Shape:
    patches = Patches()
    patches.add(_bar(framing, 4), _height(framing, 0), RED)
    for place, letter in enumerate(ALARM):
        left = (place - len(ALARM) / 2) * ADVANCE
        for stroke in LETTERS[letter]:
            points = [
                framing.to_map((left + int(x)) * UNIT, MIDDLE + (int(y) - 3) * UNIT)
                for x, y in map(tuple, stroke.split())
            ]
            for a, b in itertools.pairwise(points):
                patches.add_bar(a, b, UNIT * framing.pixel, _height(framing, 1), WHITE)
    return patches.shape("status")._replace(expires=False)


def _bar(framing: Framing, inset: float) -> list[Point]:
    right, up = WIDTH / 2 - inset, BANNER / 2 - inset
    corners = (-right, -up), (right, -up), (right, up), (-right, up)
    return [framing.to_map(x, MIDDLE + y) for x, y in corners]


def _height(framing: Framing, layer: int) -> float:
    return LABELS + layer * max(framing.pixel / 2, 0.015)
