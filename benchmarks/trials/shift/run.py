"""Put a fleet, its orders, the hazards and the operator together, and keep the score."""

from collections.abc import Callable
from dataclasses import dataclass

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.sim.hazards.deaths import Deaths
from mapf_auction_ros.sim.hazards.map_noise import MapNoise
from mapf_auction_ros.sim.hazards.pallets import Pallets
from mapf_auction_ros.sim.hazards.people import People
from mapf_auction_ros.sim.obstacles import Disc
from mapf_auction_ros.sim.rehearsal import Link, Rehearsal
from mapf_auction_ros.sim.world import World
from trials.following_robot import FollowingRobot
from trials.shift.demand import Demand
from trials.shift.operator import Operator
from trials.shift.ways import Ways

ELBOW_ROOM = 0.25  # metres between a goal's disc and the walls
STEP, FOLLOWING_STEP = 0.1, 0.05  # seconds
REVIEW_PERIOD, LOOK_PERIOD = 2.0, 10.0  # seconds, for the orders and for the operator
CLOSING_TIME = 900.0  # seconds after the shift in which the open goals must be reached


@dataclass(frozen=True)
class Conditions:
    pallets: int = 8
    people: int = 3
    death_period: float = 1200.0  # mean seconds between two deaths in the fleet; 0 is never
    map_period: float = 120.0  # seconds between two noisy maps; 0 is never
    noise: float = 0.01  # metres: a pose's largest error, or with `following` its deviation
    following: bool = False  # imperfect robots under the follower, not exact ones


@dataclass(frozen=True)
class Score:
    """Times are in seconds. A wait is a time in which a goal's robot made no headway."""

    contacts: int
    wall_contacts: int
    obstacle_contacts: int
    goals_reached: int
    goals_lost: int
    longest_trip: float
    longest_wait: float
    longest_wait_with_way: float
    goals_in_first_hour: int  # or half, of a shift of under two hours
    goals_in_last_hour: int
    deaths: int
    unreported_deaths: int
    interventions: int
    brief_alarms: int

    @property
    def meets_target(self) -> bool:
        contacts = self.contacts + self.wall_contacts + self.obstacle_contacts
        return not (contacts or self.goals_lost or self.interventions or self.unreported_deaths)


class Shift:
    def __init__(
        self,
        lattice: Lattice,
        settings: FleetSettings,
        robots: int,
        conditions: Conditions,
        tell: Callable[[str], None] = print,
    ) -> None:
        """`tell` gets a line for each thing that goes wrong."""
        floor, seed = Floor(lattice.floor.grid, settings.robot_radius), settings.seed
        self.world = world = World(floor, settings.limits, seed)
        world.spots = floor.spots(floor.radius + ELBOW_ROOM)
        for name in (f"r{i}" for i in range(robots)):
            world.add(name)
            if conditions.following:
                pose = world.robots[name].believed_pose
                world.robots[name] = FollowingRobot(
                    pose, settings.limits, conditions.noise, world.rng
                )
        step = FOLLOWING_STEP if conditions.following else STEP
        self.rehearsal = rehearsal = Rehearsal(world, lattice, settings, step)
        rehearsal.link = Link(noise=0.0 if conditions.following else conditions.noise)
        self.pallets = Pallets(world, seed, conditions.pallets)
        self.people = People(world, seed, conditions.people)
        self.deaths = Deaths(world, seed, conditions.death_period, rehearsal.silent)
        self.map_noise = MapNoise(floor.grid, seed, conditions.map_period)
        self.orders = Demand(rehearsal, seed, self._note)
        self.operator = Operator(rehearsal, self.orders, self.deaths, seed, self._note)
        self._ways, self._tell = Ways(floor), tell
        self._steps = self._steps_worked = self._contacts = 0

    @property
    def elapsed(self) -> float:
        return self._steps * self.rehearsal.duration

    def work(self, seconds: float) -> None:
        for _ in range(round(seconds / self.rehearsal.duration)):
            self._step(gives_orders=True)
        self._steps_worked = self._steps

    def close(self, seconds: float = CLOSING_TIME) -> None:
        """End the hazards and the orders. A goal that is not reached even then is lost."""
        self.pallets.clear()
        self.people.clear()
        self.deaths.period = self.map_noise.period = 0.0
        end = self.elapsed + seconds
        while (self.orders.open or self.deaths.dead) and self.elapsed < end:
            self._step(gives_orders=False)
        for order in list(self.orders.open):
            self.orders.lose(order, "still open after the shift")

    def score(self) -> Score:
        referee, orders, operator = self.world.referee, self.orders, self.operator
        minutes = round(self._steps_worked * self.rehearsal.duration / 60)
        hour = min(60, minutes // 2)
        return Score(
            contacts=referee.contacts,
            wall_contacts=referee.wall_contacts,
            obstacle_contacts=referee.obstacle_contacts,
            goals_reached=orders.reached.total(),
            goals_lost=orders.lost,
            longest_trip=orders.longest_trip,
            longest_wait=orders.longest_wait,
            longest_wait_with_way=orders.longest_wait_with_way,
            goals_in_first_hour=sum(orders.reached[i] for i in range(hour)),
            goals_in_last_hour=sum(orders.reached[i] for i in range(minutes - hour, minutes)),
            deaths=self.deaths.total,
            unreported_deaths=operator.unreported_deaths,
            interventions=operator.interventions,
            brief_alarms=operator.brief_alarms,
        )

    def _step(self, gives_orders: bool) -> None:
        duration = self.rehearsal.duration
        for hazard in (self.pallets, self.people, self.deaths):
            hazard.step(duration)
        if grid := self.map_noise.step(duration):
            self.rehearsal.show_map(grid)
        self.rehearsal.step()
        self._steps += 1
        self._note_contacts()
        self.orders.note_outcomes()
        if self._steps % round(REVIEW_PERIOD / duration) == 0:
            self._ways.block(self._lasting_obstacles())
            self.orders.review(self._ways)
            if gives_orders:
                self.orders.give_more(REVIEW_PERIOD)
        if self._steps % round(LOOK_PERIOD / duration) == 0:
            self.operator.look()

    def _lasting_obstacles(self) -> list[Disc]:
        world = self.world
        things = [disc for name, disc in world.obstacles.items() if name not in self.people]
        return things + [
            Disc(r.x, r.y, world.floor.radius) for r in world.robots.values() if r.is_dead
        ]

    def _note_contacts(self) -> None:
        referee, robots = self.world.referee, self.world.robots
        before, self._contacts = self._contacts, referee.all_contacts
        if self._contacts > before:
            for name, other in referee.in_contact():
                self._note(
                    f"contact: {name} at ({robots[name].x:.2f}, {robots[name].y:.2f}) with {other}"
                )

    def _note(self, text: str) -> None:
        self._tell(f"{clock_time(self.elapsed)} {text}")


def clock_time(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
