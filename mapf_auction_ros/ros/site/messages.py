"""Sites and jobs in the package's own messages."""

from collections import Counter
from collections.abc import Iterable

from geometry_msgs.msg import Point

from mapf_auction_ros.fleet.model.jobs import JobView
from mapf_auction_ros.maps.site import site as model
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.msg import JobCounts, JobStatus, Place, Site, Zone
from mapf_auction_ros.ros.commands.messages import stop_message
from mapf_auction_ros.ros.convert import set_pose, set_stamp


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
        on_hold=job.is_on_hold,
        failure=job.failure,
        abilities=job.order.abilities,
        stops=[stop_message(stop, frame) for stop in job.order.stops],
    )
    times = {"start": job.order.start, "due": job.order.due, "expected_end": job.expected_end}
    for name, time in (times | job.times._asdict()).items():
        if time:
            set_stamp(getattr(message, name), time)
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
    message.group, message.dock = place.group, place.dock
    set_pose(message.pose, *place.pose)
    return message
