"""The services with which an operator closes and reopens areas."""

from collections.abc import Callable

from rclpy.node import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.poses import Point
from mapf_auction_ros.ros.convert import COMMANDS, now_of
from mapf_auction_ros.ros.poses.frames import Transform
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.srv import CloseArea, ReopenArea
from mapf_auction_ros.store.store import with_caveat


class AreaServer:
    def __init__(
        self, node: Node, fleet: Coordinator, poses: PoseSources, save: Callable[[], str]
    ) -> None:
        """`save` is called before a caller is answered, and returns why it failed."""
        self._node, self._fleet, self._poses, self._save = node, fleet, poses, save
        node.create_service(CloseArea, "fleet/close_area", self._close, qos_profile=COMMANDS)
        node.create_service(ReopenArea, "fleet/reopen_area", self._reopen, qos_profile=COMMANDS)

    def _close(self, request: CloseArea.Request, _: CloseArea.Response) -> CloseArea.Response:
        try:
            self._fleet.close_area(request.name, self._outline(request), now_of(self._node))
        except InputError as error:
            return CloseArea.Response(message=f"area {request.name!r} is refused: {error}")
        self._node.get_logger().info(f"area {request.name!r} is closed")
        return CloseArea.Response(success=True, message=with_caveat("", self._save()))

    def _reopen(self, request: ReopenArea.Request, _: ReopenArea.Response) -> ReopenArea.Response:
        if self._fleet.reopen_area(request.name):
            self._node.get_logger().info(f"area {request.name!r} is open again")
            return ReopenArea.Response(success=True, message=with_caveat("", self._save()))
        closed = [area.name for area in self._fleet.view(names=()).areas if area.is_closed]
        names = ", ".join(closed) or "none"
        return ReopenArea.Response(message=f"no area is named {request.name!r}; closed: {names}")

    def _outline(self, request: CloseArea.Request) -> list[Point]:
        corners = [(point.x, point.y, point.z) for point in request.outline]
        if len(corners) == 2:  # a box lies along the axes of its own frame
            (left, bottom, z), (right, top, _) = corners
            corners = [(left, bottom, z), (right, bottom, z), (right, top, z), (left, top, z)]
        frame = self._poses.frame_in_map(request.frame_id, None)
        places = (Transform.checked(corner, (0.0, 0.0, 0.0, 1.0)) for corner in corners)
        return [(frame @ place).on_floor().point for place in places]
