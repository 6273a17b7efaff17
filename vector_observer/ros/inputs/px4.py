"""Decoders of PX4's own messages. They read fields by name, as layouts differ between releases."""

from __future__ import annotations

import math
from typing import Any

from rclpy.serialization import deserialize_message

from vector_observer.errors import InputError
from vector_observer.messages import cdr, px4
from vector_observer.messages.readings import Readings
from vector_observer.ros.inputs.decoding import Velocity, measured
from vector_observer.ros.inputs.topic import Decoder

_UNKNOWN = bytes(72)  # a covariance of zeros


def imu_decoders() -> dict[Any, Decoder]:
    kind = _kind("SensorCombined")

    def decode(data: bytes) -> tuple[int, str, Readings, int]:
        message = deserialize_message(data, kind)
        valid = message.accelerometer_timestamp_relative != px4.NO_ACCEL
        acc = _flu(message.accelerometer_m_s2, 1.0 if valid else math.nan)
        values = (*_flu(message.gyro_rad, 1.0), _UNKNOWN, *acc, _UNKNOWN)
        clipped = px4.clipped(message.accelerometer_clipping, message.gyro_clipping)
        return 1000 * message.timestamp, px4.FRAME, values, clipped

    return {kind: decode}


def mag_decoders() -> dict[Any, Decoder]:
    kind = _kind("VehicleMagnetometer")

    def decode(data: bytes) -> cdr.Decoded:
        message = deserialize_message(data, kind)
        stamp = 1000 * (message.timestamp_sample or message.timestamp)
        return stamp, px4.FRAME, _flu(message.magnetometer_ga, px4.TESLA_PER_GAUSS)

    return {kind: decode}


def gnss_decoders() -> dict[Any, Decoder]:
    """Empty without px4_msgs, as a world velocity has other types too."""
    try:
        kind = _kind("SensorGps")
    except InputError:
        return {}

    def decode(data: bytes) -> Velocity | None:
        m = deserialize_message(data, kind)
        velocity = px4.gnss_velocity(
            m.vel_n_m_s, m.vel_e_m_s, m.vel_d_m_s, m.s_variance_m_s, m.fix_type, m.vel_ned_valid
        )
        # Not timestamp_sample, from which PX4 may have taken more than the true delay.
        return measured(1000 * m.timestamp, "", velocity)

    return {kind: decode}


def _kind(name: str) -> Any:
    try:
        import px4_msgs.msg

        return getattr(px4_msgs.msg, name)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"px4_prefix needs px4_msgs/msg/{name}, which is not installed: build the branch of "
            "github.com/PX4/px4_msgs that matches the firmware in your workspace, and source it"
        ) from error


def _flu(frd: Any, factor: float) -> tuple[float, float, float]:
    forward, right, down = frd.tolist()
    return factor * forward, -factor * right, -factor * down
