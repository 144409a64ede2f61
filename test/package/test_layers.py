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
LAYERS = ["kernels", "planning", "maps", "motion", "driving", "fleet", "store"]
LAYERS += ["commands", "sim", "web", "ros", "cli"]
MOST_FILES = 15
# What `ros/`, `sim/` and `cli/` may use of the coordinator's parts, besides `fleet.model`.
FRONT_DOOR = {"fleet.planners.snapshot", "fleet.world.notes", "fleet.world.surveyor"}
FRONT_DOOR |= {"fleet.planners.round", "fleet.world.terrain", "fleet.reporting.view"}
FRONT_DOOR |= {"fleet.world.site_check", "fleet.world.reach", "fleet.reporting.site_effects"}
# Import name: (name on PyPI, rosdep key). Every other outside import is a ROS package.
LIBRARIES = {
    "aiohttp": ("aiohttp", "python3-aiohttp"),
    "fastjsonschema": ("fastjsonschema", "python3-fastjsonschema"),
    "matplotlib": ("matplotlib", "python3-matplotlib"),
    "mpl_toolkits": ("matplotlib", "python3-matplotlib"),
    "numba": ("numba", "python3-numba"),
    "llvmlite": ("numba", "python3-numba"),
    "numpy": ("numpy", "python3-numpy"),
    "PIL": ("pillow", "python3-pil"),
    "prometheus_client": ("prometheus-client", "python3-prometheus-client"),
    "ruamel": ("ruamel.yaml", "python3-ruamel.yaml"),
    "scipy": ("scipy", "python3-scipy"),
    "tqdm": ("tqdm", "python3-tqdm"),
    "yaml": ("pyyaml", "python3-yaml"),
}
OPTIONAL = {"map_msgs", "nav2_msgs"}  # rosdep would fail wherever one is not released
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


def folder_of(module):
    """As the docstrings write it, such as fleet.rounds; empty for the package's own files."""
    return ".".join(module.split(".")[1:-1])


FOLDERS = sorted({folder_of(module) for module in FILES} - {""})


def imported_by(folder):
    imports = (IMPORTS[module] for module in FILES if folder_of(module) == folder)
    return set().union(*imports) & FILES.keys()


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_what_its_docstring_says(folder):
    docstring = ast.get_docstring(ast.parse(FILES[f"{PACKAGE}.{folder}.__init__"].read_text()))
    purpose, listed = docstring.split("May import:")
    used = {folder_of(module) for module in imported_by(folder)} - {folder, ""}
    assert purpose.strip()
    assert set(re.findall(r"\w+(?:\.\w+)*", listed)) - {"nothing"} == used


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_is_short_and_imports_no_layer_above_its_own(folder):
    allowed = ["", *LAYERS[: LAYERS.index(folder.split(".")[0]) + 1]]
    assert [m for m in imported_by(folder) if folder_of(m).split(".")[0] not in allowed] == []
    assert sum(folder_of(module) == folder for module in FILES) <= MOST_FILES


def test_the_files_that_every_layer_may_import_use_none():
    shared = {m for m in FILES if not folder_of(m) and not re.search("__|api", m)}
    assert not [(m, i) for m in shared for i in IMPORTS[m] & FILES.keys() if i not in shared]


def test_a_robots_own_code_and_the_coordinator_know_nothing_of_each_other():
    assert not [m for m in modules_of("fleet") if IMPORTS[m] & set(modules_of("driving"))]


def test_outside_callers_use_no_part_of_the_coordinator():
    """Its attributes are private too, which ruff enforces."""
    outsiders = [m for layer in LAYERS[LAYERS.index("store") + 1 :] for m in modules_of(layer)]
    used = {name.removeprefix(f"{PACKAGE}.") for module in outsiders for name in IMPORTS[module]}
    assert {name for name in used if re.match(r"fleet\.(?!model)\w+\.", name)} == FRONT_DOOR


def test_only_the_ros_layer_imports_ros():
    for module in FILES.keys() - modules_of("ros"):
        assert outside(IMPORTS[module]) <= LIBRARIES.keys(), module
        assert not IMPORTS[module] & set(GENERATED), module


def test_there_is_no_import_cycle():
    graphlib.TopologicalSorter(IMPORTS).prepare()


def test_the_coordinators_folders_import_one_way():
    folders = [folder for folder in FOLDERS if folder.startswith(("fleet", "store"))]
    imports = {one: {folder_of(m) for m in imported_by(one)} - {one} for one in folders}
    graphlib.TopologicalSorter(imports).prepare()


def test_each_field_of_a_robot_is_written_by_its_owner_alone():
    robot = ast.parse(FILES[f"{PACKAGE}.fleet.model.robot"].read_text())
    owners = {
        field.target.id: owner[1]
        for part in robot.body
        if isinstance(part, ast.ClassDef)
        if (owner := re.search(r"Only `(\w+)", ast.get_docstring(part) or ""))
        for field in part.body
        if isinstance(field, ast.AnnAssign)
    }
    writes = {
        (node.attr, module.split(".")[2])
        for module in modules_of("fleet")
        for node in ast.walk(ast.parse(FILES[module].read_text()))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if node.attr in owners and ast.unparse(node.value) in ("robot", "other", "one")
    }
    assert writes == set(owners.items())


def test_package_xml_lists_what_is_imported():
    launch_files = [imports_of(path) for path in (ROOT / "launch").glob("*.py")]
    imported = outside(set().union(*IMPORTS.values(), *launch_files))
    keys = {LIBRARIES[name][1] if name in LIBRARIES else name for name in imported}
    manifest = ElementTree.parse(ROOT / "package.xml").getroot()
    listed = {entry.text for entry in manifest if entry.tag in ("depend", "exec_depend")}
    # Run as programs, or needed by the generated interfaces.
    not_imported = {"ros2launch", "rosidl_default_runtime"}
    assert listed == (keys | not_imported) - OPTIONAL


def test_optional_packages_are_imported_only_where_they_are_used():
    for module, path in FILES.items():
        top = [n for n in ast.parse(path.read_text()).body if isinstance(n, ast.ImportFrom)]
        assert not outside(n.module for n in top) & (OPTIONAL | {"tf2_msgs"}), module


def test_setup_cfg_lists_what_is_imported():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    listed = set(re.findall(r"^[\w.-]+", setup["options"]["install_requires"], re.MULTILINE))
    imported = outside(set().union(*IMPORTS.values())) & LIBRARIES.keys()
    assert listed == {LIBRARIES[name][0] for name in imported}
