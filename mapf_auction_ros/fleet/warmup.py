"""Compile every kernel, so that no goal ever waits for the compiler."""

from functools import partial

import numpy as np

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.geometry import NO_BODIES
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.traits import Traits
from mapf_auction_ros.fleet.planners.bids.bidder import Bidder, request_for
from mapf_auction_ros.fleet.planners.bids.request import Start
from mapf_auction_ros.fleet.planners.bids.timetable import timetable_of_obstacles
from mapf_auction_ros.fleet.planners.bids.timing import robots_in_the_way
from mapf_auction_ros.fleet.traffic.order import marks_behind, order_of, ranks_with_whole_passages
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.fleet.world.surveyor import Surveyor
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.warmup import compile_map_kernels
from mapf_auction_ros.maps.site.rules import NO_RULES, going_against, touching
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.planning.rolling.planner import compile_rolling_kernels
from mapf_auction_ros.planning.warmup import compile_kernels


def compile_all_kernels() -> None:
    compile_kernels_in_steps()
    compile_kernels_in_metres()
    _plan_for_one_robot("lanes")


def compile_kernels_in_steps() -> None:
    """This half and the next need nothing of each other, so two processes can share the work."""
    compile_kernels()
    compile_rolling_kernels()


def compile_kernels_in_metres() -> None:
    compile_map_kernels()
    _bid_once(_plan_for_one_robot("free"))
    going_against(NO_RULES, np.zeros((0, 4)), 0.0)
    touching(NO_RULES, np.zeros((0, 4)), np.zeros(0))


def _plan_for_one_robot(motion: str) -> Coordinator:
    settings = FleetSettings(settle_time=0.1, motion=motion, **TIGHT_MARGINS)
    cells = np.zeros((30, 30), np.int8)
    cells[15, 15] = OCCUPIED  # so that the way is not straight
    floor = Floor(OccupancyMap(cells, 0.1), settings.robot_radius)
    fleet = Coordinator(settings)
    fleet.set_robots(["robot"], 0.0)
    surveyor = Surveyor(settings, partial(build_lattice, margin=settings.margin))
    for survey in surveyor.surveys(floor, fleet.floor_notes(), 0.0):
        fleet.set_survey(survey, 0.0)
    fleet.set_goal("", 2.0, 2.0, None)
    for now in (1.0, 2.0, 3.0, 4.0):
        fleet.report_pose("robot", 1.0, 1.0, 0.0, now, now)
        fleet.tick(now)
        if round_ := fleet.start_round(now):
            fleet.finish_round(round_.run(lambda: 0.0), now)
        list(fleet.take_events())
    fleet.pause(True)
    return fleet


def _bid_once(fleet: Coordinator) -> None:
    """For the kernels that only a robot among others needs."""
    assert fleet.terrain and fleet.terrain.mesh
    settings, start = fleet.settings, Start(1 + 1j, 0.0, 0.0, 0.0, 0.0)
    bidder = Bidder(0, start, (1.0, 2.0), fleet.terrain.mesh, settings)
    table = timetable_of_obstacles(NO_BODIES, settings)
    if bid := bidder.bid(table):
        robots_in_the_way(request_for(0, start, settings, table), bid.route)
        routes, start_rows = Routes.of([bid.route]), np.zeros(1, np.int64)
        order = order_of(routes, start_rows, Traits([settings]))
        ranks_with_whole_passages(routes, order, start_rows, np.ones(len(routes.robot), bool))
        marks_behind(routes, order, np.zeros(len(routes.robot), np.int64))
