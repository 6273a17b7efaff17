"""No heading is invented while the magnetometer has yet to be heard."""

import pytest

from test.ros.harness import FIELD, GRAVITY, PERIOD, degrees_between, stamp_of, wxyz
from vector_observer.core.algebra.rotation import conjugate, from_euler, rotate, to_euler

TILTED = from_euler(0.5, 0.2, -2.0)
UNKNOWN = 3.0  # rad²; a heading that could be anything has π²/3


def send_without_field(probe, count):
    for _ in range(count):
        probe.send_imu(probe.stamp, acc=rotate(conjugate(TILTED), GRAVITY))
        probe.stamp += PERIOD


def test_a_field_sample_just_before_is_used_at_once(probe):
    probe.send_mag(probe.stamp + 1000, rotate(conjugate(TILTED), FIELD))
    assert degrees_between(wxyz(probe.hold(TILTED, 1, mag=False).orientation), TILTED) < 0.01


def test_the_first_answers_wait_for_the_field_and_all_have_its_heading(probe):
    stamps = [probe.stamp + index * PERIOD for index in range(12)]
    send_without_field(probe, 5)
    probe.send_imu(probe.stamp, gyr=(float("nan"), 0, 0))
    probe.stamp += PERIOD
    send_without_field(probe, 5)
    probe.hold(TILTED, 1)
    assert [stamp_of(message) for message in probe.data] == stamps
    assert degrees_between([wxyz(m.orientation) for m in probe.data], TILTED).max() < 0.01
    assert len({message.orientation_covariance[8] for message in probe.data}) == 1
    assert probe.hold(TILTED).orientation_covariance[8] < UNKNOWN / 2


@pytest.mark.parametrize("count", [3, 70], ids=["the IMU stops", "the IMU goes on"])
def test_without_the_field_they_go_out_with_an_unknown_heading(probe, count):
    send_without_field(probe, count)
    probe.await_count(probe.data, count)
    probe.hold(TILTED, 1, mag=False)
    assert min(message.orientation_covariance[8] for message in probe.data) > UNKNOWN
    assert to_euler(wxyz(probe.data[-1].orientation))[:2] == pytest.approx((0.5, 0.2), abs=1e-3)
    out = probe.hold(TILTED)
    assert degrees_between(wxyz(out.orientation), TILTED) < 0.1
    assert out.orientation_covariance[8] < UNKNOWN / 2


def test_with_no_magnetometer_at_all_heading_is_relative_and_ever_less_certain(start):
    _, probe = start(probe={"mag_topic": None})
    out = probe.hold(TILTED, 100, mag=False, period=10 * PERIOD)
    assert len(probe.data) == 100
    assert to_euler(wxyz(out.orientation)) == pytest.approx((0.5, 0.2, 0.0), abs=1e-3)
    tilt_x, tilt_y, heading = out.orientation_covariance[::4]
    assert 0 < tilt_x == tilt_y
    assert UNKNOWN > heading > probe.data[0].orientation_covariance[8] > 0
