"""Run a node until Ctrl-C, and end it cleanly."""

import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.humble import PASSES_MESSAGE_INFO, MessageInfoExecutor

LONGEST_TEARDOWN = 3.0  # seconds
SIGNALS = (signal.SIGINT, signal.SIGTERM)
# These would end the process with no last word, unless it was started to ignore them, as by nohup.
# Those of a crash are left out: Python cannot run a handler for them.
OTHER_ENDINGS = (
    *(signal.SIGHUP, signal.SIGQUIT, signal.SIGABRT, signal.SIGUSR1, signal.SIGUSR2),
    *(signal.SIGALRM, signal.SIGVTALRM, signal.SIGPROF, signal.SIGXCPU, signal.SIGIO),
    *(signal.SIGPWR, signal.SIGSYS, signal.SIGTRAP, *range(signal.SIGRTMIN, signal.SIGRTMAX + 1)),
)
SUSPENSIONS = (signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU)


class MustEndError(InputError):
    """Raised in a callback, it ends the node as a refusal at its start would."""


def end_when_suspended() -> None:
    """For a node whose robots would drive on with their last command, as after Ctrl-Z."""
    for number in SUSPENSIONS:
        signal.signal(number, signal.getsignal(signal.SIGTERM))


def make_executor() -> Executor:
    """The events executor costs a fifth of the CPU with a large fleet; older rclpy lacks it."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor() if PASSES_MESSAGE_INFO else MessageInfoExecutor()
    return EventsExecutor()


def run_node(create_node: Callable[[], Node], argv: list[str] | None = None) -> int:
    """Spin the node and return the exit status. Its `close()`, if any, may still publish."""
    interrupted = threading.Event()
    endings = [*SIGNALS, *(n for n in OTHER_ENDINGS if signal.getsignal(n) is signal.SIG_DFL)]
    for number in endings:
        signal.signal(number, lambda *_: interrupted.set())
    try:
        return _run(create_node, argv, interrupted)
    finally:
        # As Python exits it drops its handlers, and a second signal would then kill the process.
        for number in endings:
            signal.signal(number, signal.SIG_IGN)


def _run(
    create_node: Callable[[], Node], argv: list[str] | None, interrupted: threading.Event
) -> int:
    try:
        # rclpy's own handlers would shut the context down before a last message could go out.
        rclpy.init(args=argv, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f"mapf-auction: {str(error).splitlines()[0]}", file=sys.stderr)
        return 2
    try:
        node = create_node()
    except InputError as error:
        print(f"mapf-auction: {error}", file=sys.stderr)
        rclpy.shutdown()
        return 2
    executor = make_executor()
    executor.add_node(node)
    status = 0
    while not interrupted.is_set() and not status:
        try:
            executor.spin_once(timeout_sec=0.1)
        except MustEndError as error:
            print(f"mapf-auction: {error}", file=sys.stderr)
            status = 2
        except Exception:  # a node never dies of a message
            node.get_logger().error(traceback.format_exc(), throttle_duration_sec=1.0)
    if hasattr(node, "close"):
        node.close()
    # DDS tells its peers of each topic that goes, which for a large fleet outlasts the patience of
    # `ros2 launch`. Everything has been saved and sent by now.
    deadline = threading.Timer(LONGEST_TEARDOWN, os._exit, [status])
    deadline.daemon = True
    deadline.start()
    executor.remove_node(node)
    executor.shutdown()
    node.destroy_node()
    rclpy.shutdown()
    deadline.cancel()
    return status
