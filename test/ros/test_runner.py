import signal
import time
from pathlib import Path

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


def test_ctrl_c_while_a_node_is_still_loading_ends_it_cleanly(ros):
    node = ros.start("simulator", robots=["a"])
    libraries = Path(f"/proc/{node.popen.pid}/maps")
    ros.spin_until(lambda: "llvmlite" in libraries.read_text(), "Numba to be loaded")
    assert node.stop() == 0 and "Traceback" not in node.output
