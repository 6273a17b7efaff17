"""The messages that follow each IMU sample. Only those that someone listens to are made."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, QuaternionStamped, Vector3Stamped
from rclpy.node import Node
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool

from vector_observer.core import derived
from vector_observer.core.algebra.rotation import to_euler
from vector_observer.core.estimator import Estimator
from vector_observer.messages import cdr
from vector_observer.messages.static_tree import tf_name
from vector_observer.ros import qos
from vector_observer.ros.settings import Settings
from vector_observer.ros.transforms import Transforms
from vector_observer.ros.variants import Variant

_RECOUNT = 0.05  # s between looks at who is subscribed

Values = tuple[Any, ...]
Sender = Callable[[Any, int, str, Values], None]


class Outputs:
    def __init__(
        self,
        node: Node,
        variant: Variant,
        settings: Settings,
        estimator: Estimator,
        transforms: Transforms,
    ) -> None:
        self._settings = settings
        self._estimator = estimator
        self._transforms = transforms
        topics: list[tuple[Any, str | None, Sender]] = [
            (Imu, "imu/data", self._send_data),
            (QuaternionStamped, "imu/orientation", self._send_orientation),
            (Vector3Stamped, "imu/gyro_bias", self._send_bias),
        ]
        if settings["publish_pose"]:
            topics += [(PoseStamped, "imu/pose", self._send_pose)]
        if settings["publish_debug_topics"]:
            topics += [
                (Vector3Stamped, "imu/rpy/filtered", self._send_angles),
                (Vector3Stamped, variant.raw_angles_topic, self._send_raw_angles),
                (Bool, variant.steady_state_topic, self._send_steady_state),
            ]
        self._all = [
            (node.create_publisher(kind, topic, **qos.output_qos()), send)
            for kind, topic, send in topics
            if topic
        ]
        self._wanted: list[tuple[Any, Sender]] = []
        self._last: tuple[int, Values] = (0, ())
        self.configure()

    def configure(self) -> None:
        """Follow the settings, which are too slow to look up for every message."""
        self._fixed_frame = tf_name(self._settings["fixed_frame"])
        self._remove_bias = self._settings["remove_gyro_bias"]
        self._remove_gravity = self._settings["remove_gravity_vector"]
        self._gyro_scale = self._settings.parameters.gyro_scale
        self._accel_scale = self._settings.parameters.accel_scale
        self._recount_at = 0.0

    def publish(self, stamp: int, frame: str, values: Values) -> None:
        """Publish the estimate that followed the Imu message with this header and these doubles."""
        self._last = (stamp, values)
        self._send_all(stamp, frame, values)

    def repeat(self, stamp: int, frame: str) -> None:
        """Answer a skipped sample with the last estimate, unless that would repeat or undo time.

        Its bad values must not reach a consumer: the last good ones stand in, marked as absent.
        """
        last_stamp, last_values = self._last
        if stamp > last_stamp:
            values = list(last_values)
            values[cdr.ANGULAR_VELOCITY_COVARIANCE.start] = -1.0
            values[cdr.LINEAR_ACCELERATION_COVARIANCE.start] = -1.0
            self._send_all(stamp, frame, tuple(values))

    def _send_all(self, stamp: int, frame: str, values: Values) -> None:
        now = time.monotonic()
        if now >= self._recount_at:
            self._recount_at = now + _RECOUNT
            self._recount()
        for publisher, send in self._wanted:
            send(publisher, stamp, frame, values)

    def _recount(self) -> None:
        outputs = self._all
        if self._transforms.active:
            outputs = [*outputs, (self._transforms.publisher, self._send_tf)]
        self._wanted = [output for output in outputs if output[0].get_subscription_count()]

    def _send_data(self, publisher: Any, stamp: int, frame: str, values: Values) -> None:
        estimator = self._estimator
        w, x, y, z = estimator.quaternion
        tilt, heading = estimator.tilt_stddev**2, estimator.heading_stddev**2
        data = [x, y, z, w, tilt, 0.0, 0.0, 0.0, tilt, 0.0, 0.0, 0.0, heading]
        data += values[cdr.ANGULAR_VELOCITY.start :]
        if self._gyro_scale != 1.0:
            _scale(data, cdr.ANGULAR_VELOCITY, cdr.ANGULAR_VELOCITY_COVARIANCE, self._gyro_scale)
        if self._accel_scale != 1.0:
            _scale(
                data, cdr.LINEAR_ACCELERATION, cdr.LINEAR_ACCELERATION_COVARIANCE, self._accel_scale
            )
        if self._remove_bias:
            gyr = values[cdr.ANGULAR_VELOCITY]
            data[cdr.ANGULAR_VELOCITY] = derived.unbiased_rate(estimator, gyr)
        if self._remove_gravity:
            acc = values[cdr.LINEAR_ACCELERATION]
            data[cdr.LINEAR_ACCELERATION] = derived.linear_acceleration(estimator, acc)
        publisher.publish(cdr.encode_stamped(stamp, frame, data))

    def _send_orientation(self, publisher: Any, stamp: int, frame: str, values: Values) -> None:
        w, x, y, z = self._estimator.quaternion
        publisher.publish(cdr.encode_stamped(stamp, self._fixed_frame, (x, y, z, w)))

    def _send_bias(self, publisher: Any, stamp: int, frame: str, values: Values) -> None:
        publisher.publish(cdr.encode_stamped(stamp, frame, self._estimator.bias))

    def _send_tf(self, publisher: Any, stamp: int, frame: str, values: Values) -> None:
        if attitude := self._transforms.body_attitude(self._estimator.quaternion):
            self._transforms.broadcast(stamp, attitude)

    def _send_pose(self, publisher: Any, stamp: int, frame: str, values: Values) -> None:
        if attitude := self._transforms.body_attitude(self._estimator.quaternion):
            w, x, y, z = attitude
            pose = (0.0, 0.0, 0.0, x, y, z, w)
            publisher.publish(cdr.encode_stamped(stamp, self._fixed_frame, pose))

    def _send_angles(self, publisher: Any, stamp: int, frame: str, values: Values) -> None:
        publisher.publish(cdr.encode_stamped(stamp, frame, to_euler(self._estimator.quaternion)))

    def _send_raw_angles(self, publisher: Any, stamp: int, frame: str, values: Values) -> None:
        attitude = derived.raw_attitude(self._estimator, values[cdr.LINEAR_ACCELERATION])
        publisher.publish(cdr.encode_stamped(stamp, frame, to_euler(attitude)))

    def _send_steady_state(self, publisher: Any, stamp: int, frame: str, values: Values) -> None:
        publisher.publish(Bool(data=bool(self._estimator.at_rest)))


def _scale(data: list[float], vector: slice, covariance: slice, factor: float) -> None:
    """Bring a vector and its covariance to the message's units. The mark −1, "absent", stays."""
    data[vector] = [factor * value for value in data[vector]]
    if data[covariance.start] >= 0.0:
        data[covariance] = [factor * factor * value for value in data[covariance]]
