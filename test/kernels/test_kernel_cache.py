"""The cache, on a copy of its own modules with two toy kernels, in separate processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mapf_auction_ros import disk
from mapf_auction_ros.kernels import jit, random_numbers

HEADER = "from mapf_auction_ros.kernels.jit import inner, kernel\n"
CALLER = "from mapf_auction_ros.callee import value\n@kernel\ndef answer():\n    return value()\n"
PROGRAM = "from mapf_auction_ros.caller import answer as a; print(a(), len(a.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    root = tmp_path / "mapf_auction_ros"
    (root / "kernels").mkdir(parents=True)
    (root / "__init__.py").touch()
    for name in "jit.py", "cache.py":
        shutil.copy(Path(jit.__file__).with_name(name), root / "kernels")
    shutil.copy(disk.__file__, root)
    (root / "caller.py").write_text(HEADER + CALLER)
    set_value(root, 1)
    return root


def set_value(package, value, file="callee.py"):
    (package / file).parent.mkdir(parents=True, exist_ok=True)
    (package / file).write_text(f"{HEADER}@inner\ndef value():\n    return {value}\n")


def call(package):
    """The kernel's answer, and whether it came from the cache."""
    environment = {**os.environ, "XDG_CACHE_HOME": str(package.parent / "home")}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-B", "-c", PROGRAM]
    output = subprocess.check_output(command, cwd=package.parent, env=environment)
    return tuple(map(int, output.split()))


def test_a_kernel_goes_stale_with_its_callee_and_with_nothing_else(package):
    assert call(package) == (1, 0)
    (package / "unrelated.py").write_text("x = 1\n")
    assert call(package) == (1, 1)
    set_value(package, 2)
    assert call(package) == (2, 0)
    (file,) = package.glob("__pycache__/*.kernel")
    file.write_bytes(file.read_bytes()[:100])
    assert call(package) == (2, 0)


def test_a_kernel_of_the_first_release_is_rebuilt_after_its_decorator_moved(package):
    """That release kept the decorators in `planning`. An upgrade leaves its kernels in place."""
    (package / "planning").mkdir()
    shutil.copy(package / "kernels/cache.py", package / "planning/kernel_cache.py")
    decorators = (package / "kernels/jit.py").read_text()
    old_decorators = decorators.replace("kernels.cache", "planning.kernel_cache")
    (package / "planning/jit.py").write_text(old_decorators)
    (package / "caller.py").write_text(HEADER.replace("kernels", "planning") + CALLER)
    assert [call(package), call(package)] == [(1, 0), (1, 1)]
    (old,) = package.glob("__pycache__/*.kernel")
    (package / "caller.py").write_text(HEADER + CALLER)
    assert [call(package), call(package)] == [(1, 0), (1, 1)]
    assert not old.exists()


@pytest.mark.parametrize(
    ("new_file", "left_at_the_old_name"),
    [
        ("callee/__init__.py", None),
        ("stage/part/callee.py", "from mapf_auction_ros.stage.part.callee import value"),
        ("stage/callee.py", "from mapf_auction_ros.stage import callee\nvalue = callee.value"),
    ],
)
def test_an_unchanged_kernel_follows_its_callee_into_a_sub_package(
    package, new_file, left_at_the_old_name
):
    assert call(package) == (1, 0)
    if left_at_the_old_name:
        (package / "callee.py").write_text(left_at_the_old_name)
    for value in 2, 3:
        set_value(package, value, new_file)
        assert call(package) == (value, 0)


def test_a_left_over_folder_does_not_hide_the_module_of_its_name(package):
    (package / "callee/__pycache__").mkdir(parents=True)
    assert call(package) == (1, 0)
    set_value(package, 2)
    assert call(package) == (2, 0)


def test_an_install_that_cannot_be_written_uses_the_home_cache(package):
    (package / "__pycache__").touch()  # unlike permissions, this stops root too
    assert [call(package), call(package)] == [(1, 0), (1, 1)]


def test_python_cannot_call_an_inner_function():
    random_numbers.draw_lots(random_numbers.new_rng(0), 3)
    with pytest.raises(TypeError, match="only be called from a kernel"):
        random_numbers.random_bits(np.zeros(1, np.uint64))


def test_nothing_compiles_after_the_warm_up():
    program = """
import sys, numpy as np
from mapf_auction_ros.planning.warmup import *
def compiled():
    modules = [m for name, m in sys.modules.items() if name.startswith("mapf_auction_ros")]
    return sum(len(getattr(f, "overloads", ())) for m in modules for f in vars(m).values())
compile_kernels()
before = compiled()
graph = Graph(np.ones((9, 9)).T, np.ones((9, 8)), links=[(0, 80)]).without([40])
for holds in None, np.array([(3, 2, 9), (4, 1, 2)], order="F"):
    for more in {}, dict(straight=1, rotations=0, objective="makespan", auctioneer=min, workers=2):
        options = Options(attempts=np.int32(50), seed=np.uint8(1), at_goal="leave", **more)
        assert solve_graph(graph, np.arange(30), np.arange(80, 50, -1), options, holds).reason == ""
assert compiled() == before
"""
    subprocess.run([sys.executable, "-c", program], check=True)
