"""The environment that keeps a simulation away from real robots."""

import secrets
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros import isolation
from mapf_auction_ros.ros.isolation import WAYS_OUT, isolate

HOLD_A_PORT = """
import socket, sys
held = socket.socket(type=socket.SOCK_DGRAM)
held.bind(("127.0.0.1", 0))
print(held.getsockname()[1], flush=True)
sys.stdin.read()
"""


def domain_of(**environment):
    isolate(environment)
    return int(environment["ROS_DOMAIN_ID"])


@pytest.fixture
def two_domains(monkeypatch):
    """Beyond any port, so nothing on this machine uses them."""
    first = 1000 + 2 * secrets.randbelow(10**9)
    monkeypatch.setattr(isolation, "DOMAINS", range(first, first + 2))
    return isolation.DOMAINS


@pytest.mark.parametrize("middleware", isolation.MIDDLEWARES)
def test_the_printed_line_makes_of_a_shell_what_the_simulation_got(middleware):
    before = dict.fromkeys(WAYS_OUT, "the real fleet") | {"ROS_DOMAIN_ID": "7", "KEPT": "yes"}
    before["RMW_IMPLEMENTATION"] = middleware
    after = dict(before)
    line = isolate(after, 220, GZ_PARTITION="a b")
    assert "the real fleet" not in after.values()
    assert (after["ROS_DOMAIN_ID"], after["ROS_AUTOMATIC_DISCOVERY_RANGE"]) == ("220", "LOCALHOST")
    printed = subprocess.check_output(["/bin/sh", "-c", f"{line}; env"], env=before, text=True)
    shell = dict(row.split("=", 1) for row in printed.splitlines())
    lasting = {name: value for name, value in after.items() if not name.endswith("_PROFILES_FILE")}
    assert {name: shell[name] for name in shell.keys() & {*before, *after}} == lasting


def test_the_shells_own_domain_is_never_chosen(two_domains):
    assert domain_of(ROS_DOMAIN_ID=str(two_domains[0])) == two_domains[1]


def test_each_simulation_has_a_domain_to_itself(two_domains):
    assert [domain_of(), domain_of(ROS_DOMAIN_ID="nonsense")] == list(two_domains)
    with pytest.raises(InputError, match="all in use"):
        domain_of()


@pytest.mark.parametrize(("program", "skipped"), [("planner", 1), ("ros2", 0)])
def test_a_domain_with_nodes_on_it_is_passed_over(
    two_domains, monkeypatch, tmp_path, program, skipped
):
    (tmp_path / program).write_text(HOLD_A_PORT)
    command = [sys.executable, tmp_path / program]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        monkeypatch.setattr(isolation, "PORTS_PER_DOMAIN", 0.5)  # so that no port is the second's
        monkeypatch.setattr(isolation, "_discovery_ports", lambda _: range(0))
        port = int(holder.stdout.readline())
        monkeypatch.setattr(isolation, "FIRST_PORT", port - two_domains[0] / 2)
        assert domain_of() == two_domains[skipped]


def with_middlewares(prefix, *names, **environment):
    index = prefix / "share/ament_index/resource_index/rmw_typesupport"
    index.mkdir(parents=True)
    for name in names:
        (index / name).touch()
    return environment | {"AMENT_PREFIX_PATH": str(prefix)}


@pytest.mark.parametrize(
    ("chosen", "installed", "used"),
    [
        ("rmw_zenoh_cpp", ["rmw_zenoh_cpp", "rmw_fastrtps_cpp"], "rmw_fastrtps_cpp"),
        ("", ["rmw_zenoh_cpp", "rmw_cyclonedds_cpp"], "rmw_cyclonedds_cpp"),
        ("rmw_cyclonedds_cpp", ["rmw_fastrtps_cpp", "rmw_cyclonedds_cpp"], "rmw_cyclonedds_cpp"),
        ("", [], "rmw_fastrtps_cpp"),
    ],
)
def test_the_middleware_is_one_that_stays_on_this_machine(tmp_path, chosen, installed, used):
    environment = with_middlewares(tmp_path, *installed, RMW_IMPLEMENTATION=chosen)
    isolate(environment, 220)
    assert environment["RMW_IMPLEMENTATION"] == used


def test_with_no_such_middleware_it_refuses(tmp_path):
    with pytest.raises(InputError, match="rmw_zenoh_cpp could reach real robots: sudo apt install"):
        isolate(with_middlewares(tmp_path, "rmw_zenoh_cpp"), 220)


def test_humble_is_kept_to_this_machine_in_its_own_way():
    assert "ROS_LOCALHOST_ONLY=1" in isolate({"ROS_DISTRO": "humble"}, 220)


@pytest.mark.parametrize("library", ["fastrtps", "fastdds"])
@pytest.mark.parametrize(("domain", "first", "last"), [(215, 61160, 61358), (232, 65410, 65534)])
def test_fast_dds_looks_for_many_processes_on_this_machine(tmp_path, library, domain, first, last):
    (tmp_path / "lib").mkdir()
    (tmp_path / f"lib/lib{library}.so").touch()
    environment = {"AMENT_PREFIX_PATH": str(tmp_path)}
    isolate(environment, domain)
    (variable,) = environment.keys() & WAYS_OUT
    assert variable == f"{library.upper()}_DEFAULT_PROFILES_FILE"
    peers = ElementTree.parse(environment[variable]).findall(".//initialPeersList//udpv4")
    assert {peer.findtext("address") for peer in peers} == {"127.0.0.1"}
    assert [int(peer.findtext("port")) for peer in peers] == list(range(first, last + 1, 2))


@pytest.mark.parametrize(("release", "interfaces"), [("jazzy", ["127.0.0.1"]), ("humble", [])])
def test_cyclone_has_room_for_many_processes_and_one_loopback(release, interfaces):
    environment = {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp", "ROS_DISTRO": release}
    isolate(environment, 220)
    settings = ElementTree.fromstring(f"<Domain>{environment['CYCLONEDDS_URI']}</Domain>")
    assert [named.get("address") for named in settings.iter("NetworkInterface")] == interfaces
    assert settings.findtext("Discovery/MaxAutoParticipantIndex") == "100"
