import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.poses.frames import FrameTree, Link, Transform


def since(time):
    return lambda link: link.stamp >= time


def matrix(transform):
    result = np.eye(4)
    result[:3, :3] = Rotation.from_quat(transform.rotation).as_matrix()
    result[:3, 3] = transform.translation
    return result


def test_a_lookup_between_any_two_frames_agrees_with_matrices():
    rng, tree, in_root = np.random.default_rng(0), FrameTree(), {"0": np.eye(4)}
    for child in range(1, 12):
        parent = str(rng.integers(child))
        transform = Transform.checked(tuple(rng.normal(size=3)), tuple(rng.normal(size=4)))
        tree.update(str(child), Link(parent, transform, None))
        in_root[str(child)] = in_root[parent] @ matrix(transform)
    for target in in_root:
        for source in in_root:
            expected = np.linalg.inv(in_root[target]) @ in_root[source]
            assert matrix(tree.lookup(target, source, since(0))) == pytest.approx(expected)


@pytest.fixture
def tree():
    tree = FrameTree()
    tree.update("odom", Link("map", Transform.planar(1, 2, math.pi / 2), 5.0))
    tree.update("footprint", Link("odom", Transform.planar(3, 0, 0.5), 9.0))
    tree.update("base", Link("footprint", Transform((0, 0, 0.1)), None))
    return tree


def test_a_pose_on_the_floor(tree):
    assert tree.lookup("map", "base", since(5)).on_floor() == pytest.approx(
        (1, 5, math.pi / 2 + 0.5)
    )


def test_a_frame_moves_with_its_nearest_link_that_is_not_static(tree):
    assert [tree.moving_frame(f) for f in ("base", "odom", "map")] == ["footprint", "odom", None]


def test_only_an_old_link_on_the_way_is_refused(tree):
    with pytest.raises(InputError, match="from 'odom' to 'map' is out of date"):
        tree.lookup("map", "base", since(6))
    assert tree.lookup("odom", "base", since(6)).on_floor() == pytest.approx((3, 0, 0.5))


def test_unconnected_frames_and_loops_are_refused(tree):
    tree.update("a", Link("b", Transform(), 9.0))
    tree.update("b", Link("a", Transform(), 9.0))
    for frame in ("a", "unheard_of"):
        with pytest.raises(InputError, match=f"no transform from '{frame}' to 'map'"):
            tree.lookup("map", frame, since(0))


def test_nan_is_refused():
    with pytest.raises(InputError, match="NaN"):
        Transform.checked((0, 0, 0), (0, 0, math.nan, 1))
