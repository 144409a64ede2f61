import subprocess
import sys
from pathlib import Path

BENCHMARKS = Path(__file__).resolve().parents[2] / "benchmarks"
SCRIPT = """
import sys
from pathlib import Path
from numba.core.dispatcher import Dispatcher
from mapf_auction_ros.fleet.batch import plan_batch
from mapf_auction_ros.fleet.warmup import compile_all_kernels
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.poses import GoalPose
sys.path.append(sys.argv[2])
from trials.chaos import run_episode

def loaded():
    modules = [m for name, m in sys.modules.items() if name.startswith("mapf_auction_ros")]
    kernels = [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]
    return {(k.__name__, str(signature)) for k in kernels for signature in k.signatures}

compile_all_kernels()
before = loaded()
lattice = build_lattice(Floor(warehouse_map(), 0.22), 0.1)
for planning in ("whole", "rolling"):
    rehearsal = run_episode(lattice, 1, 12, 40, planning, Path(sys.argv[1], planning))[0].rehearsal
run_episode(lattice, 1, 9, 30, "whole", Path(sys.argv[1], "mixed"), "lanes", (0.14, 0.36))
rehearsal.show(lattice.restricted_to(lattice.floor))
spots = [GoalPose(*spot, None) for spot in rehearsal.world.positions()[:4]]
plan_batch(rehearsal.fleet.terrain, rehearsal.fleet.settings, spots, spots[::-1])
print(len(before), *sorted(loaded() - before), sep="\\n")
"""


def test_nothing_is_compiled_after_the_warm_up(tmp_path):
    count, *late = subprocess.check_output(
        [sys.executable, "-c", SCRIPT, tmp_path, BENCHMARKS], text=True
    ).splitlines()
    assert int(count) > 20 and late == []
