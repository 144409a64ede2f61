"""Order the simulated site's transports, as a warehouse system would."""

from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from mapf_auction_ros.action import DoJob
from mapf_auction_ros.maps.site.site import Place
from mapf_auction_ros.msg import Stop

DWELL = 2.0  # seconds to load, and to unload


class Transports:
    def __init__(self, node: Node) -> None:
        self._client = ActionClient(node, DoJob, "fleet/do_job")
        self.unfinished = 0

    @property
    def is_heard(self) -> bool:
        return bool(self._client.server_is_ready())

    def order(self, *stations: Place) -> None:
        self.unfinished += 1
        job = DoJob.Goal(
            stops=[Stop(place=station.name, dwell=DWELL) for station in stations], by="simulator"
        )
        self._client.send_goal_async(job).add_done_callback(self._await_end)

    def _await_end(self, answer: Future) -> None:
        answer.result().get_result_async().add_done_callback(self._count_end)

    def _count_end(self, _: Future) -> None:
        self.unfinished -= 1
