"""Packages for a launch file to find, in place of Nav2's and Gazebo's.

As a program: a node of Nav2 that has its name, parameters and topics, and does nothing.
"""

import contextlib
import shlex
import sys

import rclpy
from rclpy.executors import ExternalShutdownException
from std_msgs.msg import Empty

# Package, topics read and topics written.
NAV2 = {
    "amcl": ("nav2_amcl", ["map", "scan", "/tf"], []),
    "controller_server": ("nav2_controller", [], ["cmd_vel"]),
    "velocity_smoother": ("nav2_velocity_smoother", ["cmd_vel"], ["cmd_vel_smoothed"]),
    "lifecycle_manager": ("nav2_lifecycle_manager", [], []),
}


def install(prefix, package, files):
    for name, text in {f"share/ament_index/resource_index/packages/{package}": "", **files}.items():
        file = prefix / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        file.chmod(0o755)


def install_idle_nav2(prefix):
    for name, (package, _, _) in NAV2.items():
        script = f'#!/bin/sh\nexec {shlex.join([sys.executable, __file__, name])} "$@"\n'
        install(prefix, package, {f"lib/{package}/{name}": script})


def idle_node(name, reads, writes, arguments=None):
    node = rclpy.create_node(
        name, cli_args=arguments, automatically_declare_parameters_from_overrides=True
    )
    for topic in reads:
        node.create_subscription(Empty, topic, lambda _: None, 1)
    for topic in writes:
        node.create_publisher(Empty, topic, 1)
    rclpy.get_global_executor().add_node(node)
    return node


if __name__ == "__main__":
    rclpy.init(args=sys.argv)
    nodes = [idle_node(sys.argv[1], *NAV2[sys.argv[1]][1:])]
    if sys.argv[1] == "controller_server":
        below = ["--ros-args", "-r", f"__ns:={nodes[0].get_namespace().rstrip('/')}/local_costmap"]
        nodes.append(idle_node("local_costmap", ["scan", "/tf"], [], below))
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.get_global_executor().spin()
