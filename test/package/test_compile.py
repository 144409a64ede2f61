"""Both ways of compiling the kernels ahead of time."""

import subprocess
import sys

# Runs a module as `python -m` does, where ROS cannot be imported, and counts the kernels.
SCRIPT = """
import runpy, sys
from numba.core.dispatcher import Dispatcher

def ready():
    modules = [m for name, m in sys.modules.items() if name.startswith("mapf_auction_ros")]
    kernels = {k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)}
    return {k for k in kernels if k.signatures}

sys.modules["rclpy"] = None
del sys.argv[0]
try:
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
except SystemExit as end:
    assert not end.code
after_the_command = ready()
from mapf_auction_ros.fleet.warmup import compile_all_kernels
compile_all_kernels()
print(len(after_the_command), "of", len(ready()))
"""


def test_every_kernel_is_compiled_without_ros():
    command = [sys.executable, "-c", SCRIPT, "mapf_auction_ros", "compile"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    message, count = result.stdout.splitlines()
    ready, needed = map(int, count.split(" of "))
    assert message.startswith("kernels ready in") and ready == needed > 20
