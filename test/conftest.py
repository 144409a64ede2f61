import uuid
from pathlib import Path

import pytest
from ros_graph import RosGraph, private_domain


@pytest.fixture(scope="session")
def shared():
    """The folder of public maps and outside checkers, where it lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the public benchmark data is not beside this checkout")
    return folder


@pytest.fixture(autouse=True)
def ros_home(tmp_path_factory, monkeypatch):
    """What a node keeps under ROS_HOME stays out of the user's, and out of the next test's."""
    folder = tmp_path_factory.getbasetemp() / "ros_homes" / uuid.uuid4().hex
    monkeypatch.setenv("ROS_HOME", str(folder))
    return folder


@pytest.fixture
def without_nav2_msgs(tmp_path, monkeypatch):
    """For the processes that a test starts."""
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['nav2_msgs'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")


@pytest.fixture
def ros(tmp_path):
    """Real nodes on a private DDS domain of this host: see support/ros_graph.py."""
    with private_domain():
        graph = RosGraph(tmp_path)
        yield graph
        graph.close()
