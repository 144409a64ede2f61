"""Imports run one way, form no cycle, and are all declared."""

import ast
import configparser
import graphlib
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = "mapf_auction_ros"
LAYERS = [
    "errors",
    "settings",
    "kernels",
    "planning",
    "maps",
    "driving",
    "fleet",
    "sim",
    "ros",
    "cli",
]
# Import name: (name on PyPI, rosdep key). Every other outside import is a ROS package.
LIBRARIES = {
    "matplotlib": ("matplotlib", "python3-matplotlib"),
    "mpl_toolkits": ("matplotlib", "python3-matplotlib"),
    "numba": ("numba", "python3-numba"),
    "llvmlite": ("numba", "python3-numba"),
    "numpy": ("numpy", "python3-numpy"),
    "PIL": ("pillow", "python3-pil"),
    "scipy": ("scipy", "python3-scipy"),
    "yaml": ("pyyaml", "python3-yaml"),
}
GENERATED = (f"{PACKAGE}.msg", f"{PACKAGE}.srv", f"{PACKAGE}.action")
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / PACKAGE).rglob("*.py")
}


def imports_of(path):
    """The modules that a file imports, in functions too."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                found.add(name if name in FILES or name in GENERATED else node.module)
    return found


IMPORTS = {module: imports_of(path) for module, path in FILES.items()}


def outside(imports):
    return {name.split(".")[0] for name in imports} - sys.stdlib_module_names - {PACKAGE}


def modules_of(layer):
    return [module for module in FILES if module.split(".")[1] == layer]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_none_above_it(layer):
    above = tuple(f"{PACKAGE}.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :])
    assert modules_of(layer)
    assert not [(m, i) for m in modules_of(layer) for i in IMPORTS[m] if i.startswith(above)]


def test_every_sub_package_is_a_layer():
    assert {module.split(".")[1] for module in FILES if module.count(".") > 1} <= set(LAYERS)


def test_only_the_ros_layer_imports_ros():
    for module in FILES.keys() - modules_of("ros"):
        assert outside(IMPORTS[module]) <= LIBRARIES.keys(), module
        assert not IMPORTS[module] & set(GENERATED), module


def test_there_is_no_import_cycle():
    graphlib.TopologicalSorter(IMPORTS).prepare()


def test_package_xml_lists_what_is_imported():
    launch_files = [imports_of(path) for path in (ROOT / "launch").glob("*.py")]
    imported = outside(set().union(*IMPORTS.values(), *launch_files))
    keys = {LIBRARIES[name][1] if name in LIBRARIES else name for name in imported}
    manifest = ElementTree.parse(ROOT / "package.xml").getroot()
    listed = {entry.text for entry in manifest if entry.tag in ("depend", "exec_depend")}
    # Run as programs, or needed by the generated interfaces.
    not_imported = {"ros2launch", "rviz2", "rosidl_default_runtime", "std_msgs"}
    assert listed == keys | not_imported


def test_setup_cfg_lists_what_is_imported():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    listed = set(re.findall(r"^[\w-]+", setup["options"]["install_requires"], re.MULTILINE))
    imported = outside(set().union(*IMPORTS.values())) & LIBRARIES.keys()
    assert listed == {LIBRARIES[name][0] for name in imported}
