"""The fleet's status, its site and its auctions, from the package's own messages."""

from collections.abc import Callable

from builtin_interfaces.msg import Time
from rclpy.node import Node

from mapf_auction_ros.msg import (
    Area,
    FleetPlan,
    FleetStatus,
    JobCounts,
    JobStatus,
    Place,
    RobotStatus,
    Site,
    Stop,
    Zone,
)
from mapf_auction_ros.ros.convert import LATCHED, seconds
from mapf_auction_ros.ros.web.targets import outline_json, pose_json
from mapf_auction_ros.schema import parse_json
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import Auction, Report, SitePlan, level_name

JOB_TIMES = ("start", "due", "taken", "began", "ended", "expected_end")


def follow_typed_topics(
    node: Node, on_report: Callable[[Report], None], tell: Callable[[SitePlan | Auction], None]
) -> None:
    def on_status(status: FleetStatus) -> None:
        on_report(_report(status))

    def on_site(site: Site) -> None:
        tell(_site(site))

    def on_awards(plan: FleetPlan) -> None:
        tell(_auction(plan))

    node.create_subscription(FleetStatus, "fleet/status", on_status, LATCHED)
    node.create_subscription(Site, "fleet/site", on_site, LATCHED)
    node.create_subscription(FleetPlan, "fleet/awards", on_awards, 10)


def _report(status: FleetStatus) -> Report:
    now = seconds(status.header.stamp)
    return Report(
        time=now,
        robots=[_robot(robot, now) for robot in status.robots],
        paused=status.paused,
        problems=list(status.problems),
        level=level_name(status.level),
        trouble=status.trouble,
        queued_tasks=status.queued_tasks,
        tasks=[
            {"place": task.place or None, "pose": pose_json(task.goal), "detail": task.detail}
            for task in status.tasks
        ],
        open_gates=list(status.open_gates),
        requested_gates=list(status.requested_gates),
        closed_places=[
            {"name": name, "until": _time(until)}
            for name, until in zip(status.closed_places, status.closed_until)
        ],
        jobs_done=status.jobs_done,
        areas=[_area(area) for area in status.areas],
        jobs=[job_json(job) for job in status.jobs],
        job_counts=counts_json(status.job_counts),
        has_map=status.has_map,
    )


def _robot(robot: RobotStatus, now: float) -> Json:
    arrives_in = round(max(0.0, seconds(robot.arrival) - now), 1)
    return {
        "name": robot.name,
        "state": robot.state,
        "detail": robot.detail,
        "level": level_name(robot.level),
        "waiting_for": robot.waiting_for or None,
        "waiting_at": robot.waiting_at or None,
        "cause": robot.cause or None,
        "pose": None if robot.state == RobotStatus.UNSEEN else pose_json(robot.pose),
        "radius": robot.radius,
        "goal": pose_json(robot.goal) if robot.has_goal else None,
        "place": robot.place or None,
        "job": robot.job or None,
        "arrives_in": arrives_in if robot.has_arrival else None,
        "distance_remaining": round(robot.distance_remaining, 2),
        "battery": round(robot.battery, 3) if robot.has_battery else None,
        "goals_reached": robot.goals_reached,
        "service": robot.service,
        "abilities": list(robot.abilities),
    }


def _area(area: Area) -> Json:
    return {
        "name": area.name,
        "closed": area.closed,
        "outline": outline_json(area.outline),
        "age": round(area.age, 0),
        "detail": area.detail,
    }


def counts_json(counts: JobCounts) -> dict[str, int]:
    return {state: getattr(counts, state) for state in counts.get_fields_and_field_types()}


def job_json(job: JobStatus) -> Json:
    return {
        "id": job.id,
        "state": job.state,
        "detail": job.detail,
        "robot": job.robot or None,
        "priority": job.priority,
        "stops": [_stop(stop) for stop in job.stops],
        "stop": job.stop,
        "loaded": job.loaded,
        "age": round(job.age, 0),
        "on_hold": job.on_hold,
        "failure": job.failure or None,
        "abilities": list(job.abilities),
    } | {name: _time(getattr(job, name)) for name in JOB_TIMES}


def _time(stamp: Time) -> float | None:
    return round(seconds(stamp), 1) or None


def _stop(stop: Stop) -> Json:
    return {
        "place": stop.place or None,
        "chosen": stop.chosen or None,
        "pose": pose_json(stop.pose.pose) if stop.pose.header.frame_id else None,
        "dwell": stop.dwell,
        "confirm": stop.confirm,
        "action": stop.action or None,
        "parameters": parse_json(stop.parameters) if stop.parameters else None,
        "timeout": stop.timeout or None,
        "arrived": _time(stop.arrived),
        "left": _time(stop.left),
    }


def _site(site: Site) -> SitePlan:
    return SitePlan([_zone(zone) for zone in site.zones], [_place(place) for place in site.places])


def _zone(zone: Zone) -> Json:
    return {
        "name": zone.name,
        "kind": zone.kind,
        "outline": outline_json(zone.outline),
        "speed": zone.speed if zone.kind == Zone.SLOW else None,
        "heading": zone.heading if zone.kind == Zone.ONE_WAY else None,
        "robots": zone.robots if zone.kind == Zone.CAPACITY else None,
    }


def _place(place: Place) -> Json:
    return {
        "name": place.name,
        "kind": place.kind,
        "pose": pose_json(place.pose),
        "approach": place.approach,
        "robots": list(place.robots),
        "group": place.group or None,
        "dock": place.dock or None,
    }


def _auction(plan: FleetPlan) -> Auction:
    bids = [{"robot": award.robot, "seconds": round(award.seconds, 1)} for award in plan.awards]
    return Auction(round(seconds(plan.header.stamp), 3), plan.stage, bids)
