"""A stand-in for Nav2's controller server and velocity smoother, true to their source.

Run as a script, it serves the real FollowPath action for one robot that it also simulates.
"""

import math
import sys
from pathlib import Path

import numpy as np
import yaml
from wheeled import WheeledRobot

from mapf_auction_ros.poses import turn

PERIOD = 0.05
CELL = 0.05  # of the costmap
CONFIG = Path(__file__).resolve().parents[2] / "config"
STOCK = {
    "speed_limit_topic": "speed_limit",
    "controller_plugins": ["FollowPath"],
    "goal_checker_plugins": ["goal_checker"],
    "goal_checker.plugin": "nav2_controller::SimpleGoalChecker",
    "goal_checker.xy_goal_tolerance": 0.25,
    "goal_checker.yaw_goal_tolerance": 0.25,
    "FollowPath.plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController",
    "FollowPath.desired_linear_vel": 0.5,
    "FollowPath.lookahead_dist": 0.6,
    "FollowPath.approach_velocity_scaling_dist": 0.6,
    "FollowPath.min_approach_linear_velocity": 0.05,
    "FollowPath.use_rotate_to_heading": True,
    "FollowPath.rotate_to_heading_min_angle": 0.785,
    "FollowPath.rotate_to_heading_angular_vel": 1.8,
    "FollowPath.max_angular_accel": 3.2,
    "FollowPath.regulated_linear_scaling_min_radius": 0.9,
    "FollowPath.max_allowed_time_to_collision_up_to_carrot": 1.0,
}
# What the first release asked of its users.
TIGHT = STOCK | {
    "goal_checker.xy_goal_tolerance": 0.02,
    "goal_checker.yaw_goal_tolerance": 0.1,
    "FollowPath.lookahead_dist": 0.25,
    "FollowPath.rotate_to_heading_min_angle": 0.2,
    "FollowPath.rotate_to_heading_angular_vel": 1.0,
}


def shipped(node, file="nav2_robot.yaml"):
    def dotted(tree):
        for key, branch in tree.items():
            if isinstance(branch, dict):
                yield from ((f"{key}.{name}", value) for name, value in dotted(branch))
            else:
                yield key, branch

    return dict(dotted(yaml.safe_load((CONFIG / file).read_text())[node]["ros__parameters"]))


SHIPPED = STOCK | shipped("/**/controller_server")
COSTMAP = {"robot_radius": 0.22, "resolution": CELL, "footprint": "[]", "footprint_padding": 0.01}


class PurePursuit:
    """Regulated Pure Pursuit under SimpleGoalChecker. `collides` judges each place ahead."""

    def __init__(self, parameters, collides=lambda place: False):
        self.parameters, self.collides = parameters, collides
        self.path, self.speed_limit = None, 0.0
        self._in_place, self._wanted, self._smoothed = False, np.zeros(2), np.zeros(2)

    def __getitem__(self, name):
        return self.parameters[name if "." in name else f"FollowPath.{name}"]

    def follow(self, poses):
        assert len(poses) >= 2
        self.path, self._in_place = np.array(poses), False

    def cycle(self, pose):
        """The command for the wheels, which is a cycle behind, and how a goal ended, if one did."""
        most = np.array([1.0 if self._wanted[0] > self._smoothed[0] else 2.5, 3.2]) * PERIOD
        self._smoothed = self._smoothed + np.clip(self._wanted - self._smoothed, -most, most)
        self._wanted, outcome = np.zeros(2), ""
        if self.path is not None:
            command, reach = self._command(np.array(pose[:2]), pose[2])
            if command is None:
                self.path, outcome = None, "reached"
            elif self._foresees_collision(pose, *command, reach):
                self.path, outcome = None, "blocked"
            else:
                self._wanted = np.array(command)
        return self._smoothed.tolist(), outcome

    def _command(self, position, yaw):
        distances = np.hypot(*(self.path[:, :2] - position).T)
        self._in_place |= distances[-1] < self["goal_checker.xy_goal_tolerance"]
        if self._in_place:
            error = turn(yaw, self.path[-1, 2])
            is_there = abs(error) <= self["goal_checker.yaw_goal_tolerance"]
            return None if is_there else self._rotation(error), 0.0
        nearest = min(distances[: round(1.5 / CELL)].argmin(), len(distances) - 2)
        self.path, distances = self.path[nearest:], distances[nearest:]
        dx, dy = self._carrot(distances) - position
        bearing, reach = turn(yaw, math.atan2(dy, dx)), math.hypot(dx, dy)
        if abs(bearing) > self["rotate_to_heading_min_angle"]:
            return self._rotation(bearing), 0.0
        curvature = 2 * math.sin(bearing) / reach if reach**2 > 0.001 else 0.0
        top = self.speed_limit or self["desired_linear_vel"]
        speed = max(
            top / max(abs(curvature) * self["regulated_linear_scaling_min_radius"], 1), 0.25
        )
        approach = self["approach_velocity_scaling_dist"]
        if np.hypot(*np.diff(self.path[:, :2], axis=0).T).sum() < approach:
            slowed = max(speed * distances[-1] / approach, self["min_approach_linear_velocity"])
            speed = min(speed, slowed)
        return (min(speed, top), min(speed, top) * curvature), reach

    def _carrot(self, distances):
        beyond = np.flatnonzero(distances >= self["lookahead_dist"])
        if not len(beyond) or not beyond[0]:
            return self.path[beyond[0] if len(beyond) else -1, :2]
        pair = slice(beyond[0] - 1, beyond[0] + 1)
        share = np.interp(self["lookahead_dist"], distances[pair], [0, 1])
        return np.array([1 - share, share]) @ self.path[pair, :2]

    def _rotation(self, angle):
        change, now = self["max_angular_accel"] * PERIOD, self._smoothed[1]
        rate = math.copysign(self["rotate_to_heading_angular_vel"], angle)
        rate = min(max(rate, now - change), now + change)
        most = math.sqrt(2 * self["max_angular_accel"] * abs(angle))
        return 0.0, math.copysign(most, angle) if abs(rate) > most else rate

    def _foresees_collision(self, pose, speed, turn_rate, reach):
        x, y, yaw = pose
        ahead = min(speed * self["max_allowed_time_to_collision_up_to_carrot"] - 1e-9, reach)
        for _ in range(int(ahead / CELL)):
            x, y = x + CELL * math.cos(yaw), y + CELL * math.sin(yaw)
            yaw += turn_rate * CELL / speed
            if self.collides((x, y)):
                return True
        return False


