"""Choose the verb, run it, and turn refusals into one line and an exit status."""

import argparse
import importlib
import sys

from mapf_auction_ros.errors import InputError

# Each verb is a module with `add_arguments(parser)` and `run(arguments) -> int`. Only the chosen
# one is imported, which keeps start-up short.
VERBS = {
    "demo": "run the planner and a simulated fleet, and write an animation",
    "plan": "solve one MovingAI instance",
    "validate": "check a saved plan",
    "lattice": "show the lattice that the planner would lay over a map",
    "simulate": "run a lifelong instance in discrete steps",
    "gazebo-world": "write a Gazebo world and its bridge configuration for a map",
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="mapf-auction")
    verbs = parser.add_subparsers(dest="verb", required=True)
    for verb, summary in VERBS.items():
        subparser = verbs.add_parser(verb, help=summary, description=summary)
        if sys.argv[1:2] == [verb]:
            module = importlib.import_module(f"mapf_auction_ros.cli.{verb.replace('-', '_')}")
            module.add_arguments(subparser)
    arguments = parser.parse_args()
    try:
        return int(module.run(arguments))
    except InputError as error:
        print(f"mapf-auction: {error}", file=sys.stderr)
        return 2
