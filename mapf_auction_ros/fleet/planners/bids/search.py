"""The earliest way over the mesh: the paper's search of the time-extended graph, in seconds.

A label stands for a node and a stretch of time in which it is free (safe interval path planning,
Phillips and Likhachev 2011). Times are estimates, with room to spare:
`timing.py` has the last word.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats, Indices
from mapf_auction_ros.fleet.model.geometry import (
    size_of,
)
from mapf_auction_ros.fleet.planners.bids.request import (
    Request,
    Start,
    is_within,
    look_up,
    needed_from,
)
from mapf_auction_ros.fleet.planners.bids.timetable import find_around, segment_of
from mapf_auction_ros.fleet.traffic.speeds import SLACK, stopping_distance, turning_time
from mapf_auction_ros.kernels.heap import Heap, new_heap, pop, push
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel
from mapf_auction_ros.maps.mesh.mesh import Costs, Links, MeshGraph
from mapf_auction_ros.maps.mesh.wall_cost import Polyline
from mapf_auction_ros.motion.profile import CRAWL, Limits

HINDSIGHT = 4.0  # seconds before its first visit from which a node has labels
TIGHT = 38.0  # cost per metre of an edge on which a robot has to crawl
# The first weight on the cost to go. Where every way has its delays, proving one the best would
# take a search of the whole floor, so the weight grows by a factor whenever patience runs out.
GREED, IMPATIENCE = 1.1, 1.6
GENTLE = 0.5  # radians; the bends between neighbouring directions are pulled straight afterwards
STOP_PENALTY = 0.5  # seconds that a wait counts beyond its length
BEND_PENALTY = 0.1  # seconds a radian
MOST_LABELS = 60_000
UNSEEN = -1


class Window(NamedTuple):
    """When a robot may come to its goal, and for how long it needs that."""

    opens: float = -math.inf
    stay: float = math.inf


FOR_GOOD = Window()


class Ends(NamedTuple):
    """Where the search begins and ends, and how those two points join the mesh."""

    start: Start
    goal: complex
    leave_by: float
    onto: Links
    off: Links
    cost_to_goal: Costs
    window: Window


class MeshWay(NamedTuple):
    points: Polyline
    along: Floats  # metres from the start
    arrive: Floats
    depart: Floats

    @staticmethod
    def through(points: Polyline, arrive: Floats, depart: Floats) -> "MeshWay":
        return MeshWay(points, np.abs(np.diff(points, prepend=points[0])).cumsum(), arrive, depart)


class _Labels(NamedTuple):
    node: Indices
    opens: Floats
    closes: Floats
    arrive: Floats
    penalty: Floats  # seconds that count against the way, but do not pass
    parent: Indices
    left_parent: Floats
    heading: Polyline
    done: Flags
    first: Indices  # by node: its labels follow each other, and the last one never closes...
    stop: Indices  # ...unless a robot will stay there
    used: Indices  # (1,): how many labels there are
    greed: Floats  # (1,): the weight on the cost to go


def search_mesh(request: Request, graph: MeshGraph, ends: Ends) -> MeshWay | None:
    most, nodes = MOST_LABELS, len(graph.nodes) + 1
    node, parent = np.empty((2, most), np.int64)
    opens, closes, arrive, penalty, left_parent = np.empty((5, most))
    labels = _Labels(
        *(node, opens, closes, arrive, penalty, parent, left_parent),
        np.empty(most, complex),
        np.empty(most, bool),
        np.full(nodes, UNSEEN),
        np.empty(nodes, np.int64),
        np.zeros(1, np.int64),
        np.array([GREED]),
    )
    way: MeshWay = _find(request, graph, ends, labels, new_heap(4 * most))
    return way if len(way.points) else None


@inner
def free_time(request: Request) -> tuple[float, float]:
    """How long before a robot passes a point it must be free, and how long after."""
    limits = request.limits
    spare = request.gaps.planned / limits.speed / 2 + request.spare_time
    return stopping_distance(limits) / limits.speed + spare, SLACK + spare + 0.15


@kernel
def _find(request: Request, graph: MeshGraph, ends: Ends, labels: _Labels, heap: Heap) -> MeshWay:
    """Empty if there is none. The search is apart, as a kernel would count references all along."""
    last = _search(request, graph, ends, labels, heap)
    count, label = 1 if last >= 0 else 0, last
    while label > 0:
        count, label = count + 1, labels.parent[label]
    points, along = np.full(count, ends.start.point), np.zeros(count)
    arrive, depart = np.full(count, ends.start.time), np.full(count, labels.arrive[last])
    label = last
    for i in range(count - 1, 0, -1):
        points[i] = ends.goal if label == last else graph.nodes[labels.node[label]]
        arrive[i], depart[i - 1] = labels.arrive[label], labels.left_parent[label]
        label = labels.parent[label]
    for i in range(1, count):
        along[i] = along[i - 1] + size_of(points[i] - points[i - 1])
    return MeshWay(points, along, arrive, depart)


@inner_auto_inline
def _search(request: Request, graph: MeshGraph, ends: Ends, labels: _Labels, heap: Heap) -> int:
    """Returns the label at the goal, or -1. The goal is one more node after those of the mesh."""
    goal, start = len(graph.nodes), ends.start
    labels.node[0], labels.closes[0], labels.arrive[0] = -1, ends.leave_by, start.time
    labels.penalty[0], labels.heading[0], labels.used[0] = 0.0, cmath.rect(1.0, start.yaw), 1
    if not _open(request, labels, goal, ends.goal, start.time, 0.0):
        return -1
    kept = labels.first[goal]
    for label in range(labels.first[goal], labels.stop[goal]):
        opens, closes = max(labels.opens[label], ends.window.opens), labels.closes[label]
        if closes == math.inf or (closes := closes - ends.window.stay) >= opens:
            labels.opens[kept], labels.closes[kept], kept = opens, closes, kept + 1
    labels.stop[goal] = kept
    if kept == labels.first[goal]:
        return -1
    for i in range(len(ends.onto.nodes)):
        _relax(request, graph, ends, labels, heap, 0, ends.onto.nodes[i], ends.onto.costs[i], True)
    before, after = free_time(request)
    expanded, patience = 0, request.patience
    while heap.size[0] and expanded < request.most_expanded:
        if expanded == patience:
            patience, labels.greed[0] = patience + request.patience, IMPATIENCE * labels.greed[0]
            _reorder(request, ends, labels, heap)
            continue  # it may have held only labels that are done
        label = pop(heap)[1]
        if labels.node[label] == goal:
            return label
        if labels.done[label]:
            continue
        labels.done[label], node, time = True, labels.node[label], labels.arrive[label]
        expanded += 1
        here, longest = graph.nodes[node], graph.longest_edge
        end = time + after + longest / (request.pace * request.limits.speed)
        reach, spot = request.gaps.planned + longest, segment_of(here, here)
        found = look_up(request, spot, reach, time - before, end)
        for edge in range(graph.first[node], graph.first[node + 1]):
            other, cost = np.int64(graph.head[edge]), np.float64(graph.cost[edge])
            if _may_improve(
                labels, other, time + labels.penalty[label] + cost / request.limits.speed
            ):
                _relax(request, graph, ends, labels, heap, label, other, cost, found > 0)
        for i in range(len(ends.off.nodes)):
            if ends.off.nodes[i] == node:
                _relax(request, graph, ends, labels, heap, label, goal, ends.off.costs[i], True)
        if labels.used[0] == len(labels.node) or heap.size[0] > len(heap.item) * 3 // 4:
            break
    return -1


@inner
def _priority(request: Request, ends: Ends, labels: _Labels, label: int) -> float:
    node, goal = labels.node[label], len(ends.cost_to_goal)
    to_go = ends.cost_to_goal[node] / (request.pace * request.limits.speed) if node < goal else 0.0
    # While the goal is taken, all ways are equally late, and the nearest goes first.
    soonest = max(labels.arrive[label] + to_go, labels.opens[labels.first[goal]])
    return soonest + (labels.greed[0] - 1) * to_go + labels.penalty[label]


@inner_auto_inline
def _reorder(request: Request, ends: Ends, labels: _Labels, heap: Heap) -> None:
    heap.size[0] = 0
    for label in range(1, labels.used[0]):
        if not labels.done[label] and labels.arrive[label] < math.inf:
            push(heap, _priority(request, ends, labels, label), label)


@inner
def _may_improve(labels: _Labels, node: int, least: float) -> bool:
    """A quick test that spares most edges the work of `_relax`."""
    if labels.first[node] == UNSEEN:
        return True
    for label in range(labels.first[node], labels.stop[node]):
        best = labels.arrive[label] + labels.penalty[label]
        if not labels.done[label] and max(least, labels.opens[label]) < best:
            return True
    return False


@inner_auto_inline
def _relax(
    request: Request,
    graph: MeshGraph,
    ends: Ends,
    labels: _Labels,
    heap: Heap,
    label: int,
    node: int,
    cost: float,
    is_busy: bool,
) -> None:
    """Offer each free stretch of `node` the earliest arrival from `label`."""
    limits, goal = request.limits, len(graph.nodes)
    here = graph.nodes[labels.node[label]] if label else ends.start.point
    there = graph.nodes[node] if node < goal else ends.goal
    time = labels.arrive[label]
    if (node < goal and ends.cost_to_goal[node] == math.inf) or (
        labels.first[node] == UNSEEN
        and not _open(request, labels, node, there, time - HINDSIGHT, request.spare_room)
    ):
        return
    metres, heading = size_of(there - here), labels.heading[label]
    direction = (there - here) * (1 / metres) if metres > 1e-9 else heading
    angle = math.acos(min(max((direction * heading.conjugate()).real, -1.0), 1.0))
    earliest = labels.arrive[label] + _turning(
        limits, angle, limits.speed if label else ends.start.speed
    )
    # The cost has a speed limit's share too, which here counts as time instead.
    slowed = min(metres * graph.slowness[node], cost) if node < goal else metres
    slowed = max(slowed, metres)
    seconds = slowed / (request.pace * limits.speed)
    if cost - slowed > (TIGHT - 1) * metres:
        seconds = max(seconds, metres / (CRAWL * limits.speed))
    penalty = labels.penalty[label] + (cost - slowed) / limits.speed + BEND_PENALTY * angle
    for other in range(labels.first[node], labels.stop[node]):
        if labels.done[other] or labels.closes[other] < earliest + seconds:
            continue
        depart = max(earliest, labels.opens[other] - seconds)
        if depart > labels.closes[label]:
            break
        if depart + seconds + penalty >= labels.arrive[other] + labels.penalty[other]:
            continue
        if is_busy or depart > labels.arrive[label]:
            depart = _free_from(request, here, there, depart, seconds)
        arrive, total = depart + seconds, penalty + STOP_PENALTY * (depart > earliest)
        if depart > labels.closes[label] or arrive > labels.closes[other]:
            continue
        if arrive + total < labels.arrive[other] + labels.penalty[other] and heap.size[0] < len(
            heap.item
        ):
            labels.arrive[other], labels.penalty[other] = arrive, total
            labels.parent[other], labels.left_parent[other] = label, depart
            labels.heading[other] = direction
            push(heap, _priority(request, ends, labels, other), other)


@inner
def _turning(limits: Limits, angle: float, speed: float) -> float:
    """The seconds lost against a robot that drives straight on at top speed."""
    starting = limits.speed / (2 * limits.acceleration)
    if speed == 0:
        return starting + turning_time(limits, angle)
    starting *= (1 - min(speed / limits.speed, 1.0)) ** 2
    if angle <= GENTLE:
        return starting
    stop_and_turn = turning_time(limits, angle) + limits.speed / limits.acceleration
    return starting + stop_and_turn * min((angle - GENTLE) / 1.3, 1.0)


@inner
def _free_from(request: Request, a: complex, b: complex, depart: float, seconds: float) -> float:
    """The first time from `depart` at which an edge is free. Its nodes have the spare time."""
    table, segment = request.table, segment_of(a, b)
    before, after = free_time(request)
    while depart < math.inf:
        middle, later = depart + seconds / 2, depart
        begin, end = middle - before + seconds / 2, middle + after - seconds / 2
        count = look_up(request, segment, request.gaps.planned, begin, end)
        for i in request.found[:count]:
            if needed_from(request, i) < end:
                later = max(later, depart + table.bookings.release[i] - begin + 1e-3)
        if later == depart:
            break
        depart = later
    return depart


@inner_auto_inline
def _open(
    request: Request, labels: _Labels, node: int, point: complex, opens: float, spare_room: float
) -> bool:
    """Make a label for each stretch of time in which the node is free. False if they run out."""
    table, found, (before, after) = request.table, request.found, free_time(request)
    spot = segment_of(point, point)
    gap, first, count = request.gaps.planned, labels.used[0], 0
    reach, radius = gap * (1 + spare_room), request.gaps.radius
    near = find_around(table, request.robot, point, reach, radius, opens - before, found)
    if first + near >= len(labels.node):
        labels.used[0] = len(labels.node)
        return False
    # The stretches that are taken are sorted in the place of the labels that will lie between them.
    begins, ends = labels.closes, labels.left_parent
    for booking in found[:near]:
        begin, end = needed_from(request, booking) - after, table.bookings.release[booking] + before
        if end == math.inf and not is_within(request, spot, booking, gap):
            continue  # there is no need to keep spare room from a robot that is parked
        place = first + count
        if count and begin <= ends[place - 1] and end >= begins[place - 1]:
            place -= 1  # moves of one robot follow each other
            begin, end = min(begin, begins[place]), max(end, ends[place])
        else:
            count += 1
        while place > first and begins[place - 1] > begin:
            begins[place], ends[place], place = begins[place - 1], ends[place - 1], place - 1
        begins[place], ends[place] = begin, end
    begins[first + count] = ends[first + count] = math.inf
    label = labels.first[node] = first
    for i in range(first, first + count + 1):
        if begins[i] > opens:
            labels.node[label], labels.opens[label], labels.closes[label] = node, opens, begins[i]
            labels.arrive[label], labels.penalty[label], labels.done[label] = math.inf, 0.0, False
            label += 1
        opens = max(opens, ends[i])
    labels.stop[node] = labels.used[0] = label
    return True
