"""Random sites with a backlog of jobs, under random faults and restarts.

A site fails on a contact, a broken zone rule, a job that is lost or done twice, or a standstill.
It then leaves a recording in the working directory.
"""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from trials.site_chaos import site_episode

SECONDS = 100  # of faults and new jobs; the open work must then end


def play(seed: int) -> tuple[Counter[str], Counter[str]]:
    with tempfile.TemporaryDirectory() as folder:
        chaos = site_episode(seed, Path(folder))
        chaos.run(SECONDS)
    if chaos.failures:
        chaos.save_recording(file := Path(f"site-{seed}.zip"), ", ".join(chaos.failures))
        print(f"seed {seed}: {dict(chaos.failures)}; replay {file}", file=sys.stderr, flush=True)
    counts = {"sites": 1, "moves": chaos.rehearsal.moves, "jobs": chaos.jobs_done}
    counts |= {"faults and requests": chaos.events.total(), "restarts": chaos.events["restart"]}
    return Counter(counts | {"flat batteries": chaos.flat_batteries}), Counter(set(chaos.failures))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0, help="of the first site")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.processes) as pool:
        results = list(pool.map(play, range(options.seed, options.seed + options.sites)))
    totals, failures = (sum(column, Counter()) for column in zip(*results))
    print(", ".join(f"{count:,} {name}" for name, count in totals.items()))
    print("sites that failed:", dict(failures) or "none")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
