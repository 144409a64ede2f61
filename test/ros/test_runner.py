import signal
import time

import pytest

pytest.importorskip("rclpy")


def test_signals_that_keep_coming_do_not_spoil_a_clean_exit(ros):
    """`ros2 launch` adds a SIGINT of its own to the terminal's, and later a SIGTERM."""
    node = ros.start("follower", robots=["a"])
    ros.parameters_of("follower")
    while node.popen.poll() is None:
        node.popen.send_signal(signal.SIGINT)
        node.popen.send_signal(signal.SIGTERM)
        time.sleep(0.002)
    assert node.wait() == 0 and "Traceback" not in node.output
