"""The messages that answer an IMU sample: the one builder for the node and for `replay`'s bag."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from vector_observer.core.algebra.rotation import Quaternion, conjugate, multiply, rotate, to_euler
from vector_observer.core.algebra.vector import ZERO, Vector, apply, square, subtract
from vector_observer.core.intake.clock import STAMP_LIMIT
from vector_observer.core.paper.attitude import east_north_up
from vector_observer.core.parameters.coefficients import GRAVITY, derive
from vector_observer.core.parameters.node_table import NODE_SETTINGS
from vector_observer.core.parameters.values import Parameters
from vector_observer.core.step import first_attitude
from vector_observer.messages import cdr
from vector_observer.messages.frames import Frames
from vector_observer.messages.readings import Calibration, Doubles
from vector_observer.messages.static_tree import StaticTree

TF = "/tf"
_VECTOR = "geometry_msgs/msg/Vector3Stamped"
_POSE = "geometry_msgs/msg/PoseStamped"


class Estimate(NamedTuple):
    """What the Estimator says after a sample, under its names."""

    quaternion: Quaternion
    bias: Vector
    tilt_stddev: float
    heading_stddev: float
    at_rest: bool


Build = Callable[[int, Doubles, Estimate], bytes]
"""Makes a message from a stamp, the doubles that `OutputBuilder.readings` gave, and an estimate."""


class OutputBuilder:
    """For each IMU sample call `readings`, and unless that gives None, each of `builds`.

    `settings` are the node's by name; those that are missing have their defaults.
    """

    def __init__(self, settings: Mapping[str, Any], parameters: Parameters) -> None:
        self.field: Vector = ZERO  # Set it to each magnetometer sample, as received.
        self._good_field = ZERO
        self._last_stamp = STAMP_LIMIT
        self._last: Doubles = ()
        self.configure(settings, parameters, "", StaticTree())

    def configure(
        self, settings: Mapping[str, Any], parameters: Parameters, imu_frame: str, tree: StaticTree
    ) -> None:
        """Follow the settings, the frame that the IMU's messages name, and /tf_static."""
        settings = {name: settings.get(name, s.default) for name, s in NODE_SETTINGS.items()}
        self.frames = Frames(settings, imu_frame, tree)
        self._coefficients = derive(parameters)
        self._calibration = Calibration(self._coefficients)
        self._remove_bias = settings["remove_gyro_bias"]
        self._remove_gravity = settings["remove_gravity_vector"]
        self._gravity = (0.0, 0.0, -GRAVITY if parameters.world_frame == "ned" else GRAVITY)
        debug = settings["publish_debug_topics"]
        table: list[tuple[bool, str, str, Build | None]] = [
            (True, "imu/data", "sensor_msgs/msg/Imu", self._data),
            (True, "imu/orientation", "geometry_msgs/msg/QuaternionStamped", self._orientation),
            (True, "imu/gyro_bias", _VECTOR, self._bias),
            (
                settings["publish_tf"],
                TF,
                "tf2_msgs/msg/TFMessage",
                self._tf if self.frames.has_tf else None,
            ),
            (
                settings["publish_pose"],
                "imu/pose",
                _POSE,
                self._body_pose if self.frames.mounting else None,
            ),
            (debug, "imu/rpy/filtered", _VECTOR, self._angles),
            (debug, "imu/rpy/raw", _VECTOR, self._raw_angles),
            (debug, "imu/orientation_filtered", _POSE, self._imu_pose),
            (debug, "imu/steady_state", "std_msgs/msg/Bool", self._steady_state),
        ]
        # The topics that the settings ask for, and of those the ones that the frames allow.
        self.types = {topic: kind for wanted, topic, kind, _ in table if wanted}
        self.builds = {topic: build for wanted, topic, _, build in table if wanted and build}

    def readings(self, stamp: int, values: Doubles, used: bool) -> Doubles | None:
        """The doubles of an Imu message as they go out; None if it gets no answer.

        A sample that the Estimator skipped is answered unless that would repeat or undo time. Its
        bad values must not reach a consumer: the last good ones stand in, marked as absent.
        """
        if used:
            if not self._calibration.changes_nothing:
                values = self._calibration.apply(values)
            self._last_stamp, self._last = stamp, values
            return values
        if not self._last_stamp < stamp < STAMP_LIMIT:
            return None
        marked = list(self._last)
        marked[cdr.ANGULAR_VELOCITY_COVARIANCE.start] = -1.0
        marked[cdr.LINEAR_ACCELERATION_COVARIANCE.start] = -1.0
        return marked

    def _data(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        w, x, y, z = attitude = estimate.quaternion
        tilt, heading = estimate.tilt_stddev**2, estimate.heading_stddev**2
        data = [x, y, z, w, tilt, 0.0, 0.0, 0.0, tilt, 0.0, 0.0, 0.0, heading]
        data += values[cdr.ANGULAR_VELOCITY.start :]
        if self._remove_bias:
            gyr = values[cdr.ANGULAR_VELOCITY]
            data[cdr.ANGULAR_VELOCITY] = subtract(gyr, estimate.bias)
        if self._remove_gravity:
            acc = values[cdr.LINEAR_ACCELERATION]
            gravity = rotate(conjugate(attitude), self._gravity)
            data[cdr.LINEAR_ACCELERATION] = subtract(acc, gravity)
        return cdr.encode_stamped(stamp, self.frames.imu, data)

    def _orientation(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        w, x, y, z = estimate.quaternion
        return cdr.encode_stamped(stamp, self.frames.fixed, (x, y, z, w))

    def _bias(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        return cdr.encode_stamped(stamp, self.frames.imu, estimate.bias)

    def _tf(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        frames = self.frames
        attitude = frames.body_attitude(estimate.quaternion)
        w, x, y, z = conjugate(attitude) if frames.reverse else attitude
        return cdr.encode_tf(stamp, frames.parent, frames.child, (x, y, z, w))

    def _body_pose(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        return self._pose(stamp, self.frames.body_attitude(estimate.quaternion))

    def _imu_pose(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        return self._pose(stamp, estimate.quaternion)

    def _pose(self, stamp: int, attitude: Quaternion) -> bytes:
        w, x, y, z = attitude
        return cdr.encode_stamped(stamp, self.frames.fixed, (0.0, 0.0, 0.0, x, y, z, w))

    def _angles(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        return cdr.encode_stamped(stamp, self.frames.imu, to_euler(estimate.quaternion))

    def _raw_angles(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        """From this sample and the last good magnetometer sample alone, without the gyro."""
        c = self._coefficients
        if 0.0 < square(self.field) < math.inf:
            self._good_field = apply(c.mag_matrix, subtract(self.field, c.mag_bias))
        acc = values[cdr.LINEAR_ACCELERATION]
        if c.use_mag and any(self._good_field):
            attitude = multiply(c.magnetic_world, east_north_up(acc, self._good_field))
        else:
            attitude = multiply(c.free_world, first_attitude(acc))
        return cdr.encode_stamped(stamp, self.frames.imu, to_euler(attitude))

    def _steady_state(self, stamp: int, values: Doubles, estimate: Estimate) -> bytes:
        return cdr.encode_bool(estimate.at_rest)
