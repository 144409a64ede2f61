"""What every layer raises for input it refuses, what a lost answer raises, and the one warning."""

from enum import Enum


class Code(Enum):
    """Why a command is refused. Programs get the name, in lower case; the value is its meaning."""

    INVALID = "A field is missing, unknown or out of range, or the fields make no sense together"
    UNKNOWN_ROBOT = "No robot has that name"
    UNKNOWN_PLACE = "The site has no place of that name"
    UNKNOWN_JOB = "No job has that id"
    UNKNOWN_AREA = "No closed area, or no gate, has that name"
    OFF_MAP = "It lies off the map"
    UNREACHABLE = "No robot that was asked for can get there, or may"
    ROBOT_LOADED = "The robot carries a job's load"
    OUT_OF_SERVICE = "The robot is out of service"
    ID_TAKEN = "The id belongs to another job, or the name to another robot"
    TOO_MANY = "A limit on what may be open at once is reached"
    NOTHING_TO_CANCEL = "It has ended, or the robot has no goal"
    GOAL_CHANGED = "The robot no longer has the goal that was named"
    MAYBE_REPEATED = (
        "It may repeat an earlier command, and would hit other work: name what is meant"
    )
    ALREADY_CONFIRMED = "That stop was confirmed before"
    NOT_AWAITED = "The job, the robot, the place or the gate is in no state for that"
    NOT_STORED = "The planner cannot write its state, so a restart would lose it"
    SHUTTING_DOWN = "The planner is ending"
    NO_HISTORY = "The planner keeps no history, or cannot read it"
    NO_SITE_FILE = "The planner has no site file, or cannot read it"
    SITE_CHANGED = "The site file has changed since it was read"
    # Those below come from the web server alone.
    NO_PLANNER = "The planner cannot be reached, so nothing was sent"
    NO_MAP = "There is no map yet, so nothing was sent"
    NO_ANSWER = "The planner did not answer in time, and may yet obey"
    NOT_BUILT = "It needs the package's own messages, which were not built"
    NO_TOKEN = "The token is missing or wrong"
    FORBIDDEN = "The request comes from another site's page, or under an unknown host name"
    READ_ONLY = "The server takes no commands, or the token's role may not give this one"
    NOT_FOUND = "There is no such route, picture or goal"
    WRONG_METHOD = "The route takes another method"
    WRONG_TYPE = "The body is not plain application/json"
    NEEDS_WEBSOCKET = "The route is a WebSocket"
    TOO_LARGE = "The body is over the limit"
    TOO_SLOW = "The body did not come in time"
    TOO_FAST = "The client is over its rate"

    def __str__(self) -> str:
        return self.name.lower()


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause."""

    def __init__(self, message: str, code: Code = Code.INVALID) -> None:
        super().__init__(message)
        self.code = code


class OutcomeUnknown(Exception):
    """A command was sent, and no answer came. The message is one line and says how to find out."""


class MapWarning(UserWarning):
    """A map that loads, but probably not as its author meant."""


def quoted(value: object) -> str:
    """A user's value, short and on one line, for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")