def serve(name, x, y):
    """Its parameter `fail_with` names an error that ends each goal."""
    import rclpy
    from geometry_msgs.msg import PoseStamped
    from nav2_msgs.action import FollowPath
    from nav2_msgs.msg import SpeedLimit
    from rclpy.action import ActionServer, CancelResponse
    from rclpy.task import Future

    from mapf_auction_ros.ros.convert import now_of, path_from_message, pose_message

    rclpy.init()
    node = rclpy.create_node("controller_server", namespace=name)
    node.declare_parameters("", [*SHIPPED.items(), ("fail_with", "")])
    costmap = rclpy.create_node("local_costmap", namespace=f"{name}/local_costmap")
    costmap.declare_parameters("", list(COSTMAP.items()))
    rclpy.get_global_executor().add_node(costmap)
    robot, controller = WheeledRobot(x, y), PurePursuit(SHIPPED)
    pose_out = node.create_publisher(PoseStamped, "pose", 1)
    running = []  # the goal's handle, and the future of its outcome

    def end(outcome, code=0):
        if running:
            running.pop()[1].set_result((outcome, code))
        controller.path = None

    async def execute(handle):
        end("abort")  # as Nav2 ends a goal that is preempted
        path, future = path_from_message(handle.request.path), Future(executor=node.executor)
        print("goal to", path.points[-1].round(2).tolist(), flush=True)
        running.append((handle, future))
        controller.follow([pose[:3] for pose in path])
        if path.end.time != 0:
            end("abort", FollowPath.Result.TF_ERROR)
        elif failure := node.get_parameter("fail_with").value:
            end("abort", getattr(FollowPath.Result, failure))
        elif handle.request.controller_id not in ("", "FollowPath"):
            end("abort", FollowPath.Result.INVALID_CONTROLLER)
        outcome, code = await future
        print(outcome, flush=True)
        getattr(handle, outcome)()
        return FollowPath.Result(error_code=code)

    def limit(message):
        unit = controller["desired_linear_vel"] / 100 if message.percentage else 1
        controller.speed_limit = message.speed_limit * unit
        print("limit", controller.speed_limit, flush=True)

    def cycle():
        if running and running[0][0].is_cancel_requested:
            end("canceled")
        controller.parameters = {name: node.get_parameter(name).value for name in SHIPPED}
        command, outcome = controller.cycle(robot.pose)
        robot.drive(*command, PERIOD)
        if outcome:
            end("succeed")
        if running:
            running[0][0].publish_feedback(FollowPath.Feedback())
        pose_out.publish(pose_message("map", *robot.pose, now_of(node)))

    ActionServer(
        node,
        FollowPath,
        "follow_path",
        execute,
        cancel_callback=lambda _: CancelResponse.ACCEPT,
        callback_group=rclpy.callback_groups.ReentrantCallbackGroup(),
    )
    node.create_subscription(SpeedLimit, "speed_limit", limit, 10)
    node.create_timer(PERIOD, cycle)
    rclpy.spin(node)


if __name__ == "__main__":
    serve(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
