"""The live node: outputs, bad samples, and drivers and clocks that misbehave."""

import math
import os

import numpy as np
import pytest

from test.ros import checks
from test.ros.harness import FIELD, GRAVITY, PERIOD, degrees_between, needs_tf, stamp_of, wxyz, xyz
from vector_observer.core.algebra.rotation import IDENTITY, conjugate, from_euler, rotate, to_euler
from vector_observer.messages import cdr

TILTED = from_euler(0.5, 0.2, -2.0)


@pytest.fixture(scope="module")
def shared(start_shared):
    return start_shared()[1]


@pytest.fixture
def probe(shared):
    shared.reset()
    shared.clear()
    return shared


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


def test_a_mag_message_just_before_is_used_by_the_first_sample(probe):
    probe.send_mag(probe.stamp + 1000, rotate(conjugate(TILTED), FIELD))
    assert degrees_between(attitude(probe.hold(TILTED, 1, mag=False)), TILTED) < 0.01


def test_without_a_magnetometer_tilt_is_right_and_heading_ever_less_certain(probe):
    out = probe.hold(TILTED, 100, mag=False, period=10 * PERIOD)
    assert len(probe.data) == 100
    assert to_euler(attitude(out)) == pytest.approx((0.5, 0.2, 0.0), abs=1e-3)
    tilt_x, tilt_y, heading = out.orientation_covariance[::4]
    assert 0 < tilt_x == tilt_y
    assert heading > probe.data[0].orientation_covariance[8] > 0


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
        probe.await_count(probe.data, count)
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
    node, probe = start()
    probe.hold()
    send(serialised(probe, 5000))
    probe.status()
    probe.hold()
    probe.finding("overload", "")
    assert len(probe.data) < 5040
    assert np.diff([stamp_of(message) for message in probe.data]).min() > 0
    assert "fell behind" in node.log
    if os.environ.get("ROS_DISTRO") != "humble":
        probe.status(lambda status: int(status["dropped"]) + int(status["imu_messages"]) == 5040)


def test_a_paused_and_a_looping_clock(start):
    from rosgraph_msgs.msg import Clock

    _, probe = start(use_sim_time=True)
    clock = probe.node.create_publisher(Clock, "/clock", 10)
    probe.connect()

    def set_clock(seconds):
        message = Clock()
        message.clock.sec = seconds
        clock.publish(message)
        probe.until(lambda: probe.diagnostics and stamp_of(probe.diagnostics[-1]) == seconds * 1e9)

    passes = []
    for _ in range(2):
        set_clock(100)  # It then stands still, and the node goes on reporting.
        probe.stamp = 100 * 10**9
        probe.clear()
        probe.hold(TILTED, 200, gyr=(0.05, 0, 0))
        passes.append([attitude(message) for message in probe.data])
        set_clock(102)
    assert len(passes[0]) == 200
    assert np.array(passes[1]) == pytest.approx(np.array(passes[0]), abs=1e-9)
    probe.status(lambda status: status["restarts"] == "1")


def test_zero_stamps_follow_the_simulated_clock(start):
    from rosgraph_msgs.msg import Clock

    node, probe = start(use_sim_time=True)
    clock = probe.node.create_publisher(Clock, "/clock", 10)
    probe.connect()
    for step in range(51):
        message = Clock()
        message.clock.sec, message.clock.nanosec = divmod(10**10 + step * 4 * PERIOD, 10**9)
        clock.publish(message)
        probe.send_imu(0, gyr=(0, 0, 0.5))
        probe.await_count(probe.data, step + 1)
    assert to_euler(attitude(probe.data[-1]))[2] == pytest.approx(1.0, abs=0.05)
    assert {stamp_of(message) for message in probe.data} == {0}
    probe.until(lambda: "constant_dt" in node.log, "the finding")
