"""Keep a simulation away from real robots, which may have the same names.

It gets a ROS domain of its own, on this machine only. Nothing here imports ROS.
"""

import atexit
import contextlib
import os
import shlex
import shutil
import socket
import sys
import tempfile
from collections.abc import Mapping, MutableMapping
from pathlib import Path

from mapf_auction_ros.errors import InputError

DOMAINS = range(215, 233)  # seldom chosen by people, and their ports are not ephemeral ones
FIRST_PORT, PORTS_PER_DOMAIN = 7400, 250  # as DDS lays them out
# Kept to one machine, a middleware looks for only 32 processes, and each Nav2 robot is four.
MAX_PROCESSES = 100
# Those that can be kept to one machine. Zenoh, for one, ignores the discovery range.
MIDDLEWARES = ("rmw_fastrtps_cpp", "rmw_cyclonedds_cpp", "rmw_fastrtps_dynamic_cpp")
# Each of these can lead discovery to another host, whatever its range.
WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "ROS2_EASY_MODE",
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
    "GZ_RELAY",
)


def isolate(environment: MutableMapping[str, str], domain: int | None = None, **more: str) -> str:
    """Change the environment, and return the shell line with which another terminal joins in.

    Without a `domain`, an unused one is reserved until this process ends.
    """
    middleware = _middleware(environment)
    if domain is None:
        domain = _reserve_domain(environment)
    is_humble = environment.get("ROS_DISTRO") == "humble"
    wanted = {
        "RMW_IMPLEMENTATION": middleware,
        "ROS_DOMAIN_ID": str(domain),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "SKIP_DEFAULT_XML_FILE": "1",  # Fast DDS would read peers from the working directory
        **more,
    }
    if is_humble:  # which knows no discovery range
        wanted["ROS_LOCALHOST_ONLY"] = "1"
    removed = [name for name in WAYS_OUT if environment.pop(name, None) is not None]
    if middleware == "rmw_cyclonedds_cpp":
        wanted["CYCLONEDDS_URI"] = _cyclone_settings(domain, is_humble)
    elif not is_humble:
        # Not in the line: the file ends with the simulation, whose nodes find a terminal anyway.
        environment[_fast_dds_variable(environment)] = _write_fast_dds_profile(domain)
    environment.update(wanted)
    line = shlex.join(["export", *(f"{name}={value}" for name, value in wanted.items())])
    return f"unset {' '.join(removed)}; {line}" if removed else line


def scratch_folder() -> Path:
    """It lasts as long as this process, and so outlives the nodes that write to it."""
    folder = tempfile.mkdtemp(prefix="mapf-auction-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def scratch_state_file() -> str:
    """For a run that leaves nothing behind. An empty `state_file` means one in ROS_HOME."""
    return str(scratch_folder() / "state.json")


def _middleware(environment: Mapping[str, str]) -> str:
    if (chosen := environment.get("RMW_IMPLEMENTATION", "")) in MIDDLEWARES:
        return chosen
    installed = {
        entry.name
        for prefix in environment.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
        for entry in Path(prefix, "share/ament_index/resource_index/rmw_typesupport").glob("*")
    }
    for name in MIDDLEWARES:
        if name in installed or not installed:  # ROS 2 from pip needs no index
            return name
    raise InputError(
        f"a simulation on {', '.join(sorted(installed))} could reach real robots: "
        "sudo apt install ros-$ROS_DISTRO-rmw-fastrtps-cpp"
    )


def _discovery_ports(domain: int) -> range:
    """One for each process, which takes the next port too. The last domain has room for fewer."""
    first = FIRST_PORT + PORTS_PER_DOMAIN * domain + 10
    return range(first, min(first + 2 * MAX_PROCESSES, 2**16 - 1), 2)


def _cyclone_settings(domain: int, is_humble: bool) -> str:
    """On any interface but the loopback, Cyclone answers a robot that calls this machine."""
    loopback = '<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>'
    limit = f"<MaxAutoParticipantIndex>{len(_discovery_ports(domain))}</MaxAutoParticipantIndex>"
    # Humble chooses the loopback itself, and Cyclone refuses an interface that is named twice.
    return f"{'' if is_humble else loopback}<Discovery>{limit}</Discovery>"


def _fast_dds_variable(environment: Mapping[str, str]) -> str:
    """Version 3 renamed its library and this variable, and each node warns of the old name."""
    prefixes = (environment.get("AMENT_PREFIX_PATH") or sys.prefix).split(os.pathsep)
    is_renamed = any(
        any(Path(prefix).glob(f"{folder}/libfastdds.so*"))
        for prefix in prefixes
        for folder in ("lib", "lib64", "lib/*-linux-gnu")
    )
    return f"{'FASTDDS' if is_renamed else 'FASTRTPS'}_DEFAULT_PROFILES_FILE"


def _write_fast_dds_profile(domain: int) -> str:
    peers = "".join(
        f"<locator><udpv4><address>127.0.0.1</address><port>{port}</port></udpv4></locator>"
        for port in _discovery_ports(domain)
    )
    file = scratch_folder() / "fast_dds.xml"
    file.write_text(
        '<profiles><participant profile_name="simulation" is_default_profile="true"><rtps>'
        f"<builtin><initialPeersList>{peers}</initialPeersList></builtin>"
        "</rtps></participant></profiles>"
    )
    return str(file)


def _reserve_domain(environment: Mapping[str, str]) -> int:
    taken = _domains_in_use()
    with contextlib.suppress(ValueError):
        taken.add(int(environment.get("ROS_DOMAIN_ID", "")))
    for domain in DOMAINS:
        if domain not in taken and _claim(domain):
            return domain
    raise InputError(
        f"the ROS domains for simulations, {DOMAINS[0]} to {DOMAINS[-1]}, are all in use: end one"
    )


def _claim(domain: int) -> bool:
    """An abstract socket's name is a lock that holds across users, and leaves no file."""
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0mapf-auction-domain-{domain}")
    except OSError:
        lock.close()
        return False
    atexit.register(lock.close)
    return True


def _domains_in_use() -> set[int]:
    """By the UDP ports that are open on this machine.

    Those of the `ros2` command do not count, or a terminal that has joined one simulation would
    push the next to another domain.
    """
    domains, tools = set(), _sockets_of_ros2_commands()
    for table in ("/proc/net/udp", "/proc/net/udp6"):
        with contextlib.suppress(OSError):
            for row in map(str.split, Path(table).read_text().splitlines()[1:]):
                port, inode = int(row[1].rpartition(":")[2], 16), row[9]
                if f"socket:[{inode}]" not in tools:
                    domains.add((port - FIRST_PORT) // PORTS_PER_DOMAIN)
    return domains


def _sockets_of_ros2_commands() -> set[str]:
    sockets: set[str] = set()
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):  # it has ended, or is another user's
            words = (process / "cmdline").read_bytes().split(b"\0")
            if b"ros2-daemon" in words or b"ros2" in map(os.path.basename, words[:2]):
                sockets.update(map(os.readlink, (process / "fd").iterdir()))
    return sockets
