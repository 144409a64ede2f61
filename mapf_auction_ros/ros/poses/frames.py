"""A tree of coordinate frames that keeps each frame's latest transform.

tf2_ros is not among the ROS wheels, and its buffer cannot tell when a link last came. A product of
two transforms takes 2 µs here, and 38 with SciPy's rotations, for every pose of every robot.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.poses import Pose

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w


class Transform(NamedTuple):
    """Where a frame is within its parent. In three dimensions, as a camera's frame is tilted."""

    translation: Vector = (0.0, 0.0, 0.0)
    rotation: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def checked(cls, translation: Vector, rotation: Quaternion) -> "Transform":
        """From a message's numbers. An all-zero rotation is none, and any other is normalised."""
        if not all(map(math.isfinite, translation + rotation)):
            raise InputError("it holds NaN or infinity")
        length = math.hypot(*rotation)
        if length == 0:
            return cls(translation)
        x, y, z, w = rotation
        return cls(translation, (x / length, y / length, z / length, w / length))

    @classmethod
    def planar(cls, x: float, y: float, yaw: float) -> "Transform":
        return cls((x, y, 0.0), (0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)))

    def on_floor(self) -> Pose:
        x, y, z, w = self.rotation
        yaw = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
        return Pose(self.translation[0], self.translation[1], yaw)

    def __matmul__(self, inner: "Transform") -> "Transform":
        x, y, z = _rotate(self.rotation, inner.translation)
        dx, dy, dz = self.translation
        return Transform((x + dx, y + dy, z + dz), _multiply(self.rotation, inner.rotation))

    def inverse(self) -> "Transform":
        rotation = _conjugate(self.rotation)
        x, y, z = _rotate(rotation, self.translation)
        return Transform((-x, -y, -z), rotation)


class Link(NamedTuple):
    parent: str
    transform: Transform
    stamp: float | None  # None for a static link
    heard: float = 0.0  # when that stamp first came, by our clock


class FrameTree:
    def __init__(self) -> None:
        self.links: dict[str, Link] = {}

    def update(self, child: str, link: Link) -> bool:
        """Take a frame's new link, and say whether that changed the shape of the tree."""
        old = self.links.get(child)
        self.links[child] = link
        return not old or old.parent != link.parent or (old.stamp is None) != (link.stamp is None)

    def moving_frame(self, frame: str) -> str | None:
        """The nearest frame at or above this one whose link is not static."""
        return next((f for f in self._lineage(frame)[:-1] if self.links[f].stamp is not None), None)

    def lookup(self, target: str, source: str, is_alive: Callable[[Link], bool]) -> Transform:
        """Where `source` is in `target`. InputError if no static or living links tell."""
        up, down = self._lineage(source), self._lineage(target)
        common = next((frame for frame in up if frame in down), None)
        if common is None:
            raise InputError(f"TF has no transform from {source!r} to {target!r}")
        source_in_common = self._compose(up[: up.index(common)], is_alive)
        if common == target:
            return source_in_common
        return self._compose(down[: down.index(common)], is_alive).inverse() @ source_in_common

    def _lineage(self, frame: str) -> list[str]:
        """The frame and its ancestors. A loop ends the list before it repeats."""
        frames = [frame]
        while (link := self.links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
        return frames

    def _compose(self, frames: list[str], is_alive: Callable[[Link], bool]) -> Transform:
        result = None
        for frame in frames:
            link = self.links[frame]
            if link.stamp is not None and not is_alive(link):
                raise InputError(f"the transform from {frame!r} to {link.parent!r} is out of date")
            result = link.transform @ result if result else link.transform
        return result or Transform()


def _multiply(a: Quaternion, b: Quaternion) -> Quaternion:
    ax, ay, az, aw = a
    bx, by, bz, bw = b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )


def _conjugate(q: Quaternion) -> Quaternion:
    return -q[0], -q[1], -q[2], q[3]


def _rotate(q: Quaternion, vector: Vector) -> Vector:
    return _multiply(_multiply(q, (*vector, 0.0)), _conjugate(q))[:3]
