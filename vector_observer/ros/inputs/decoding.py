"""Serialised sensor messages as a stamp, a frame id and doubles, whatever their encoding."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import TwistStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu, MagneticField

from vector_observer.core.algebra.vector import Vector
from vector_observer.messages import cdr, readings
from vector_observer.messages.velocity import Measured, from_twist

Velocity = tuple[int, str, Vector, Vector]
"""The stamp, the frame of the velocity's axes, the velocity and its stddev."""

TWISTS = {
    TwistStamped: cdr.decode_twist,
    TwistWithCovarianceStamped: cdr.decode_twist_with_covariance,
    Odometry: cdr.decode_odometry,
}


def imu_decoder() -> Callable[[bytes], cdr.Fields]:
    """For one topic. It gives `Readings`."""

    def general(data: bytes) -> cdr.Fields:
        stamp, frame, values = decode_imu(data)
        return stamp, frame, readings.from_doubles(values)

    return cdr.stream_decoder(f"{8 * cdr.ANGULAR_VELOCITY.start}x{readings.FORMAT}", general)


def mag_decoder() -> Callable[[bytes], cdr.Fields]:
    """For one topic. It gives the field alone."""

    def general(data: bytes) -> cdr.Fields:
        stamp, frame, values = decode_mag(data)
        return stamp, frame, values[cdr.MAGNETIC_FIELD]

    return cdr.stream_decoder("3d72x", general)


def decode_imu(data: bytes) -> cdr.Decoded:
    if decoded := cdr.decode_imu(data):
        return decoded
    message = deserialize_message(data, Imu)
    return _flatten(
        message.header,
        *_xyz(message.orientation),
        message.orientation.w,
        *message.orientation_covariance,
        *_xyz(message.angular_velocity),
        *message.angular_velocity_covariance,
        *_xyz(message.linear_acceleration),
        *message.linear_acceleration_covariance,
    )


def decode_mag(data: bytes) -> cdr.Decoded:
    if decoded := cdr.decode_magnetic_field(data):
        return decoded
    message = deserialize_message(data, MagneticField)
    return _flatten(
        message.header, *_xyz(message.magnetic_field), *message.magnetic_field_covariance
    )


def decode_velocity(kind: Any, world: bool, data: bytes) -> Velocity | None:
    """Of one of `TWISTS`. None if it measures no axis."""
    stamp, frame, values = TWISTS[kind](data) or _any_twist(deserialize_message(data, kind))
    variances = values[cdr.LINEAR_VARIANCES] or None
    return measured(stamp, frame, from_twist(values[cdr.LINEAR_VELOCITY], variances, world))


def measured(stamp: int, frame: str, velocity: Measured) -> Velocity | None:
    return None if all(map(math.isnan, velocity[0])) else (stamp, frame, *velocity)


def _any_twist(message: Any) -> cdr.Decoded:
    twist, covariance = message.twist, getattr(message.twist, "covariance", ())
    twist = getattr(twist, "twist", twist)
    stamp, frame, values = _flatten(
        message.header, *_xyz(twist.linear), *_xyz(twist.angular), *covariance
    )
    return stamp, getattr(message, "child_frame_id", "") or frame, values


def _xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def _flatten(header: Any, *values: float) -> cdr.Decoded:
    stamp = header.stamp.sec * 1_000_000_000 + header.stamp.nanosec
    return stamp, header.frame_id, tuple(map(float, values))
