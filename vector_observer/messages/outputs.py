"""The messages that answer an IMU sample: the one builder for the node and for `replay`'s bag."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from vector_observer.core.algebra.rotation import (
    IDENTITY,
    Quaternion,
    conjugate,
    multiply,
    rotate,
    to_euler,
)
from vector_observer.core.algebra.vector import ZERO, Vector, apply, square, subtract
from vector_observer.core.intake.clock import STAMP_LIMIT
from vector_observer.core.paper.attitude import east_north_up
from vector_observer.core.parameters.coefficients import GRAVITY, derive
from vector_observer.core.parameters.node_table import NODE_SETTINGS
from vector_observer.core.parameters.values import Parameters
from vector_observer.core.state import Answer
from vector_observer.core.step import first_attitude
from vector_observer.messages import cdr
from vector_observer.messages.frames import Frames
from vector_observer.messages.readings import Calibration, Doubles
from vector_observer.messages.static_tree import StaticTree

TF = "/tf"
_VECTOR = "geometry_msgs/msg/Vector3Stamped"
_POSE = "geometry_msgs/msg/PoseStamped"
_READINGS = slice(cdr.ANGULAR_VELOCITY.start, None)


class Estimate(NamedTuple):
    """The fields of `Estimator.answer()`, by name."""

    quaternion: Quaternion
    bias: Vector
    tilt_stddev: float
    heading_stddev: float
    at_rest: bool


Build = Callable[[int, Doubles, Answer], bytes]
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
        self.frames = frames = Frames(settings, imu_frame, tree)
        self._encode_imu = cdr.stamped_encoder(frames.imu, cdr.IMU_DOUBLES)
        self._encode_vector = cdr.stamped_encoder(frames.imu, 3)
        self._encode_quaternion = cdr.stamped_encoder(frames.fixed, 4)
        self._encode_tf = cdr.tf_encoder(frames.parent, frames.child)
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

    def _data(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        attitude, bias, tilt, heading, _ = estimate
        w, x, y, z = attitude
        tilt *= tilt
        data = [x, y, z, w, tilt, 0.0, 0.0, 0.0, tilt, 0.0, 0.0, 0.0, heading * heading]
        data += values[_READINGS]
        if self._remove_bias:
            data[cdr.ANGULAR_VELOCITY] = subtract(values[cdr.ANGULAR_VELOCITY], bias)
        if self._remove_gravity:
            gravity = rotate(conjugate(attitude), self._gravity)
            data[cdr.LINEAR_ACCELERATION] = subtract(values[cdr.LINEAR_ACCELERATION], gravity)
        return self._encode_imu(stamp, data)

    def _orientation(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        w, x, y, z = estimate[0]
        return self._encode_quaternion(stamp, (x, y, z, w))

    def _bias(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        return self._encode_vector(stamp, estimate[1])

    def _tf(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        frames, attitude = self.frames, estimate[0]
        if frames.mounting is not IDENTITY:
            attitude = frames.body_attitude(attitude)
        w, x, y, z = conjugate(attitude) if frames.reverse else attitude
        return self._encode_tf(stamp, (0.0, 0.0, 0.0, x, y, z, w))

    def _body_pose(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        return self._pose(stamp, self.frames.body_attitude(estimate[0]))

    def _imu_pose(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        return self._pose(stamp, estimate[0])

    def _pose(self, stamp: int, attitude: Quaternion) -> bytes:
        w, x, y, z = attitude
        return cdr.encode_stamped(stamp, self.frames.fixed, (0.0, 0.0, 0.0, x, y, z, w))

    def _angles(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        return self._encode_vector(stamp, to_euler(estimate[0]))

    def _raw_angles(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        """From this sample and the last good magnetometer sample alone, without the gyro."""
        c = self._coefficients
        if 0.0 < square(self.field) < math.inf:
            self._good_field = apply(c.mag_matrix, subtract(self.field, c.mag_bias))
        acc = values[cdr.LINEAR_ACCELERATION]
        if c.use_mag and any(self._good_field):
            attitude = multiply(c.magnetic_world, east_north_up(acc, self._good_field))
        else:
            attitude = multiply(c.free_world, first_attitude(acc))
        return self._encode_vector(stamp, to_euler(attitude))

    def _steady_state(self, stamp: int, values: Doubles, estimate: Answer) -> bytes:
        return cdr.encode_bool(estimate[4])
