"""Simulated time that waits for the nodes, so that a busy machine makes a test slow but not wrong.

A robot that is steered in wall time drives on while its controller is starved.
"""

from rcl_interfaces.srv import GetParameters
from rosgraph_msgs.msg import Clock

from mapf_auction_ros.ros.convert import to_stamp

STEP = 0.05  # seconds; one cycle of the follower and of the Nav2 adapter


class RollCall:
    """A node that answers a service has had its turn on a core since it was asked."""

    def __init__(self, ros):
        self.ros, self._clients, self._answers = ros, {}, {}

    def add(self, name, process):
        service = f"{name}/get_parameters"
        self.ros.call(GetParameters, service)  # from then on no answer is lost
        self._clients[process] = self.ros.client(GetParameters, service)

    def call(self):
        self._answers = {
            process: client.call_async(GetParameters.Request())
            for process, client in self._clients.items()
            if process.watched
        }

    @property
    def is_answered(self):
        return all(answer.done() for process, answer in self._answers.items() if process.watched)


class PacedClock:
    """Publishes /clock while the test spins, in real time at most."""

    def __init__(self, ros):
        self.ros, self.roll, self._steps = ros, RollCall(ros), 0
        self._publisher = ros.node.create_publisher(Clock, "/clock", 10)
        ros.node.create_timer(STEP, self._step)

    def start(self, *nodes):
        """Run each (verb, parameters) on this clock, and return the processes."""
        processes = [self.ros.start(verb, use_sim_time=True, **given) for verb, given in nodes]
        for (verb, given), process in zip(nodes, processes):
            self.roll.add(f"{given.get('namespace', '')}/{verb.replace('-', '_')}", process)
        return processes

    def _step(self):
        if self.roll.is_answered:
            self._steps += 1
            self._publisher.publish(Clock(clock=to_stamp(self._steps * STEP)))
            self.roll.call()
