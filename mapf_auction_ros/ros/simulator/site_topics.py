"""The simulated site's doors, batteries, actions and work, on their topics."""

import functools
import math

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from mapf_auction_ros.maps.site.site import Place, Site, Use
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.convert import LATCHED, pose_message, to_stamp
from mapf_auction_ros.ros.topics import PLACE_FRAME, gate_topics
from mapf_auction_ros.sim.site.equipment import Batteries, Doors
from mapf_auction_ros.sim.site.performer import Performer
from mapf_auction_ros.sim.site.tasks import Tasks
from mapf_auction_ros.sim.world import World

PERIOD = 0.5  # seconds between messages that say nothing new
JOBS_PER_ROBOT = 0.5  # at most, so that a paused fleet gathers no backlog


class SimulatedSite:
    def __init__(self, node: Node, world: World, site: Site, runtime: float, goals: int) -> None:
        self._node, self._world, self._published = node, world, -math.inf
        self.doors, self._batteries = Doors(site), Batteries(world, site, runtime)
        self._battery_topics: dict[str, Publisher] = {}
        self._grants, self._granted = dict[str, Publisher](), dict[str, bool]()
        self._requests: dict[str, Subscription] = {}
        self._performer, self._performing = Performer(world, site), None
        if interfaces.ARE_BUILT and world.drive != "odom":
            from mapf_auction_ros.ros.simulator.performing import PerformServers

            self._performing = PerformServers(node, self._performer)
        self._goals, self._tasks_out = goals, None
        if goals:
            self._tasks_out = node.create_publisher(PoseStamped, "fleet/goal", 100)
        self.tasks: Tasks | None = None
        self._transports = None
        if interfaces.ARE_BUILT and goals:
            from mapf_auction_ros.ros.simulator.jobs import Transports

            self._transports = Transports(node)
        self.set_site(site)

    def set_site(self, site: Site) -> None:
        """Its work begins with the first station that is drawn."""
        self._performer.site = site
        self.doors.set_site(site)
        self._batteries.set_site(site)
        if self.tasks:
            self.tasks.site = site
        elif site.places_for(Use.STATION):
            self.tasks = Tasks(self._world, site, self._goals)
        self._connect_doors()

    def look_for_clients(self) -> None:
        if self._performing:
            self._performing.look_for_clients(list(self._world.robots))

    def _connect_doors(self) -> None:
        node = self._node
        for name in self._grants.keys() - self.doors.requests.keys():
            node.destroy_publisher(self._grants.pop(name))
            node.destroy_subscription(self._requests.pop(name))
        for name in self.doors.requests.keys() - self._grants.keys():
            (request, grant), take = gate_topics(name), functools.partial(self._take, name)
            self._requests[name] = node.create_subscription(Bool, request, take, LATCHED)
            self._grants[name] = node.create_publisher(Bool, grant, 1)

    def step(self, duration: float, now: float) -> None:
        if self._performing:
            self._performing.step(duration)
        self.doors.step(duration)
        self._batteries.step(duration)
        is_due = not 0 <= now - self._published < PERIOD
        for name, publisher in self._grants.items():
            if is_due or self._granted.get(name) != self.doors.is_open(name):
                self._granted[name] = self.doors.is_open(name)
                publisher.publish(Bool(data=self._granted[name]))
        if is_due:
            self._published = now
            for name in self._batteries.shares.keys() & self._world.robots.keys():
                self._publish_battery(name, now)

    def send_task(self, frame: str, now: float) -> None:
        if not (self.tasks and self._tasks_out and self._tasks_out.get_subscription_count()):
            return
        task, jobs = self.tasks.next_task(now), self._transports
        has_pair = len(self.tasks.site.places_for(Use.STATION)) > 1
        most_jobs = JOBS_PER_ROBOT * len(self._world.robots) * has_pair
        if isinstance(task, Place) and jobs and jobs.is_heard and jobs.unfinished < most_jobs:
            jobs.order(self.tasks.source_for(task), task)
        elif isinstance(task, Place):
            self._tasks_out.publish(pose_message(PLACE_FRAME + task.name, 0.0, 0.0, None, now))
        elif task:
            self._tasks_out.publish(pose_message(frame, *task, None, now))

    def _take(self, name: str, message: Bool) -> None:
        if name in self.doors.requests:
            self.doors.requests[name] = message.data

    def _publish_battery(self, name: str, now: float) -> None:
        if name not in self._battery_topics:
            topic = f"{name}/battery_state"
            self._battery_topics[name] = self._node.create_publisher(BatteryState, topic, 1)
        message = BatteryState(percentage=self._batteries.shares[name], present=True)
        message.header.stamp, message.charge, message.capacity = to_stamp(now), math.nan, math.nan
        message.power_supply_status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if name in self._batteries.charging
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        )
        self._battery_topics[name].publish(message)
