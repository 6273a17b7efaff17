"""The live node: outputs, bad samples, and drivers and clocks that misbehave."""

import math

import numpy as np
import pytest

from test.ros import checks
from test.ros.harness import (
    FIELD,
    GRAVITY,
    NUMBERED,
    PERIOD,
    WINDOW,
    Imu,
    Trigger,
    degrees_between,
    needs_tf,
    stamp_of,
    wxyz,
    xyz,
)
from vector_observer.core.algebra.rotation import IDENTITY, from_euler, rotate, to_euler
from vector_observer.messages import cdr

TILTED = from_euler(0.5, 0.2, -2.0)


def attitude(message):
    return wxyz(message.orientation)


def test_outputs(probe):
    checks.check_outputs(probe)


@needs_tf
def test_tf(probe):
    checks.check_tf(probe)


def test_the_input_passes_through(probe):
    covariances = {
        "angular_velocity_covariance": np.arange(1.0, 10.0),
        "linear_acceleration_covariance": np.arange(11.0, 20.0),
        "orientation_covariance": np.array([-1.0] + [0.0] * 8),
    }
    out = probe.hold(gyr=(0.01, 0.02, 0.03), acc=(0.1, 0.2, 9.8), frame="/a_frame", **covariances)
    assert out.header.frame_id == "/a_frame"
    assert xyz(out.angular_velocity) == (0.01, 0.02, 0.03)
    assert xyz(out.linear_acceleration) == (0.1, 0.2, 9.8)
    assert list(out.angular_velocity_covariance) == list(range(1, 10))
    assert list(out.linear_acceleration_covariance) == list(range(11, 20))
    assert out.orientation_covariance[0] > 0


def test_steps_on_the_stamps_not_the_wall_clock(probe):
    out = probe.hold(count=101, mag=False, gyr=(0, 0, 0.5), period=2 * PERIOD)
    assert to_euler(attitude(out))[2] == pytest.approx(1.0, abs=0.01)


def test_bad_samples_are_skipped_and_counted(probe):
    good = probe.hold(TILTED)
    probe.clear()
    for bad in (math.nan, math.inf, 1e296):
        probe.send_mag(probe.stamp, (bad, 0, 0))
        probe.send_imu(probe.stamp, gyr=(0, bad, 0))
        probe.send_imu(probe.stamp + PERIOD, acc=(0, 0, bad))
        probe.stamp += 2 * PERIOD
    probe.hold(TILTED)
    assert len(probe.data) == 26
    for message in probe.data[:6]:
        assert xyz(message.angular_velocity) == xyz(good.angular_velocity)
        assert xyz(message.linear_acceleration) == xyz(good.linear_acceleration)
        assert message.angular_velocity_covariance[0] == -1
        assert message.linear_acceleration_covariance[0] == -1
    assert probe.data[6].angular_velocity_covariance[0] == 0
    assert max(degrees_between([attitude(m) for m in probe.data], TILTED)) < 0.1
    counts = {"skipped bad_value": "6", "skipped bad_mag": "3"}
    probe.status(lambda status: counts.items() <= status.items())


def test_repeated_and_late_messages_get_no_output(probe):
    probe.hold()
    probe.send_imu(probe.stamp - PERIOD)
    probe.send_imu(probe.stamp - 5 * PERIOD)
    probe.hold()
    assert set(np.diff([stamp_of(message) for message in probe.data])) == {PERIOD}


def serialised(probe, count):
    """Rows of messages, made beforehand so that they can be sent faster than the node works."""
    values = [0.0] * cdr.IMU_DOUBLES
    values[cdr.LINEAR_ACCELERATION] = GRAVITY
    rows = []
    for row in range(count):
        field = [*rotate(from_euler(0, 0, row / 50), FIELD), *[0.0] * 9]
        mag = [(probe.mag, cdr.encode_stamped(probe.stamp, "imu_link", field))] * (row % 3 == 2)
        rows.append([*mag, (probe.imu, cdr.encode_stamped(probe.stamp, "imu_link", values))])
        probe.stamp += PERIOD
    return rows


def send(rows):
    for row in rows:
        for publisher, message in row:
            publisher.publish(message)


def test_a_backlog_keeps_the_order_of_the_two_topics(probe):
    for count, row in enumerate(serialised(probe, 60), 1):
        send([row])
        probe.await_count(probe.data, count if count >= 3 else 0)  # The third has the first field.
    one_by_one = [attitude(message) for message in probe.data]
    probe.reset()
    probe.clear()
    send(serialised(probe, 60))
    probe.await_count(probe.data, 60)
    assert [attitude(message) for message in probe.data] == one_by_one


def test_reset_forgets_the_attitude(probe):
    probe.hold(TILTED)
    probe.reset()
    assert degrees_between(attitude(probe.hold(IDENTITY, 1)), IDENTITY) < 0.01


def test_a_driver_that_restarts_at_another_rate(probe):
    probe.hold(IDENTITY, 40)
    probe.restart_driver()
    probe.stamp += 5 * 10**9
    probe.clear()
    out = probe.hold(TILTED, 100, period=4 * PERIOD)
    assert len(probe.data) == 100
    assert degrees_between(attitude(out), TILTED) < 2


def test_overload_drops_old_samples_and_says_so(start):
    node, probe = start(**{"qos_overrides./imu/data_raw.subscription.depth": WINDOW + 5})
    probe.hold()
    with node.suspended():
        send(serialised(probe, 150))
    probe.await_stamp(probe.data, probe.stamp - PERIOD)
    probe.hold()
    probe.finding("overload", "")
    assert len(probe.data) < 190
    assert np.diff([stamp_of(message) for message in probe.data]).min() > 0
    assert "fell behind" in node.log
    status = probe.status(lambda status: status["imu_messages"] == str(len(probe.data)))
    assert status["dropped"] == (str(190 - len(probe.data)) if NUMBERED else "unknown")


def test_two_publishers_leave_the_dropped_messages_uncounted(probe):
    probe.hold()
    second = probe.advertise(Imu, probe.imu.topic_name)
    probe.status(lambda status: status["dropped"] == "unknown")
    probe.node.destroy_publisher(second)


def test_zero_yaw_keeps_tilt_and_bias(probe):
    assert not probe.call(Trigger, "zero_yaw").success  # There is no attitude yet.
    probe.hold(TILTED, 400, gyr=(0.004, 0, 0))
    before = probe.status(lambda status: status["at_rest"] == "True")
    assert probe.call(Trigger, "zero_yaw").success
    out = probe.hold(TILTED, 200, gyr=(0.004, 0, 0))
    assert to_euler(attitude(out)) == pytest.approx((0.5, 0.2, 0.0), abs=5e-3)
    assert float(probe.status()["bias_x"]) == pytest.approx(float(before["bias_x"]), abs=5e-4)
