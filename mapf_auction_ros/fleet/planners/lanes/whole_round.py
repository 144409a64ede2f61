"""A round of planning that reserves whole paths, disturbing as few robots as it can."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.fleet.model.geometry import (
    bodies_of,
    near,
)
from mapf_auction_ros.fleet.model.status import Cause, Wait
from mapf_auction_ros.fleet.planners.blockers import Way, WayFinder
from mapf_auction_ros.fleet.planners.lanes.making_way import make_way
from mapf_auction_ros.fleet.planners.lanes.reservations import fixture_vertices, timed_holds
from mapf_auction_ros.fleet.planners.lanes.route_builder import RouteBuilder
from mapf_auction_ros.fleet.planners.own_auctioneer import chosen
from mapf_auction_ros.fleet.planners.round import NO_ROOM, Clock, Result, Round
from mapf_auction_ros.fleet.planners.seniority import seniors_to
from mapf_auction_ros.fleet.planners.snapshot import Award, Revision, Snapshot
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE
from mapf_auction_ros.maps.lattice.parking import resting_place
from mapf_auction_ros.planning.auction.auctioneers import Bids
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.solver import solve_graph

ATTEMPTS_PER_ROBOT = 30  # re-auctions; beyond this a live fleet gains less than it waits
NEARBY = 4.0  # spacings from a blocked way within which idle robots may be asked to make room
FEW = 10  # moving robots for each bidder


class Stage(NamedTuple):
    released: set[int]
    stops_all: bool  # otherwise the other robots keep their routes
    avoid: set[int]  # vertices on which no robot without a goal may come to rest


MAKE_WAY = Stage(set(), False, set())  # stands for the stages of `make_way`


class WholeRound(Round):
    def __init__(self, snapshot: Snapshot, bidders: list[int], budget: float) -> None:
        super().__init__(snapshot, bidders, budget)
        self._failures: dict[int, Wait] = {}
        self._way: Way | None = None  # of a lone bidder, if others are in it

    def _plan(self, clock: Clock) -> Result:
        """Bidders of another size than the first are left for the next round."""
        whole, spent, seniors = self.snapshot, 0.0, set[int]()
        terrain = whole.terrain_of(self.bidders[0])
        self.bidders = [robot for robot in self.bidders if whole.terrain_of(robot) is terrain]
        self.snapshot = whole.on(terrain)
        for stage in self._stages():
            if stage.released != set(self.bidders):
                seniors = seniors_to(
                    self.snapshot, self.bidders, self._way.segments if self._way else None
                )
            began, timeout = clock(), max((self.budget - spent) / 2, self.budget / 8)
            if stage is MAKE_WAY:
                revision = self._make_way(seniors, timeout, clock)
            else:
                stage = Stage(stage.released - seniors, False, stage.avoid) if seniors else stage
                revision = self.attempt(stage, timeout, clock)
            if revision:
                return Result(revision, self._failures)
            spent += clock() - began
            if self.abandoned:
                break
        if seniors and self._way and (first := self._first_in_the_way(seniors, self._way)):
            self._failures[self.bidders[0]] = Wait(
                Cause.AT_WORK,
                f"{first} asked first, and must arrive before it can make room",
                first,
            )
        return Result(None, self._failures)

    def _first_in_the_way(self, robots: set[int], way: Way) -> str:
        found = sorted(robots & self._ending_near(way, 1.0))
        return self.snapshot.names[found[0]] if found else ""

    def _ending_near(self, way: Way, gaps: float) -> set[int]:
        traits = self.snapshot.traits
        spots = traits.at(self.snapshot.routes.ends)
        is_near = near(spots, way.segments, traits[self.bidders[0]].gaps, gaps)
        return set(np.flatnonzero(is_near).tolist())

    def _stages(self) -> Iterator[Stage]:
        """The bidders alone, and then with others: first on their own lanes, then on wider ones."""
        own, released = self.snapshot, set(self.bidders)
        yield Stage(released, False, set())
        if len(released) > 1:
            # A few bidders among many robots are cheaper to try one by one.
            moving = set(np.flatnonzero(own.is_moving & own.fits).tolist())
            if 0 < len(moving - released) <= FEW * len(released):
                yield Stage(released | moving, True, set())
            return
        (robot,), keepers = self.bidders, dict.fromkeys(own.site.zones, np.ones_like(own.frozen))
        finder = WayFinder(own, robot, own.may_step_aside | own.is_moving, keepers)
        x, y = own.cut_points[robot].tolist()
        way = finder.way((x, y), own.goals[robot])
        if isinstance(way, Wait):
            self._failures = {self.bidders[0]: way}
            return
        self._way = way
        if any(own.terrain_of(robot) is not own.terrain for robot in self._ending_near(way, 1.0)):
            yield MAKE_WAY
        yield from self._stages_with_others(way, way.vertices)
        needed = bodies_of(way.segments, own.traits[self.bidders[0]].robot_radius)
        for terrain in own.terrains[own.terrains.index(own.terrain) + 1 :]:
            if any(own.terrain_of(robot) is terrain for robot in range(len(own.names))):
                self.snapshot = own.on(terrain)
                yield from self._stages_with_others(way, terrain.footprints.covered(needed))

    def _stages_with_others(self, way: Way, avoid: set[int]) -> Iterator[Stage]:
        """Those who end in the bidder's way; all that move; ever more idle robots."""
        snapshot, released = self.snapshot, set(self.bidders)
        moving = set(np.flatnonzero(snapshot.is_moving & snapshot.fits).tolist())
        movable = moving.union(np.flatnonzero(snapshot.may_step_aside & snapshot.fits).tolist())
        for gaps in (1.0, NEARBY, np.inf):
            close = self._ending_near(way, gaps) & movable
            if gaps == 1 and close - released and moving - close - released:
                yield Stage(released | close, False, avoid)
            wider = released | moving | close
            if wider != released:
                released = wider
                yield Stage(released, True, avoid)

    def _make_way(self, seniors: set[int], timeout: float, clock: Clock) -> Revision | None:
        def attempt(snapshot: Snapshot, robots: set[int], avoid: set[int]) -> Revision | None:
            part = WholeRound(snapshot, sorted(robots), timeout / 2)
            revision = part.attempt(Stage(robots, False, avoid), timeout / 2, clock)
            return revision if revision and robots <= set(revision.changed) else None

        assert self._way is not None
        self._failures = {}
        return make_way(self.snapshot, self.bidders[0], self._way, seniors, attempt)

    def attempt(self, stage: Stage, timeout: float, clock: Clock) -> Revision | None:
        snapshot, released = self.snapshot, set(stage.released)
        self._failures = {}
        while not released.isdisjoint(self.bidders) and not self.abandoned:
            # Bidders come first, so that they have the first choice of vertices.
            ordered = sorted(released, key=lambda robot: (robot not in self.bidders, robot))
            is_stopped = snapshot.fits & ~snapshot.is_spared & stage.stops_all
            kept = np.where(is_stopped, snapshot.cut, snapshot.routes.last)
            builder = RouteBuilder(snapshot, ordered, kept)
            goals, failures = self._choose_vertices(builder, stage.avoid)
            if not failures:
                return self._solve(builder, goals, timeout, clock)
            released -= set(failures)
            self._failures |= {r: failures[r] for r in self.bidders if r in failures}
        return None

    def _are_at_goals(self, robots: Collection[int], revision: Revision) -> bool:
        ends = revision.routes.ends
        return all(self.snapshot.is_at_goal(robot, ends[robot]) for robot in robots)

    def _choose_vertices(
        self, builder: RouteBuilder, avoid: set[int]
    ) -> tuple[dict[int, int], dict[int, Wait]]:
        """Each released robot's last vertex, and the robots that have no first or last."""
        snapshot, ends = self.snapshot, self.snapshot.routes.ends
        exact = {
            robot: snapshot.goals[robot]
            for robot in builder.released
            if (robot in self.bidders and robot in snapshot.goals)
            or snapshot.is_at_goal(robot, ends[robot])
        }
        if hemmed_in := builder.enter(exact):
            return {}, dict.fromkeys(
                hemmed_in, Wait(Cause.NO_ROOM, "other robots keep it from the lanes")
            )
        chosen = {robot: builder.choose_dock(robot, goal) for robot, goal in exact.items()}
        taken = set(avoid)
        for dock in builder.docks.values():
            bodies = snapshot.footprints.driving(dock.points)
            taken.update(snapshot.footprints.held(bodies)[1].tolist())
        taken |= snapshot.footprints.covered(builder.final_spots())
        movers = {builder.starts[robot] for robot in self.bidders if robot in builder.starts}
        for robot in builder.released:
            if robot not in exact:
                no_rest = snapshot.terrain.no_rest(builder.starts[robot])
                vertex = chosen[robot] = self._place_to_rest(builder, robot, taken, no_rest, movers)
                taken.add(OFF_LATTICE if vertex is None else vertex)
        stranded = [robot for robot, vertex in chosen.items() if vertex is None]
        goals = {robot: vertex for robot, vertex in chosen.items() if vertex is not None}
        return goals, dict.fromkeys(
            stranded, Wait(Cause.NO_ROOM, "other robots stand in the way and have no room to give")
        )

    def _place_to_rest(
        self,
        builder: RouteBuilder,
        robot: int,
        taken: set[int],
        no_rest: set[int],
        movers: Collection[int],
    ) -> int | None:
        snapshot, start, component = self.snapshot, builder.starts[robot], builder.graph.component
        end = int(snapshot.routes.route(robot).vertex[-1])
        goes_on = (
            robot not in self.bidders and end != OFF_LATTICE and component[end] == component[start]
        )
        return resting_place(builder.graph, end if goes_on else start, taken | no_rest, movers)

    def _solve(
        self,
        builder: RouteBuilder,
        goals: dict[int, int],
        timeout: float,
        clock: Clock,
    ) -> Revision | None:
        settings, robots = self.snapshot.settings, builder.released
        starts = np.array([builder.starts[robot] for robot in robots])
        spare = {*builder.starts.values(), *goals.values()}
        holds = timed_holds(builder, spare)
        if self.abandoned:
            return None

        def own_choice(steps: Bids) -> int:
            step = builder.lattice.spacing / settings.speed
            seconds = {robots[row]: count * step for row, count in steps.items()}
            return robots.index(chosen(self.snapshot, seconds))

        options = Options(
            auctioneer=own_choice if settings.has_own_auctioneer else settings.auctioneer,
            seed=self.snapshot.seed,
            timeout=timeout,
            time_limit=timeout / 4 if len(robots) > 1 else 0.0,
            attempts=0 if settings.has_own_auctioneer else ATTEMPTS_PER_ROBOT * len(robots),
            rotations=False,
            straight=True,
        )
        solution = solve_graph(
            builder.lattice.graph.without(fixture_vertices(builder, spare)),
            starts,
            np.array([goals[robot] for robot in robots]),
            options,
            holds,
            clock,
            lambda: self.abandoned,
        )
        if self.abandoned:
            return None
        revision = builder.finish(dict(zip(robots, solution.paths))) if solution.solved else None
        # A batch may leave some short of their goals: they are tried alone afterwards.
        if revision and (len(self.bidders) > 1 or self._are_at_goals(builder.docks, revision)):
            revision.stage = solution.stage
            step = builder.lattice.spacing / self.snapshot.traits[robots[0]].speed
            revision.awards = [
                Award(robots[winner], int(bid), bid * step) for winner, bid in solution.awards
            ]
            return revision
        if revision:
            failure = Wait(Cause.NO_ROOM, "another robot stands too near its goal")
        elif solution.outcome == "out_of_time":
            failure = Wait(Cause.OUT_OF_TIME, "planning ran out of time")
        else:
            failure = NO_ROOM
        self._failures |= {robot: failure for robot in self.bidders if robot in robots}
        return None
