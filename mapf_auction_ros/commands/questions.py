"""What the planner is asked, and answers in JSON: about its history, and about its site file."""

import contextlib
import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from mapf_auction_ros.commands.definition import Fields, given
from mapf_auction_ros.errors import Code
from mapf_auction_ros.maps.files.site_changes import Change
from mapf_auction_ros.maps.files.site_file import MOST_PLACES, MOST_ZONES
from mapf_auction_ros.maps.site.outline import MOST_CORNERS
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Use
from mapf_auction_ros.poses import Point
from mapf_auction_ros.schema import NAME, NAMES, POINT, TEXT, listed, number, whole
from mapf_auction_ros.store.history.events import KINDS
from mapf_auction_ros.store.history.job_search import STATES

Q = TypeVar("Q", bound="Question")
TIME, COUNTER = number(0, 2**32), whole(0, 2**53)
LARGEST_PAGE = 1000


def _one_of(*choices: str) -> dict[str, Any]:
    return TEXT | {"enum": list(choices)}


@dataclass(frozen=True)
class Question(Fields):
    """The first line of its docstring is its summary in the API, and the rest is detail."""

    ROUTE: ClassVar[str]
    ANSWER: ClassVar[str]  # a schema of web/openapi.yaml
    REFUSALS: ClassVar[tuple[Code, ...]] = (Code.NO_HISTORY, Code.TOO_MANY)
    EXAMPLE: ClassVar[Mapping[str, Any] | None] = None  # of its body, if it is posted

    @classmethod
    def from_query(cls: type[Q], query: Mapping[str, str]) -> Q:
        """In an address, numbers are text too, and an empty field counts as left out."""
        schemas, values = cls.schema()["properties"], dict[str, object]()
        for name, text in query.items():
            values[name] = text or None
            if schemas.get(name, TEXT)["type"] != "string":
                with contextlib.suppress(ValueError):
                    values[name] = float(text)
        return cls.read(values)


@dataclass(frozen=True, kw_only=True)
class Period(Question):
    start: float | None = given(TIME, "By the planner's clock", default=None)
    end: float | None = given(TIME, "By the planner's clock", default=None)


@dataclass(frozen=True, kw_only=True)
class FindEvents(Period):
    """A page of the history's events, in the order in which they were written.

    To miss none, keep the last `id` that you have seen, and give it as `after`.
    """

    after: int = given(COUNTER, "Only those with a higher id", default=0)
    kind: str = given(_one_of(*KINDS), "Only these", default="")
    robot: str = given(NAME, "Only this robot's", default="")
    job: str = given(NAME, "Only this job's", default="")
    limit: int = given(whole(1, LARGEST_PAGE), "100 by default", default=100)

    ROUTE, ANSWER = "events", "EventPage"


@dataclass(frozen=True, kw_only=True)
class SearchJobs(Period):
    """A page of the jobs that were open in a period, the latest first."""

    id: str = given(NAME, "A part of its id", default="")
    robot: str = given(NAME, "That has had it", default="")
    place: str = given(NAME, "Or group, of one of its stops", default="")
    state: str = given(_one_of(*STATES), "The one that it has now", default="")
    before: int | None = given(COUNTER, "The `next` of the page before", default=None)
    limit: int = given(whole(1, LARGEST_PAGE), "100 by default", default=100)

    ROUTE, ANSWER = "history/jobs", "PastJobPage"


@dataclass(frozen=True, kw_only=True)
class ShowJob(Question):
    """A job with its first 500 events, and what it waited for."""

    id: str = given(NAME, "Of the job")
    number: int | None = given(COUNTER, "For one whose id has been used again", default=None)

    ROUTE, ANSWER = "history/job", "JobStory"
    REFUSALS = (*Question.REFUSALS, Code.UNKNOWN_JOB)


@dataclass(frozen=True, kw_only=True)
class ShowFigures(Period):
    """The figures for a period, to the minute. Pauses are left out."""

    ROUTE, ANSWER = "history/figures", "Figures"


@dataclass(frozen=True, kw_only=True)
class PlayBack(Question):
    """Half a minute of the fleet, a frame a second, with this moment or else after it.

    For the next, ask at the last of its `times`.
    """

    at: float = given(TIME, "By the planner's clock")
    site: int = given(COUNTER, "The `site_number` of a site that you have", default=0)

    ROUTE, ANSWER = "history/playback", "Reel"


