"""Gyro and accelerometer in messages of their own, as a RealSense camera sends them."""

import math

import pytest

from test.ros.harness import GRAVITY, Imu, stamp_of, with_header, wxyz, xyz
from vector_observer.core.algebra.rotation import to_euler

from geometry_msgs.msg import Vector3  # isort: skip

GYRO_PERIOD = 5_000_000  # ns; the accelerometer has a third of that rate
RATE = math.pi / 2


@pytest.mark.parametrize("topic", ["camera/accel/sample", ""], ids=["two topics", "one topic"])
def test_a_quarter_turn_reads_ninety_degrees(start, topic):
    options = {"accel_topic": topic} if topic else {}
    _, probe = start(use_mag=False, publish_tf=False, **options)
    accel = probe.advertise(Imu, topic) if topic else probe.imu
    probe.connect()
    stamps = [probe.stamp + index * GYRO_PERIOD for index in range(201)]
    for index, stamp in enumerate(stamps):
        probe.send_imu(stamp, gyr=(0, 0, RATE), acc=(0, 0, 0), frame="gyro_frame")
        if index % 3 == 0:
            message = Imu(linear_acceleration=Vector3(z=GRAVITY[2]))
            accel.publish(with_header(message, stamp - 1_000_000, "accel_frame"))
        if index % 40 == 0:
            probe.await_count(probe.data, index)
    assert [stamp_of(message) for message in probe.data] == stamps[1:]
    out = probe.data[-1]
    assert to_euler(wxyz(out.orientation)) == pytest.approx((0, 0, RATE), abs=0.01)
    assert (out.header.frame_id, xyz(out.linear_acceleration)) == ("gyro_frame", GRAVITY)
    status = probe.status(lambda status: int(status["imu_messages"]) >= len(stamps))
    assert not [key for key in status if key.startswith("finding")]
