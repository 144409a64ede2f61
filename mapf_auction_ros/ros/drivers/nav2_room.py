"""The `wall_margin` for Nav2 robots. This runs in `ros2 launch`'s Python, which may lack Numba."""

import math

from mapf_auction_ros.ros.parameter_file import own_radii, planner_values

WALL_MARGIN = 0.1  # metres: two cells of Nav2's usual local costmap
DEFAULT_RADIUS = 0.22


def room_for_nav2(params_file: str) -> dict[str, float]:
    """For the planner and the adapter alike: the file's own value, or else what Nav2 needs."""
    given = planner_values(params_file)
    try:
        if "wall_margin" in given:
            return {"wall_margin": _metres(given["wall_margin"])}
        pitch = _metres(given.get("lattice_pitch", 0.0))
        radii = given.get("robot_radius", DEFAULT_RADIUS), *own_radii(given).values()
        radius = max(map(_metres, radii))
    except (ValueError, TypeError, OverflowError):
        return {}  # the nodes will say what is wrong with the file
    # The lanes of a fixed grid must still be a diameter and two margins apart.
    spare = max(pitch / 2 - radius - 1e-6, 0.0) if pitch else math.inf
    return {"wall_margin": min(WALL_MARGIN, spare)}


def _metres(value: str | float) -> float:
    if not math.isfinite(float(value)):
        raise ValueError(value)
    return float(value)
