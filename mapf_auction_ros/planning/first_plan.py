"""Finds a first plan: by auction, then with promotions, then by the rescue."""

import contextlib
import math

from mapf_auction_ros.planning.auction.bidding import UNFINISHED, Auction
from mapf_auction_ros.planning.budget import Budget
from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.rescue.feasibility import check_corridors, groups_by_area
from mapf_auction_ros.planning.rescue.searches import GaveUp, rescue
from mapf_auction_ros.planning.solution import Unsolved
from mapf_auction_ros.planning.tiles import CellNumbers
from mapf_auction_ros.planning.workspace import Workspace

MAX_PROMOTIONS = 30
PATIENCE = 30  # work for promotions per robot and step: about what the rescue takes
LARGE_FLEET = 500  # beyond this, both limits grow: a rescued plan takes ever longer to improve
# Where robots queue at narrow passes, bids take long, and the time is better spent on improving a
# rescued plan. So the auction gets about the work that LaCAM alone would take, tables included.
LEAST_WORK, WORK_PER_CELL, WORK_PER_STEP = 500_000, 1, 10  # the latter two for each robot


def first_plan(
    graph: Graph, workspace: Workspace, options: Options, budget: Budget
) -> tuple[str, list[tuple[int, int]]]:
    """Reserve a path for every robot. Returns the stage that did it, and the auction's awards."""
    shortest = workspace.market.bidders.shortest
    robots, longest = len(shortest), int(shortest.max())
    if options.horizon is not None and longest > options.horizon:
        robot = int(shortest.argmax())
        reason = f"robot {robot} needs {longest} steps, and the horizon is {options.horizon}"
        raise Unsolved("impossible", reason, robot)
    can_rescue = not (options.plain or workspace.has_holds or options.horizon is not None)
    scale = min(max(robots / LARGE_FLEET, 1), 10)
    auction, furthest = Auction(workspace, options, budget, graph.width), 0.0
    each = (WORK_PER_CELL * len(workspace.vertices) + WORK_PER_STEP * longest) * max(scale / 2, 1)
    is_callers_order = callable(options.auctioneer)  # which matters more than the time
    most_work = max(robots * each, LEAST_WORK) if can_rescue and not is_callers_order else math.inf
    while (stuck := auction.run(most_work)) is not None:
        if stuck == UNFINISHED:
            with contextlib.suppress(GaveUp):
                _rescue_each_area(graph, workspace, budget, None)
                return "rescue", []
            most_work = math.inf
            continue
        # The rescue's plans are long, so an auction that got far is worth more tries.
        furthest = max(furthest, auction.winners / robots)
        patience = PATIENCE * scale * robots * longest * furthest**2 if can_rescue else math.inf
        tired = auction.promotions >= MAX_PROMOTIONS * scale or workspace.work > patience
        if options.plain or not auction.winners or (tired and auction.promotions):
            break
        budget.check(stuck)
        auction.promote(stuck)
    else:
        return "promotion" if auction.promotions else "auction", auction.awards
    if not can_rescue:
        raise Unsolved(
            "stuck", f"the auction left robot {stuck} with no path", stuck, auction.awards
        )
    _rescue_each_area(graph, workspace, budget, stuck)
    return "rescue", []


def _rescue_each_area(
    graph: Graph, workspace: Workspace, budget: Budget, stuck: int | None
) -> None:
    """Areas are searched apart, so that the robots of one do not hide a proof in another.

    With no robot `stuck`, the auction can still go on, so a hard search raises GaveUp.
    """
    market, bidders = workspace.market, workspace.market.bidders
    starts, goals = workspace.vertices[bidders.starts], workspace.vertices[bidders.goals]
    groups = list(groups_by_area(graph, starts))
    for robots in groups if market.rules.stay else ():
        check_corridors(graph, robots, starts, goals)
    paths: dict[int, CellNumbers] = {}
    for robots in groups:
        found = rescue(market, robots, budget, stuck)
        if found is None:
            robot = stuck if stuck in robots else int(robots[bidders.shortest[robots].argmax()])
            reason = f"robot {robot} cannot get past the others: every way to move them was tried"
            raise Unsolved("impossible", reason, robot)
        paths.update(zip(robots.tolist(), found))
    workspace.adopt([paths[robot] for robot in range(len(starts))])
