"""PX4's own messages, one by one. test_stacks.py plays a whole log of them."""

import math

import pytest

from test.ros.harness import FIELD, GRAVITY, Probe, degrees_between, stamp_of, wxyz, xyz
from vector_observer.core.algebra.rotation import conjugate, from_euler, rotate
from vector_observer.messages import px4, readings
from vector_observer.ros.inputs.px4 import imu_decoders

from rclpy.serialization import serialize_message  # isort: skip

messages = pytest.importorskip("px4_msgs.msg", reason="px4_msgs is not installed")

TILTED = from_euler(0.3, -0.2, 2.0)
PREFIX = "/px4_1/fmu/out"


def frd(vector, factor=1.0):
    x, y, z = rotate(conjugate(TILTED), vector)
    return [factor * x, -factor * y, -factor * z]


def test_clipping_flags_and_an_invalid_acceleration():
    (decode,) = imu_decoders().values()
    message = messages.SensorCombined(
        gyro_rad=[1.0, 2.0, 3.0],
        accelerometer_timestamp_relative=px4.NO_ACCEL,
        accelerometer_clipping=4,
        gyro_clipping=1,
    )
    _, _, values, clipped = decode(serialize_message(message))
    assert values[readings.GYRO] == (1.0, -2.0, -3.0)
    assert all(map(math.isnan, values[readings.ACCEL]))
    assert clipped == 0b001100


def test_a_namespace_version_suffixes_and_the_step_of_time_sync(start):
    start(connect=False, px4_prefix=PREFIX, world_velocity_topic=f"{PREFIX}/vehicle_gps_position")
    with Probe() as probe:
        imu = probe.advertise(messages.SensorCombined, f"{PREFIX}/sensor_combined_v1")
        mag = probe.advertise(messages.VehicleMagnetometer, f"{PREFIX}/vehicle_magnetometer")
        gnss = probe.advertise(messages.SensorGps, f"{PREFIX}/vehicle_gps_position_v2")
        probe.imu = imu
        probe.connect()
        times = [start + 10_000 * row for start in (30 * 10**6, 17 * 10**14) for row in range(40)]
        for row, time in enumerate(times):
            mag.publish(
                messages.VehicleMagnetometer(timestamp=time, magnetometer_ga=frd(FIELD, 1e4))
            )
            if row % 10 == 0:
                gnss.publish(messages.SensorGps(timestamp=time, fix_type=3, vel_ned_valid=row > 0))
            imu.publish(messages.SensorCombined(timestamp=time, accelerometer_m_s2=frd(GRAVITY)))
        probe.await_count(probe.data, len(times))
        status = probe.status(lambda status: status["imu_messages"] == "80")
    assert [stamp_of(message) for message in probe.data] == [1000 * time for time in times]
    assert degrees_between([wxyz(m.orientation) for m in probe.data], TILTED).max() < 0.1
    out = probe.data[-1]
    assert out.header.frame_id == "base_link"
    assert xyz(out.linear_acceleration) == pytest.approx(rotate(conjugate(TILTED), GRAVITY))
    assert float(status["field_strength"]) == pytest.approx(math.hypot(*FIELD), rel=1e-3)
    assert (status["world_velocity_messages"], status["restarts"]) == ("8", "0")
    assert int(status["world_velocity_rejected"]) >= 1
