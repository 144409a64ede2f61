"""A stand-in for Nav2's controller server, with the behaviour that its source shows.

Run as a script, it serves the real FollowPath action for one robot that it also simulates.
"""

import math
import sys

import numpy as np
from wheeled import WheeledRobot

from mapf_auction_ros.poses import turn

PERIOD = 0.05


class PurePursuit:
    """Regulated Pure Pursuit and SimpleGoalChecker, set as docs/integration.md advises."""

    def __init__(self, robot, xy_tolerance=0.02):
        self.robot, self.xy_tolerance = robot, xy_tolerance
        self.path, self.in_place = None, False

    def follow(self, poses):
        assert len(poses) >= 2
        self.path, self.in_place = np.array(poses), False

    def cycle(self):
        """Drive for one period. True once the goal is reached."""
        command = self._command() if self.path is not None else None
        self.robot.drive(*(command or (0, 0)), PERIOD)
        reached, self.path = (self.path is not None, None) if not command else (False, self.path)
        return reached

    def _command(self):
        offsets = self.path[:, :2] - self.robot.position
        distances = np.linalg.norm(offsets, axis=1)
        self.in_place |= distances[-1] < self.xy_tolerance
        if self.in_place:
            error = turn(self.robot.yaw, self.path[-1, 2])
            return None if abs(error) < 0.1 else (0, math.copysign(1.0, error))
        ahead = range(distances.argmin(), len(distances))
        carrot = next((i for i in ahead if distances[i] >= 0.25), -1)
        bearing = turn(self.robot.yaw, math.atan2(offsets[carrot, 1], offsets[carrot, 0]))
        if abs(bearing) > 0.2:
            return 0, math.copysign(1.0, bearing)
        speed = max(0.05, 0.5 * min(1, distances[-1] / 0.6))
        return speed, speed * 2 * math.sin(bearing) / distances[carrot]


def serve(name, x, y):
    import rclpy
    from geometry_msgs.msg import PoseStamped
    from nav2_msgs.action import FollowPath
    from rclpy.action import ActionServer, CancelResponse
    from rclpy.task import Future

    from mapf_auction_ros.ros.convert import now_of, path_from_message, pose_message

    rclpy.init()
    node = rclpy.create_node("controller_server", namespace=name)
    controller = PurePursuit(WheeledRobot(x, y))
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
        elif hasattr(FollowPath.Result, handle.request.controller_id):  # a failure to order
            end("abort", getattr(FollowPath.Result, handle.request.controller_id))
        elif handle.request.controller_id not in ("", "FollowPath"):
            end("abort", FollowPath.Result.INVALID_CONTROLLER)
        outcome, code = await future
        print(outcome, flush=True)
        getattr(handle, outcome)()
        return FollowPath.Result(error_code=code)

    def cycle():
        if running and running[0][0].is_cancel_requested:
            end("canceled")
        if controller.cycle():
            end("succeed")
        if running:
            running[0][0].publish_feedback(FollowPath.Feedback())
        pose_out.publish(pose_message("map", *controller.robot.pose, now_of(node)))

    ActionServer(
        node,
        FollowPath,
        "follow_path",
        execute,
        cancel_callback=lambda _: CancelResponse.ACCEPT,
        callback_group=rclpy.callback_groups.ReentrantCallbackGroup(),
    )
    node.create_timer(PERIOD, cycle)
    rclpy.spin(node)


if __name__ == "__main__":
    serve(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
