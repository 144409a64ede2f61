"""Let a person stop the goals and jobs that the simulator gives of itself."""

from rclpy.node import Node
from std_msgs.msg import Bool
from std_srvs.srv import SetBool

from mapf_auction_ros.commands.catalogue import SimulateWork
from mapf_auction_ros.ros.convert import LATCHED
from mapf_auction_ros.ros.topics import SIMULATED_WORK


class WorkSwitch:
    def __init__(self, node: Node) -> None:
        self.is_on, self._state = True, node.create_publisher(Bool, SIMULATED_WORK, LATCHED)
        self._state.publish(Bool(data=True))
        node.create_service(SetBool, SimulateWork.SERVICES[0].name, self._set)

    def _set(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self.is_on, response.success = request.data, True
        self._state.publish(Bool(data=self.is_on))
        response.message = f"the simulator gives {'its own' if self.is_on else 'no further'} work"
        return response
