"""Real nodes in processes of their own, on a DDS domain that nothing else on this host uses.

Tests take the `ros` fixture, which is a RosGraph:

    planner = ros.start("planner", robots=["a"], robot_radius=0.2)
    paths = ros.record(Path, "a/path", LATCHED)
    ros.publisher(PoseStamped, "a/goal").publish(goal)
    ros.spin_until(lambda: paths)
    assert planner.stop() == 0

Any process may be starved at any point, so a test waits for conditions and never for a time. Each
topic is discovered and delivered at its own pace: what one says proves nothing about another.
"""

import contextlib
import fcntl
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest
import yaml

from mapf_auction_ros.ros.isolation import WAYS_OUT

# Domains whose ports lie outside Linux's ephemeral range, and far from those that people pick.
DOMAINS = [*range(90, 102), *range(215, 233)]
# Long enough for a node to compile its kernels on a busy machine; only a failing test waits it out.
PATIENCE = 240.0
ASK_AGAIN = 2.0  # seconds
IGNORED = (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP)
RCLPY_OWN = {"use_sim_time", "start_type_description_service"}


@contextlib.contextmanager
def private_domain():
    """Reserve a domain, and confine this process and its children to it and to this host."""
    for domain in DOMAINS:
        name = f"mapf-auction-test-{os.getuid()}-domain-{domain}.lock"
        with open(Path(tempfile.gettempdir(), name), "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("ROS_DOMAIN_ID", str(domain))
                patch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
                for variable in WAYS_OUT:
                    patch.delenv(variable, raising=False)
                yield domain
            return
    raise RuntimeError("every test domain is in use")


class Process:
    """A command in a process group of its own, with its output kept in a file."""

    def __init__(self, command, log):
        self.command, self.log, self.watched = [str(word) for word in command], log, True
        with open(log, "w") as output:
            self.popen = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=log.parent,
                env={**os.environ, "ROS_LOG_DIR": str(log.parent), "PYTHONUNBUFFERED": "1"},
                start_new_session=True,
                # A shell's background job ignores these, and its children would inherit that.
                preexec_fn=lambda: [signal.signal(number, signal.SIG_DFL) for number in IGNORED],
            )

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait(self, timeout=PATIENCE):
        """The exit status of a process that is expected to end by itself."""
        self.watched = False
        return self.popen.wait(timeout)

    def stop(self, how=signal.SIGINT, timeout=PATIENCE):
        """Signal the process, Ctrl-C by default, and return its exit status."""
        self.popen.send_signal(how)
        return self.wait(timeout)

    def close(self):
        # Asking first lets DDS remove its shared-memory files.
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.stop(timeout=20)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()


class RosGraph:
    """The processes under test, and `node`, through which the test talks to them."""

    def __init__(self, folder):
        import rclpy
        from rclpy.executors import SingleThreadedExecutor

        self.folder, self.processes, self._clients = folder, [], {}
        self.context = rclpy.Context()
        self.context.init(args=[], initialize_logging=False)
        self.node = rclpy.create_node("test", context=self.context, enable_rosout=False)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)

    def run(self, *command):
        process = Process(command, self.folder / f"process{len(self.processes)}.log")
        self.processes.append(process)
        return process

    def start(self, verb, *ros_arguments, namespace="/", **parameters):
        """Run `mapf-auction VERB` with these parameters."""
        arguments = ["--ros-args", "-r", f"__ns:={namespace}", *ros_arguments]
        if parameters:
            file = self.folder / f"parameters{len(self.processes)}.yaml"
            file.write_text(yaml.safe_dump({"/**": {"ros__parameters": parameters}}))
            arguments += ["--params-file", file]
        return self.run(sys.executable, "-m", "mapf_auction_ros", verb, *arguments)

    def record(self, message_type, topic, qos=100):
        """A list to which each message on the topic is added while the test spins."""
        messages = []
        self.node.create_subscription(message_type, topic, messages.append, qos)
        return messages

    def publisher(self, message_type, topic, qos=10, subscribers=1):
        """A publisher, once that many subscribers have found it."""
        publisher = self.node.create_publisher(message_type, topic, qos)
        self.spin_until(
            lambda: publisher.get_subscription_count() >= subscribers, f"a subscriber to {topic}"
        )
        return publisher

    def client(self, service_type, name):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service_type, name)
        return self._clients[name]

    def call(self, service_type, name, request=None):
        """The first answer. A server drops those to a client that it has not discovered yet."""
        client, answers, asked = self.client(service_type, name), [], -math.inf
        self.spin_until(client.service_is_ready, f"the service {name}")

        def is_answered():
            nonlocal asked
            if not any(a.done() for a in answers) and time.monotonic() > asked + ASK_AGAIN:
                answers.append(client.call_async(request or service_type.Request()))
                asked = time.monotonic()
            return answers[-1].done()  # so that no repeat takes effect later

        self.spin_until(is_answered, f"an answer from {name}")
        return next(answer.result() for answer in answers if answer.done())

    def result(self, future):
        self.spin_until(future.done, "an answer")
        return future.result()

    def set_parameter(self, node_name, name, value):
        """Returns the node's SetParametersResult."""
        from rcl_interfaces.srv import SetParameters
        from rclpy.parameter import Parameter

        parameter = Parameter(name, value=value).to_parameter_msg()
        request = SetParameters.Request(parameters=[parameter])
        return self.call(SetParameters, f"{node_name}/set_parameters", request).results[0]

    def parameters_of(self, node_name):
        """A node's own parameters, with None for an empty list."""
        from rcl_interfaces.srv import GetParameters, ListParameters
        from rclpy.parameter import parameter_value_to_python

        # The services answer as soon as the node spins, which is after it has declared everything.
        listed = self.call(ListParameters, f"{node_name}/list_parameters").result.names
        request = GetParameters.Request(names=sorted(set(listed) - RCLPY_OWN))
        answer = self.call(GetParameters, f"{node_name}/get_parameters", request)
        values = map(parameter_value_to_python, answer.values)
        return {name: None if value == [] else value for name, value in zip(request.names, values)}

    def spin_until(self, condition, what="the condition"):
        """Return the condition's first true value. Fails at once if a process dies meanwhile."""
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            for process in self.processes:
                if process.watched and process.popen.poll() is not None:
                    pytest.fail(f"{process.command} ended while waiting for {what}")
            if time.monotonic() > deadline:
                pytest.fail(f"waited {PATIENCE:g} s for {what}")
            self.executor.spin_once(0.02)
        return value

    def close(self):
        for process in self.processes:
            process.close()
            # pytest shows this only for a test that failed.
            print(f"--- {' '.join(process.command)}\n{process.output}")
        nodes = self.executor.get_nodes()
        self.executor.shutdown()
        for node in nodes:
            # An action client outlives its node, and the next test on this domain would see it.
            for waitable in list(node.waitables):
                if hasattr(waitable, "destroy"):
                    waitable.destroy()
            node.destroy_node()
        self.context.try_shutdown()
