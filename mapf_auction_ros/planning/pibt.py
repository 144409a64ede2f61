"""One collision-free step for all robots: priority inheritance with backtracking (PIBT).

After Okumura et al., with the swap rule of "Improving LaCAM for scalable eventually optimal
multi-agent pathfinding" (IJCAI-23).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.kernels.random_numbers import Rng, random_bits
from mapf_auction_ros.planning.graph import Neighbours, Vertices
from mapf_auction_ros.planning.tiles import leads_to

NOBODY = UNDECIDED = -1

Robots = NDArray[np.int32]  # (n,): robots by number, or NOBODY


class Costs(NamedTuple):
    """Robot r's cost from vertex v to its goal is `table[offset[r] + v * stride]`.

    Any non-negative integers below 2**40 will do, as long as they fall toward the goal.
    """

    table: NDArray[np.uint16]
    offset: Indices
    stride: int


class Crowd(NamedTuple):
    """Where the robots are, and where they go in this step."""

    neighbours: Neighbours
    goals: Vertices
    now: Vertices  # negative for a robot that has left the graph
    next: Vertices
    occupant: Robots  # by vertex, now; NOBODY between steps
    claimant: Robots  # by vertex, next; NOBODY between steps
    rotations: bool


class Pushes(NamedTuple):
    """The chain of robots that are pushing each other; a row stands for one recursive call."""

    frames: NDArray[np.int32]  # columns below
    choices: NDArray[np.int64]  # sort key * 8 + direction, best first


ROBOT, PARTNER, TRIED, CHOICES = range(4)
STAY = 4


def new_crowd(neighbours: Neighbours, goals: Vertices, rotations: bool) -> tuple[Crowd, Pushes]:
    now, following = np.full((2, len(goals)), UNDECIDED, np.int32)
    occupant, claimant = np.full((2, len(neighbours)), NOBODY, np.int32)
    return (
        Crowd(neighbours, goals, now, following, occupant, claimant, rotations),
        Pushes(np.zeros((len(goals), 4), np.int32), np.zeros((len(goals), 5), np.int64)),
    )


@inner
def pibt_step(
    crowd: Crowd, pushes: Pushes, costs: Costs, order: Robots | Indices, rng: Rng
) -> bool:
    """Fill in each UNDECIDED entry of `crowd.next`, robots early in `order` choosing first.

    False if the entries that were given leave no way; never if those only stay where they are.
    """
    for robot in range(len(crowd.now)):
        if crowd.now[robot] >= 0:
            crowd.occupant[crowd.now[robot]] = robot
    possible = True
    for robot in range(len(crowd.now)):
        if crowd.next[robot] != UNDECIDED:
            possible = possible and _may_enter(crowd, robot, crowd.next[robot])
            crowd.claimant[crowd.next[robot]] = robot
    for robot in order:
        if possible and crowd.now[robot] >= 0 and crowd.next[robot] == UNDECIDED:
            possible = _push(crowd, pushes, costs, robot, rng)
    for robot in range(len(crowd.now)):
        if crowd.now[robot] >= 0:
            crowd.occupant[crowd.now[robot]] = NOBODY
        if crowd.next[robot] != UNDECIDED:
            crowd.claimant[crowd.next[robot]] = NOBODY
    return possible


@inner
def cost_to_go(costs: Costs, robot: int, vertex: int) -> int:
    return np.int64(costs.table[costs.offset[robot] + vertex * costs.stride])  # type: ignore


@inner
def _push(crowd: Crowd, pushes: Pushes, costs: Costs, robot: int, rng: Rng) -> bool:
    """Move a robot, and in turn each one that stands where the last wants to go."""
    frames = pushes.frames
    depth, newcomer = -1, robot
    while True:
        if newcomer != NOBODY:
            depth += 1
            _rank_choices(crowd, pushes, costs, depth, newcomer, rng)
            newcomer = NOBODY
        robot = frames[depth, ROBOT]
        here = crowd.now[robot]
        if frames[depth, TRIED] == frames[depth, CHOICES]:  # it stays, and its pusher tries again
            crowd.next[robot], crowd.claimant[here] = here, robot
            depth -= 1
            if depth < 0:
                return False
            continue
        target = _vertex_toward(crowd, here, pushes.choices[depth, frames[depth, TRIED]] & 7)
        frames[depth, TRIED] += 1
        if _may_enter(crowd, robot, target):
            crowd.next[robot], crowd.claimant[target] = target, robot
            newcomer = crowd.occupant[target]
            if newcomer == NOBODY or crowd.next[newcomer] != UNDECIDED:
                break
    for level in range(depth, -1, -1):
        partner, vacated = frames[level, PARTNER], crowd.now[frames[level, ROBOT]]
        backed_off = partner != NOBODY and frames[level, TRIED] == 1
        if not backed_off or not leads_to(crowd.neighbours, crowd.now[partner], vacated):
            continue
        if crowd.next[partner] == UNDECIDED and _may_enter(crowd, partner, vacated):
            crowd.next[partner], crowd.claimant[vacated] = vacated, partner
    return True


@inner
def _vertex_toward(crowd: Crowd, vertex: int, direction: int) -> int:
    return vertex if direction == STAY else crowd.neighbours[vertex, direction]


@inner
def _may_enter(crowd: Crowd, robot: int, target: int) -> bool:
    """Whether the target is unclaimed, and going there closes no swap or forbidden rotation."""
    if crowd.claimant[target] != NOBODY:
        return False
    for _ in range(1 if crowd.rotations else len(crowd.now)):
        ahead = crowd.occupant[target]
        if ahead < 0 or ahead == robot or crowd.next[ahead] < 0 or crowd.next[ahead] == target:
            break
        target = crowd.next[ahead]
        if target == crowd.now[robot]:
            return False
    return True


@inner
def _rank_choices(
    crowd: Crowd, pushes: Pushes, costs: Costs, depth: int, robot: int, rng: Rng
) -> None:
    """Order a robot's moves by cost, then by how many neighbours they hinder, then at random."""
    here, choices = crowd.now[robot], pushes.choices
    noise, count = random_bits(rng), 0
    for direction in range(5):
        target = _vertex_toward(crowd, here, direction)
        if target < 0:
            continue
        key = cost_to_go(costs, robot, target) * 8 + _hindrance(crowd, costs, here, target)
        key = (key * 64 + ((noise >> 6 * direction) & 63)) * 8 + direction
        slot = count
        while slot > 0 and choices[depth, slot - 1] > key:
            choices[depth, slot] = choices[depth, slot - 1]
            slot -= 1
        choices[depth, slot] = key
        count += 1
    partner = _swap_partner(crowd, costs, robot, _vertex_toward(crowd, here, choices[depth, 0] & 7))
    if partner != NOBODY:  # back off to the junction, with the partner following
        for low in range(count // 2):
            high = count - 1 - low
            choices[depth, low], choices[depth, high] = choices[depth, high], choices[depth, low]
    pushes.frames[depth, ROBOT], pushes.frames[depth, PARTNER] = robot, partner
    pushes.frames[depth, TRIED], pushes.frames[depth, CHOICES] = 0, count


@inner
def _hindrance(crowd: Crowd, costs: Costs, here: int, target: int) -> int:
    """How many robots beside `here` would find `target` on their way."""
    count = 0
    for direction in range(4):
        beside = crowd.neighbours[here, direction]
        if beside >= 0 and beside != target and crowd.occupant[beside] != NOBODY:
            other = crowd.occupant[beside]
            count += cost_to_go(costs, other, target) < cost_to_go(costs, other, beside)
    return count


@inner
def _swap_partner(crowd: Crowd, costs: Costs, robot: int, wanted: int) -> int:
    """The robot that this one can only get past by backing off to a junction, if any."""
    here = crowd.now[robot]
    if wanted == here:
        return NOBODY
    partner = crowd.occupant[wanted]
    if not (
        partner != NOBODY
        and crowd.next[partner] == UNDECIDED
        and _must_swap(crowd, costs, robot, partner, here, wanted)
    ):
        partner = NOBODY
        for direction in range(4):  # one behind may need to go deeper into the same corridor
            beside = crowd.neighbours[here, direction]
            if beside < 0 or beside == wanted or crowd.occupant[beside] == NOBODY:
                continue
            if _must_swap(crowd, costs, crowd.occupant[beside], robot, here, wanted):
                partner = crowd.occupant[beside]
                break
    return partner if partner != NOBODY and _leads_to_junction(crowd, wanted, here) else NOBODY


@inner
def _must_swap(
    crowd: Crowd, costs: Costs, pusher: int, pushed: int, behind: int, ahead: int
) -> bool:
    """Whether pushing a robot along a corridor ends with the two still in each other's way."""
    while cost_to_go(costs, pusher, ahead) < cost_to_go(costs, pusher, behind):
        ways, onward = _ways_on(crowd, behind, ahead)
        if ways >= 2:
            return False
        if ways == 0:
            break
        behind, ahead = ahead, onward
    return cost_to_go(costs, pushed, behind) < cost_to_go(costs, pushed, ahead) and (
        behind == crowd.goals[pusher]
        or cost_to_go(costs, pusher, ahead) < cost_to_go(costs, pusher, behind)
    )


@inner
def _leads_to_junction(crowd: Crowd, behind: int, ahead: int) -> bool:
    origin = behind
    for _ in range(len(crowd.neighbours)):  # one-way edges may lead into a ring
        if ahead == origin:
            break
        ways, onward = _ways_on(crowd, behind, ahead)
        if ways != 1:
            return ways >= 2
        behind, ahead = ahead, onward
    return False


@inner
def _ways_on(crowd: Crowd, behind: int, vertex: int) -> tuple[int, int]:
    """How many ways lead on from a vertex, and one of them. A bay with its robot home is none."""
    ways, onward = 0, -1
    for direction in range(4):
        other = crowd.neighbours[vertex, direction]
        if other < 0 or other == behind:
            continue
        resident = crowd.occupant[other]
        if resident != NOBODY and crowd.goals[resident] == other:
            degree = 0
            for side in range(4):
                degree += crowd.neighbours[other, side] >= 0
            if degree == 1:
                continue
        ways, onward = ways + 1, other
    return ways, onward
