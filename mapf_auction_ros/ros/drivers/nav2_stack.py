"""Find the Nav2 nodes behind a robot's FollowPath action, and read their parameters."""

from rclpy.node import Node

from mapf_auction_ros.driving.nav2.audit import Stack
from mapf_auction_ros.driving.nav2.tuning import Parameters
from mapf_auction_ros.ros.drivers.remote_parameters import RemoteParameters

NEIGHBOURS = ("local_costmap/local_costmap", "velocity_smoother", "amcl")  # in the order of Stack


class StackReader:
    def __init__(self, node: Node, action: str, reads_amcl: bool) -> None:
        self.namespace = ""  # of the controller server, once that is found
        self._node, self._status_topic = node, node.resolve_topic_name(f"{action}/_action/status")
        self._neighbours = NEIGHBOURS if reads_amcl else NEIGHBOURS[:-1]
        self._remotes: list[RemoteParameters] = []

    @property
    def stack(self) -> Stack:
        found = [Parameters(remote.values) for remote in self._remotes]
        return Stack(*found, *[Parameters({})] * (len(Stack._fields) - len(found)))

    def update(self) -> bool:
        """Returns whether `stack` has changed."""
        if not self._remotes:
            self._find()
        before = [remote.values for remote in self._remotes]
        for remote in self._remotes:
            remote.update()
        return any(remote.values is not old for remote, old in zip(self._remotes, before))

    def refresh(self, name: str = "") -> None:
        """Read the node of this full name again, or all of them."""
        for remote in self._remotes:
            if name in ("", remote.name):
                remote.refresh()

    def close(self) -> None:
        for remote in self._remotes:
            remote.close()

    def _find(self) -> None:
        for server in self._node.get_publishers_info_by_topic(self._status_topic):
            if server.node_namespace.startswith("/"):  # else discovery has yet to tell
                self.namespace = server.node_namespace.rstrip("/")
                self._remotes = [
                    RemoteParameters(self._node, f"{self.namespace}/{name}")
                    for name in (server.node_name, *self._neighbours)
                ]
                return
