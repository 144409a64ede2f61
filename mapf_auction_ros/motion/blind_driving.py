"""How far the follower drives a robot whose pose has stopped showing it.

The follower keeps to these, and the planner blocks the floor that they allow.
"""

from mapf_auction_ros.motion.profile import REACTION, Limits, stopping_distance

UNSHOWN = 0.1  # metres of commands, after which the pose has a response time left to move
NUDGES = 0.2  # metres: all that it is then tried with, in any direction, until the pose moves


def blind_distance(limits: Limits) -> float:
    """Metres from where the pose froze to where the robot stands, before any nudge."""
    return UNSHOWN + REACTION * limits.speed + stopping_distance(limits)
