"""Serialised sensor messages as a stamp, a frame id and doubles, whatever their encoding."""

from __future__ import annotations

from typing import Any

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu, MagneticField

from vector_observer.messages import cdr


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


def _xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def _flatten(header: Any, *values: float) -> cdr.Decoded:
    stamp = header.stamp.sec * 1_000_000_000 + header.stamp.nanosec
    return stamp, header.frame_id, tuple(map(float, values))
