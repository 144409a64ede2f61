"""Every public name is a promise. Add lines to public_names.txt; never change or remove one."""

import argparse
import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import pytest
import yaml

import mapf_auction_ros
from mapf_auction_ros.cli.main import NODES, VERBS

ROOT = Path(__file__).resolve().parents[2]
BUILT_IN = re.compile(r"parameter|rosout|type_description|/_|/tf|map_msgs/|mapf_auction_ros/")


def pinned(kind):
    lines = Path(__file__).with_name("public_names.txt").read_text().splitlines()
    return {line.removeprefix(f"{kind} ") for line in lines if line.startswith(f"{kind} ")}


def python_names():
    for name in mapf_auction_ros.__all__:
        value = getattr(mapf_auction_ros, name)
        yield name
        if dataclasses.is_dataclass(value):
            members = [field.name for field in dataclasses.fields(value)] + dir(value)
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
        elif inspect.isfunction(value):
            for position, argument in enumerate(inspect.signature(value).parameters):
                yield f"{name} argument {position} {argument}"


def command_names():
    yield from NODES
    yield from VERBS
    for verb in VERBS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(
            f"mapf_auction_ros.cli.verbs.{verb.replace('-', '_')}"
        ).add_arguments(parser)
        yield from (
            f"{verb} {flag}" for flag in set(re.findall(r"--[a-z-]+", parser.format_usage()))
        )


def parameter_names():
    """test_config.py checks these files against the running nodes."""
    for file in (ROOT / "config" / name for name in ("fleet.yaml", "simulator.yaml")):
        uncommented = re.sub(r"(?m)^( +)# (\w+: )", r"\1\2", file.read_text())
        for section, body in yaml.safe_load(uncommented).items():
            for name in body["ros__parameters"]:
                yield f"{section} {name}"
                if section == "/**":  # it may once have been one node's alone, and still reaches it
                    yield from (old for old in pinned("parameter") if old.endswith(f" {name}"))


def interface_names():
    for folder in ("msg", "srv", "action"):
        for file in (ROOT / folder).iterdir():
            lines = (" ".join(line.split("#")[0].split()) for line in file.read_text().splitlines())
            for position, line in enumerate(filter(None, lines)):
                yield f"{file.name} {position} {line}"


@pytest.mark.parametrize("names", [python_names, command_names, parameter_names, interface_names])
def test_names_are_as_pinned(names):
    assert set(names()) == pinned(names.__name__.removesuffix("_names"))


def graph_names(ros, node):
    for role in ("publisher", "subscriber", "service"):
        for name, (kind,) in getattr(ros.node, f"get_{role}_names_and_types_by_node")(node, "/"):
            if not BUILT_IN.search(name + kind):
                yield f"{node} {role} {name} {kind}"


def test_topics_and_services_are_as_pinned(ros):
    """The typed ones, which only a colcon build has, are used by name in their own tests."""
    nodes = {
        "planner": {},
        "follower": {},
        "simulator": {"publish_clock": True, "drive": "cmd_vel"},
    }
    for node, parameters in nodes.items():
        ros.start(node, robots=["r"], robot_radius=0.22, **parameters)
    for node in nodes:
        ros.set_parameter(node, "robots", ["r"])
    ros.spin_until(lambda: nodes.keys() <= set(ros.node.get_node_names()), "the nodes' names")

    def found():
        return {name for node in nodes for name in graph_names(ros, node)}

    ros.spin_until(lambda: found() >= pinned("graph"), "the pinned topics")
    assert found() == pinned("graph")
