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
        self._servers: set[bytes] = set()  # each time that Nav2 is configured, it makes a new one
        self._essential: list[RemoteParameters] = []

    @property
    def problem(self) -> str:
        """What has yet to be read before `stack` can be judged."""
        unread = [
            remote.name
            for remote in self._remotes
            if not remote.values and (remote in self._essential or remote.is_served)
        ]
        if self._remotes and not unread:
            return ""
        return (
            f"the parameters of {', '.join(unread) or 'its controller server'} have not been read: "
            "if this lasts, check that `ros2 param list` gets them on the adapter's machine"
        )

    @property
    def stack(self) -> Stack:
        found = [Parameters(remote.values) for remote in self._remotes]
        return Stack(*found, *[Parameters({})] * (len(Stack._fields) - len(found)))

    def update(self) -> bool:
        """Returns whether `stack` has changed."""
        is_new = self._find()
        before = [remote.values for remote in self._remotes]
        for remote in self._remotes:
            remote.update()
        return is_new or any(r.values is not old for r, old in zip(self._remotes, before))

    def refresh(self, name: str = "") -> None:
        """Read the node of this full name again, or all of them."""
        for remote in self._remotes:
            if name in ("", remote.name):
                remote.refresh()

    def forget(self) -> None:
        for remote in self._remotes:
            remote.values = {}
        self.refresh()

    def close(self) -> None:
        for remote in self._remotes:
            remote.close()

    def _find(self) -> bool:
        """Start afresh with a server that is new, since it may have other parameters."""
        for server in self._node.get_publishers_info_by_topic(self._status_topic):
            is_named = server.node_namespace.startswith("/")  # else discovery has yet to tell
            if is_named and bytes(server.endpoint_gid) not in self._servers:
                self._servers.add(bytes(server.endpoint_gid))
                self.close()
                self.namespace = server.node_namespace.rstrip("/")
                self._remotes = [
                    RemoteParameters(self._node, f"{self.namespace}/{name}")
                    for name in (server.node_name, *self._neighbours)
                ]
                # A costmap is in its server's process, so discovery names both at once.
                costmap = "local_costmap", f"{self.namespace}/local_costmap"
                has_costmap = costmap in self._node.get_node_names_and_namespaces()
                self._essential = self._remotes[: 1 + has_costmap]
                return True
        return False
