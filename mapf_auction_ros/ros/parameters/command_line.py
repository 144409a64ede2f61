"""Parameters on a node's command line. Nothing here imports ROS."""

import json
from collections.abc import Mapping, Sequence


def parameter_flags(parameters: Mapping[str, object]) -> list[str]:
    """JSON is YAML in which text stays text, even with a colon or a # in it."""
    rules = (f"{key}:={json.dumps(value, ensure_ascii=False)}" for key, value in parameters.items())
    return [word for rule in rules for word in ("-p", rule)]


def typed_parameters(argv: Sequence[str]) -> list[str]:
    """The `-p` flags alone, for a node's `cli_args`, which outrank the process's arguments.

    Among those, ROS 2 files a `-p` under `/**`, where any later section of a file overrules it.
    """
    flags, is_for_ros, words = ["--ros-args"], False, iter(argv)
    for word in words:
        if word in ("--ros-args", "--"):
            is_for_ros = word == "--ros-args"
        elif is_for_ros and word in ("-p", "--param"):
            flags += [word, next(words, "")]
    return flags
