"""Listen to one TF topic and its static twin, with tf2_msgs alone."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Point, Quaternion, Vector3
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.convert import now_of, seconds
from mapf_auction_ros.ros.humble import SubscriptionEventCallbacks
from mapf_auction_ros.ros.poses.frames import FrameTree, Link, Transform

# As tf2_ros listens, except that best effort also matches a bridge that offers no more.
DYNAMIC = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
# Every publisher's latched links come at once and only once, so a limit could lose some.
STATIC = QoSProfile(history=HistoryPolicy.KEEP_ALL, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def frame_name(frame_id: str) -> str:
    """As in tf2, a leading slash means nothing."""
    return frame_id.lstrip("/")


def transform_of(position: Point | Vector3, q: Quaternion) -> Transform:
    return Transform.checked((position.x, position.y, position.z), (q.x, q.y, q.z, q.w))


def _is_latched(qos: QoSProfile) -> bool:
    return bool((qos.reliability, qos.durability) == (STATIC.reliability, STATIC.durability))


class TfListener:
    """Keeps `tree` current, and calls `on_move(stamp)` when a watched frame has moved."""

    def __init__(self, node: Node, topic: str) -> None:
        from tf2_msgs.msg import TFMessage

        self.tree = FrameTree()
        self._node = node
        self._watchers: dict[str, Callable[[float], None]] = {}
        self._moved_by: dict[str | None, list[str]] = {}
        self._unlatched = ""  # the static topic, if it has had a publisher that cannot be heard
        moving, fixed = (functools.partial(self._take, static) for static in (False, True))
        events = SubscriptionEventCallbacks(incompatible_qos=self._note_mismatch)
        self._subscriptions = [
            node.create_subscription(TFMessage, topic, moving, DYNAMIC),
            node.create_subscription(
                TFMessage, f"{topic}_static", fixed, STATIC, event_callbacks=events
            ),
        ]

    @property
    def caution(self) -> str:
        """While that publisher is there."""
        found = self._node.get_publishers_info_by_topic(self._unlatched) if self._unlatched else []
        if all(_is_latched(publisher.qos_profile) for publisher in found):
            return ""
        return (
            f"a publisher on {self._unlatched} is not heard, as it does not latch: make it "
            "reliable and transient-local, as a StaticTransformBroadcaster is"
        )

    def _note_mismatch(self, _: object) -> None:
        self._unlatched = self._subscriptions[1].topic_name

    def watch(self, frame: str, on_move: Callable[[float], None]) -> None:
        self._watchers[frame] = on_move
        self._index_watchers()

    def unwatch(self, frame: str) -> None:
        self._watchers.pop(frame, None)
        self._index_watchers()

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def _index_watchers(self) -> None:
        # base_link often hangs from base_footprint by a static link, and moves when that does.
        self._moved_by = {}
        for frame in self._watchers:
            self._moved_by.setdefault(self.tree.moving_frame(frame), []).append(frame)

    def _take(self, static: bool, message: Any) -> None:
        reshaped, stamps, now = False, {}, now_of(self._node)
        for entry in message.transforms:
            child, stamp = frame_name(entry.child_frame_id), seconds(entry.header.stamp)
            with contextlib.suppress(InputError):  # as in tf2, a NaN leaves the last good link
                transform = transform_of(entry.transform.translation, entry.transform.rotation)
                old = self.tree.links.get(child)
                heard = min(old.heard, now) if old and stamp and old.stamp == stamp else now
                parent = frame_name(entry.header.frame_id)
                link = Link(parent, transform, None if static else stamp, heard)
                reshaped |= self.tree.update(child, link)
                stamps[child] = stamp
        if reshaped:
            self._index_watchers()
        for child, stamp in stamps.items():
            for frame in self._moved_by.get(child, ()):
                self._watchers[frame](stamp)
