"""Choose the verb, run it, and turn refusals into one line and an exit status."""

import argparse
import importlib
import importlib.util
import os
import sys
from typing import Any

from mapf_auction_ros.errors import InputError, OutcomeUnknown
from mapf_auction_ros.version import version

# Each verb is a module with `add_arguments(parser)` and `run(arguments) -> int`. Only the chosen
# one is imported, which keeps start-up short.
VERBS = {
    "demo": "run the planner and a simulated fleet, and show them in a browser or an animation",
    "draw": "draw a site on your own map in a browser, with a simulated fleet at work on it",
    "plan": "solve one MovingAI instance",
    "validate": "check a saved plan",
    "lattice": "show the lattice that the planner would lay over a map",
    "size": "simulate fleets of several sizes on a site, to see how many robots it needs",
    "simulate": "run a lifelong instance in discrete steps",
    "send": "give a running fleet a job",
    "status": "show what the robots of a running fleet are doing, and its jobs",
    "cancel": "cancel a job, or what one robot is doing",
    "confirm": "let a job's robot leave the stop at which it waits, or say that it is unloaded",
    "replay": "run a flight recording again without ROS, and print or draw what happened",
    "gazebo-world": "write a Gazebo world and its bridge configuration for a map",
    "compile": "compile every kernel now, so that no first run has to",
}
NODES = {
    "planner": "the planner node",
    "simulator": "the node that plays a fleet and referees it",
    "follower": "the node that turns clearances into cmd_vel",
    "nav2-adapter": "the node that feeds clearances to Nav2",
    "web": "the node that serves the operator's page and the JSON API",
}
# Modules of the ros layer, each with `create_node()`.
NODE_MODULES = {
    "planner": "planner.node",
    "simulator": "simulator.node",
    "follower": "drivers.follower",
    "nav2-adapter": "drivers.nav2_adapter",
    "web": "web.node",
}


def main() -> int:
    try:
        return _dispatch(sys.argv[1:])
    except (InputError, OutcomeUnknown) as error:
        print(f"mapf-auction: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`; Python would complain again when it flushes
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _dispatch(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="mapf-auction")
    own_version = version() if "--version" in words else ""  # it reads every file
    parser.add_argument("--version", action="version", version=f"%(prog)s {own_version}")
    verbs = parser.add_subparsers(dest="verb", required=True, metavar="COMMAND")
    chosen = words[0] if words else ""
    module_name = chosen.replace("-", "_")
    changes: dict[str, Any] = {}
    if chosen not in VERBS | NODES:  # their definitions take a while to import
        changes = importlib.import_module("mapf_auction_ros.cli.change_verbs").CHANGE_VERBS
    summaries = {verb: change.summary for verb, change in changes.items()}
    for verb, summary in (VERBS | summaries | NODES).items():
        subparser = verbs.add_parser(verb, help=summary, description=summary)
        if verb in NODES:
            subparser.add_argument(
                "--ros-args", nargs=argparse.REMAINDER, help="as for any node: -p name:=value ..."
            )
        elif verb == chosen:
            module = changes.get(verb) or importlib.import_module(
                f"mapf_auction_ros.cli.verbs.{module_name}"
            )
            module.add_arguments(subparser)
    # argparse would trip over the `--` that may end ROS arguments.
    own = words[: words.index("--ros-args")] if chosen in NODES and "--ros-args" in words else words
    arguments = parser.parse_args(own)
    if chosen in (*NODES, *changes, "demo", "draw", "send", "status", "cancel", "confirm"):
        _require_ros(chosen)
    if chosen not in NODES:
        return int(module.run(arguments))
    from mapf_auction_ros.ros.runner import run_node

    # Its imports take seconds, so they wait until the runner handles Ctrl-C.
    node_module = f"mapf_auction_ros.ros.{NODE_MODULES[chosen]}"
    return run_node(lambda: importlib.import_module(node_module).create_node(), words)


def _require_ros(verb: str) -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError(
            f"{verb} needs ROS 2: source your installation, or install this package again "
            'with its extra, as in pip install ".[ros]"'
        )
