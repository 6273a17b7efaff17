"""TF: what static TF says about the sensors' mounting, and the broadcast of the attitude."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from vector_observer.core.algebra.rotation import IDENTITY, Quaternion, conjugate, multiply
from vector_observer.messages import cdr
from vector_observer.messages.static_tree import StaticTree, tf_name
from vector_observer.ros import qos
from vector_observer.ros.settings import Settings

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None
try:
    from tf2_ros import TransformBroadcaster
except ImportError:
    TransformBroadcaster = None


class Transforms:
    """Listens to /tf_static only: /tf at IMU rate would cost more than all the rest of the node."""

    def __init__(self, node: Node, settings: Settings, on_static: Callable[[], None]) -> None:
        self._node = node
        self._settings = settings
        self._on_static = on_static
        self.tree = StaticTree()
        self.publisher: Any = None
        self.problems: dict[str, str] = {}
        self.active = False  # whether `broadcast` has all that it needs
        self._broadcaster: Any = None
        self._message = TransformStamped()
        self._parent = self._child = ""
        self._reverse = False
        self._mounting: Quaternion | None = IDENTITY  # from base_frame's axes to the IMU's
        self._said_missing = False
        if TFMessage is not None:
            latched = QoSProfile(depth=qos.DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            node.create_subscription(TFMessage, "/tf_static", self._receive_static, latched)

    def configure(self, imu_frame: str | None) -> None:
        """Follow the settings, the static links and the IMU's frame (None: not yet known)."""
        sensor = tf_name(imu_frame or "") or cdr.DEFAULT_FRAME
        body = tf_name(self._settings["base_frame"]) or sensor
        fixed = tf_name(self._settings["fixed_frame"])
        self._reverse = self._settings["reverse_tf"]
        self._parent, self._child = (body, fixed) if self._reverse else (fixed, body)
        self._message.header.frame_id = self._parent
        self._message.child_frame_id = self._child
        self._mounting = IDENTITY if body == sensor else self.tree.rotation(sensor, body)
        self.problems = {}
        self.active = self._settings["publish_tf"] and self._advertise()
        if imu_frame is None:
            return
        if self._mounting is None:
            self.active = False
            self.problems["no_base_frame"] = (
                f"no static transform joins base_frame '{body}' and the IMU's frame '{sensor}', "
                "so there is no TF or pose: publish one on /tf_static, or clear base_frame"
            )
        elif self.active and fixed in ("", body):
            self.active = False
            self.problems["bad_fixed_frame"] = (
                f"no TF is sent from '{fixed}' to '{body}': set fixed_frame to another frame"
            )
        elif self.active:
            self._check_broadcast(imu_frame, fixed)

    def body_attitude(self, attitude: Quaternion) -> Quaternion | None:
        """The attitude of base_frame, given the IMU's; None while their mounting is unknown."""
        if self._mounting is IDENTITY:
            return attitude
        return self._mounting and multiply(attitude, self._mounting)

    def broadcast(self, stamp: int, body_attitude: Quaternion) -> None:
        w, x, y, z = conjugate(body_attitude) if self._reverse else body_attitude
        if self._broadcaster is None:
            self.publisher.publish(cdr.encode_tf(stamp, self._parent, self._child, (x, y, z, w)))
            return
        time, rotation = self._message.header.stamp, self._message.transform.rotation
        time.sec, time.nanosec = divmod(stamp, 1_000_000_000)
        rotation.w, rotation.x, rotation.y, rotation.z = w, x, y, z
        self._broadcaster.sendTransform(self._message)

    def _advertise(self) -> bool:
        if self.publisher is not None:
            return True
        if TransformBroadcaster is not None:
            self._broadcaster = TransformBroadcaster(self._node)
            self.publisher = self._broadcaster.pub_tf
        elif TFMessage is not None:
            self.publisher = self._node.create_publisher(TFMessage, "/tf", qos.DEPTH)
        elif not self._said_missing:
            self._said_missing = True
            self._node.get_logger().warning(
                "neither tf2_ros nor tf2_msgs is installed, so the node runs without TF: "
                "install tf2_ros, or set publish_tf to false"
            )
        return self.publisher is not None

    def _check_broadcast(self, imu_frame: str, fixed: str) -> None:
        if not imu_frame:
            self.problems["no_frame_id"] = (
                f"the IMU's messages have no frame_id, so TF calls it '{cdr.DEFAULT_FRAME}': "
                "set one in the driver, or set publish_tf to false"
            )
        if other := self.tree.parent(self._child):
            root = self.tree.root(self._child)
            if self._reverse or root == fixed:
                remedy = "choose another fixed_frame"
            else:
                remedy = f"set base_frame to '{root}' to broadcast for that frame instead"
            self.problems["second_tf_parent"] = (
                f"'{self._child}' already has the static parent '{other}', and a second parent "
                f"splits the TF tree: {remedy}, or set publish_tf to false"
            )

    def _receive_static(self, message: Any) -> None:
        for link in message.transforms:
            q = link.transform.rotation
            self.tree.add(link.header.frame_id, link.child_frame_id, (q.w, q.x, q.y, q.z))
        self._on_static()
