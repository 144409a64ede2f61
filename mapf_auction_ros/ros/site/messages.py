"""Sites and jobs in the package's own messages."""

from collections import Counter
from collections.abc import Iterable

from geometry_msgs.msg import Point

from mapf_auction_ros.fleet.model.jobs import JobView
from mapf_auction_ros.maps.site import site as model
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.msg import JobCounts, JobStatus, Place, Site, Stop, Zone
from mapf_auction_ros.ros.convert import pose_message, set_pose, set_stamp


def job_message(job: JobView, frame: str) -> JobStatus:
    message = JobStatus(
        id=job.order.id,
        state=job.state.value,
        detail=job.detail,
        robot=job.robot,
        priority=job.order.priority,
        stop=job.stop,
        loaded=job.is_loaded,
        age=float(job.age),
    )
    for stop in () if job.state.has_ended else job.order.stops:
        entry = Stop(place=stop.place, dwell=float(stop.dwell), confirm=stop.confirm)
        if stop.pose:
            entry.pose = pose_message(frame, *stop.pose, 0.0)
        message.stops.append(entry)
    return message


def counts_message(jobs: Iterable[JobView]) -> JobCounts:
    return JobCounts(**Counter(job.state.value for job in jobs if not job.state.has_ended))


def site_message(site: model.Site, frame: str, now: float) -> Site:
    message = Site(zones=list(map(_zone, site.zones)), places=list(map(_place, site.places)))
    message.header.frame_id = frame
    set_stamp(message.header.stamp, now)
    return message


def _zone(zone: model.Zone) -> Zone:
    return Zone(
        name=zone.name,
        kind=zone.kind,
        outline=[Point(x=x, y=y) for x, y in zone.outline],
        speed=zone.value if zone.rule is Rule.SLOW else 0.0,
        heading=zone.value if zone.rule is Rule.ONE_WAY else 0.0,
        robots=int(zone.value) if zone.rule is Rule.CAPACITY else 0,
    )


def _place(place: model.Place) -> Place:
    message = Place(
        name=place.name, kind=place.use.value, approach=place.approach, robots=list(place.robots)
    )
    set_pose(message.pose, *place.pose)
    return message