@dataclass(frozen=True, kw_only=True)
class OpenSite(Question):
    """The site file as it is on the planner's disk, and its earlier versions."""

    version: str = given(NAME, "The name of an earlier one, to read instead", default="")

    ROUTE, ANSWER, REFUSALS = "site/file", "SiteFile", (Code.NO_SITE_FILE, Code.TOO_MANY)


@dataclass(frozen=True, kw_only=True)
class PlacePose(Fields):
    x: float = given(number(), "In the map's frame")
    y: float = given(number(), "In the map's frame")
    yaw: float | None = given(number(), "Without it, any heading will do", default=None)


@dataclass(frozen=True, kw_only=True)
class ChangedEntry(Fields):
    was: str = given(NAME, "Its name until now; without it, it is new", default="")
    name: str = given(NAME, "From now on")


@dataclass(frozen=True, kw_only=True)
class ChangedPlace(ChangedEntry):
    kind: str = given(_one_of(*(use.value for use in Use)), "As in the site file")
    pose: PlacePose = given(PlacePose.schema(), "As in /api/site", of=PlacePose)
    approach: float = given(number(), "As in the site file", default=0.0)
    robots: tuple[str, ...] = given(NAMES, "As in the site file", default=())
    group: str = given(NAME, "As in the site file", default="")
    dock: str = given(NAME, "As in the site file", default="")


@dataclass(frozen=True, kw_only=True)
class ChangedZone(ChangedEntry):
    kind: str = given(_one_of(*(rule.name.lower() for rule in Rule)), "As in the site file")
    speed: float | None = given(number(), "Of a slow zone", default=None)
    heading: float | None = given(number(), "Of a one-way zone", default=None)
    robots: int | None = given(whole(0, 2**31), "Of a capacity zone", default=None)
    outline: tuple[Point, ...] = given(listed(POINT, 2, MOST_CORNERS), "As in the site file")


@dataclass(frozen=True, kw_only=True)
class SiteChanges(Question):
    revision: str = given(NAME, "Of the file as you read it")
    version: str = given(NAME, "An earlier one to start from, which restores it", default="")
    places: tuple[ChangedPlace, ...] = given(
        listed(ChangedPlace.schema(), 0, MOST_PLACES), "New or changed", of=ChangedPlace, default=()
    )
    zones: tuple[ChangedZone, ...] = given(
        listed(ChangedZone.schema(), 0, MOST_ZONES), "New or changed", of=ChangedZone, default=()
    )
    deleted_places: tuple[str, ...] = given(listed(NAME, 0, MOST_PLACES), "Names", default=())
    deleted_zones: tuple[str, ...] = given(listed(NAME, 0, MOST_ZONES), "Names", default=())

    REFUSALS = (*OpenSite.REFUSALS, Code.SITE_CHANGED, Code.NOT_STORED)
    EXAMPLE = {
        "revision": "5f2b8c0d9e1a7364",
        "places": [{"name": "dock", "kind": "station", "pose": {"x": 1.5, "y": 2.0}}],
        "deleted_zones": ["spill"],
    }

    @property
    def changes(self) -> list[Change]:
        found = []
        for section in ("zones", "places"):
            entries = map(dataclasses.asdict, getattr(self, section))
            found += [Change(section, entry.pop("was"), entry) for entry in entries]
            found += [Change(section, name, None) for name in getattr(self, f"deleted_{section}")]
        return found


@dataclass(frozen=True, kw_only=True)
class CheckSite(SiteChanges):
    """Say what these changes would do, and save nothing."""

    ROUTE, ANSWER = "site/check", "SiteVerdict"


@dataclass(frozen=True, kw_only=True)
class SaveSite(SiteChanges):
    """Write these changes into the site file, unless it has changed since it was read."""

    ROUTE, ANSWER = "site/save", "SiteSaved"


QUESTIONS: list[type[Question]] = [FindEvents, SearchJobs, ShowJob, ShowFigures, PlayBack]
QUESTIONS += [OpenSite, CheckSite, SaveSite]
