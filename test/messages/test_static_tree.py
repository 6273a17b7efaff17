import itertools
import math

import numpy as np
import pytest

from vector_observer.core.algebra.rotation import IDENTITY, from_euler, rotate
from vector_observer.messages.static_tree import StaticTree

QUARTER_TURN = from_euler(0, 0, math.pi / 2)


def test_siblings_are_joined_through_their_parent():
    tree = StaticTree()
    tree.add("base", "/imu", from_euler(math.pi, 0, 0))
    tree.add("/base", "mag", QUARTER_TURN)
    assert rotate(tree.rotation("imu", "mag"), (1, 0, 0)) == pytest.approx((0, -1, 0))
    assert (tree.parent("imu"), tree.parent("base"), tree.root("mag")) == ("base", None, "base")
    assert tree.rotation("imu", "camera") is None


@pytest.mark.parametrize("rotation", [(0, 0, 0, 0), (math.nan, 0, 0, 0), (1e200, 0, 0, 0)])
def test_a_link_that_is_no_rotation_is_ignored(rotation):
    tree = StaticTree()
    tree.add("base", "imu", rotation)
    assert tree.parent("imu") is None


def test_a_loop_ends():
    tree = StaticTree()
    tree.add("a", "b", IDENTITY)
    tree.add("b", "a", IDENTITY)
    assert tree.root("a") in ("a", "b")


def test_agrees_with_tf2():
    tf2_ros = pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")
    from geometry_msgs.msg import TransformStamped
    from rclpy.time import Time

    random = np.random.default_rng(0)
    tree, buffer = StaticTree(), tf2_ros.Buffer()
    frames = [f"frame{index}" for index in range(8)]
    for index, child in enumerate(frames[1:], 1):
        link = TransformStamped(child_frame_id=child)
        link.header.frame_id = frames[random.integers(index)]
        q = link.transform.rotation
        q.w, q.x, q.y, q.z = rotation = from_euler(*random.uniform(-3, 3, 3))
        v = link.transform.translation
        v.x, v.y, v.z = position = random.uniform(-1, 1, 3).tolist()
        buffer.set_transform_static(link, "test")
        tree.add(link.header.frame_id, child, rotation, position)
    for target, source in itertools.permutations(frames, 2):
        found = buffer.lookup_transform(target, source, Time()).transform
        q, v = found.rotation, found.translation
        assert tree.pose(target, source).position == pytest.approx((v.x, v.y, v.z))
        assert abs(np.dot((q.w, q.x, q.y, q.z), tree.rotation(target, source))) == pytest.approx(1)
