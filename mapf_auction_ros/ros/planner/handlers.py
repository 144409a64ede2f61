"""What the planner does on each command that comes by a service.

A handler has its command's name. It returns what it did, or raises InputError. What makes the floor
safer takes effect even if it cannot be stored; what lets a robot leave with a load does not.
"""

from collections.abc import Callable

from rclpy.node import Node

from mapf_auction_ros.commands import catalogue, changes
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.recorder import describe_refusal
from mapf_auction_ros.motion.own_values import own_values
from mapf_auction_ros.ros.convert import now_of
from mapf_auction_ros.store.flight.recordings import Recordings
from mapf_auction_ros.store.store import with_caveat


class Handlers:
    def __init__(
        self,
        node: Node,
        fleet: Coordinator,
        save: Callable[[], str],
        supersede: Callable[[str], None],
        recordings: Recordings,
    ) -> None:
        """`save` returns why it failed. `supersede` voids what was published for a robot."""
        self._node, self._fleet, self._save, self._supersede = node, fleet, save, supersede
        self._recordings = recordings

    def cancel(self, command: catalogue.Cancel) -> str:
        self._supersede(command.robot)
        if not (answer := self._fleet.cancel(command.robot)):
            raise InputError("it has no goal", Code.NOTHING_TO_CANCEL)
        return self._stored(answer)

    def cancel_task(self, command: catalogue.CancelTask) -> str:
        return self._stored(self._fleet.cancel_task(command.point))

    def cancel_all(self, _: catalogue.CancelAll) -> str:
        for name in ("", *self._fleet.robots):
            self._supersede(name)
        return self._stored(self._fleet.cancel_all())

    def pause(self, command: catalogue.Pause) -> str:
        self._fleet.pause(command.paused)
        stopped = "robots stop at the ends of their clearances"
        return self._stored(stopped if command.paused else "resumed")

    def stop(self, _: catalogue.Stop) -> str:
        self._fleet.stop()
        return self._stored("every robot is told to stop now, until the fleet is resumed")

    def close_area(self, command: catalogue.CloseArea) -> str:
        self._fleet.close_area(command.name, command.outline, now_of(self._node))
        self._node.get_logger().info(answer := f"area {command.name!r} is closed")
        return self._stored(answer)

    def reopen_area(self, command: catalogue.ReopenArea) -> str:
        if not self._fleet.reopen_area(command.name):
            closed = ", ".join(self._fleet.closed_areas) or "none"
            reason = f"no area is named {command.name!r}; closed: {closed}"
            raise InputError(reason, Code.UNKNOWN_AREA)
        self._node.get_logger().info(answer := f"area {command.name!r} is open again")
        return self._stored(answer)

    def clear_suspicions(self, _: catalogue.ClearSuspicions) -> str:
        return f"suspicions cleared: {self._fleet.clear_suspicions()}"

    def save_recording(self, _: catalogue.SaveRecording) -> str:
        return str(self._recordings.save_on_request())

    def cancel_job(self, command: catalogue.CancelJob) -> str:
        return self._stored(self._fleet.cancel_job(command.id))

    def confirm_job(self, command: catalogue.ConfirmJob) -> str:
        if command.unloaded:
            before = self._fleet.confirm_unloaded(command.id)
            outcome = "unloaded, and its robot takes work again"
        else:
            before = self._fleet.confirm_job(command.id, command.stop)
            outcome = "confirmed" + ("" if command.stop is None else f" at stop {command.stop + 1}")
        if problem := self._save():
            self._fleet.undo(before)
            self._fleet.ask_for_record()
            raise InputError(f"it is not confirmed: {describe_refusal(problem)}", Code.NOT_STORED)
        return f"job {command.id} is {outcome}"

    def _stored(self, answer: str) -> str:
        return with_caveat(answer, self._save())


class ChangeHandlers:
    """For the commands that change the fleet, its jobs and its places while it runs."""

    def __init__(
        self,
        node: Node,
        fleet: Coordinator,
        save: Callable[[], str],
        check_newcomer: Callable[[str, float], None],
        supersede: Callable[[str], None],
    ) -> None:
        self._node, self._fleet, self._save = node, fleet, save
        self._check_newcomer, self._supersede = check_newcomer, supersede

    def add_robot(self, command: changes.AddRobot) -> str:
        self._check_newcomer(command.name, command.radius)
        own = own_values(command.name, vars(command))
        return self._stored(self._fleet.add_robot(command.name, own, now_of(self._node)))

    def remove_robot(self, command: changes.RemoveRobot) -> str:
        return self._replacing(
            command.robot, self._fleet.remove_robot(command.robot, now_of(self._node))
        )

    def take_out(self, command: changes.TakeOut) -> str:
        answer = self._fleet.take_out(command.robot, command.after_job, now_of(self._node))
        return self._replacing(command.robot, answer)

    def keep_robot(self, command: changes.KeepRobot) -> str:
        return self._stored(self._fleet.keep_robot(command.robot))

    def put_back(self, command: changes.PutBack) -> str:
        return self._stored(self._fleet.put_back(command.robot, now_of(self._node)))

    def charge(self, command: changes.Charge) -> str:
        return self._replacing(command.robot, self._fleet.charge(command.robot))

    def set_priority(self, command: changes.SetPriority) -> str:
        return self._stored(self._fleet.set_priority(command.id, command.priority))

    def hold_job(self, command: changes.HoldJob) -> str:
        return self._stored(self._fleet.hold_job(command.id, True))

    def release_job(self, command: changes.ReleaseJob) -> str:
        return self._stored(self._fleet.hold_job(command.id, False))

    def hand_over(self, command: changes.HandOver) -> str:
        load = command.load_at, command.on_board
        return self._stored(self._fleet.hand_over(command.id, command.robot, *load))

    def retry_action(self, command: changes.RetryAction) -> str:
        return self._stored(self._fleet.end_failure(command.id, command.failure, False))

    def skip_action(self, command: changes.SkipAction) -> str:
        return self._stored(self._fleet.end_failure(command.id, command.failure, True))

    def close_place(self, command: changes.ClosePlace) -> str:
        answer = self._fleet.close_place(command.name, command.seconds, now_of(self._node))
        return self._stored(answer)

    def reopen_place(self, command: changes.ReopenPlace) -> str:
        return self._stored(self._fleet.reopen_place(command.name))

    def grant_gate(self, command: changes.GrantGate) -> str:
        grant = not command.withdraw, command.seconds
        return self._fleet.grant_gate(command.name, *grant, now_of(self._node))

    def _replacing(self, robot: str, answer: str) -> str:
        """A goal that was latched for the robot must not come back after a restart."""
        self._supersede(robot)
        return self._stored(answer)

    def _stored(self, answer: str) -> str:
        return with_caveat(answer, self._save())
