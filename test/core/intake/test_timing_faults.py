"""Stamps that are absent, stepped, shared, repeated or far apart."""

import numpy as np
import pytest

from test.core.scenes import NOISY, SECOND, degrees_apart, join, scene, swaying
from vector_observer import Estimator, Parameters
from vector_observer.core.algebra import quaternions
from vector_observer.simulation import motions

pytestmark = pytest.mark.parametrize("preset", ["default", "uav"])


@pytest.mark.parametrize("mag_rate", [100, 0])
@pytest.mark.parametrize("stamp", [0, 5 * SECOND])
def test_without_stamps_constant_dt_is_used(preset, stamp, mag_rate):
    s = scene(motions.turning(), sensors=NOISY, mag_rate=mag_rate)
    s.restamp(stamp)
    outcome = s.run(preset, constant_dt=0.01)
    assert outcome.total[-1] < 1
    assert "constant_dt" in outcome.findings["no_stamps"].message


def test_without_stamps_or_constant_dt_arrival_is_used(preset):
    s, estimator = scene(motions.turning(), mag_rate=0), Estimator(Parameters.preset(preset))
    for arrival, gyr, acc in zip(
        s.samples.stamp.tolist(), s.samples.gyr, s.samples.acc, strict=True
    ):
        assert estimator.update_imu(0, gyr, acc, arrival)
    assert degrees_apart(estimator.quaternion, s.truth[-1]) < 0.01
    assert [finding.code for finding in estimator.health().findings] == ["no_stamps", "mag_silent"]


def test_without_any_time_it_says_so(preset):
    s = scene(motions.turning(), mag_rate=0)
    s.restamp(0)
    assert "set constant_dt" in s.run(preset).findings["no_time"].message


def test_a_clock_that_steps_forward_changes_nothing(preset):
    s = scene(motions.tumbling(), 20, sensors=NOISY, gyro_bias=(0.01, 0.0, -0.01))
    clean = s.run(preset)
    s.restamp(s.samples.stamp + s.between(12) * 50 * 365 * 86400 * SECOND)
    stepped = s.run(preset)
    assert degrees_apart(stepped.result.quaternion, clean.result.quaternion).max() < 0.1
    assert np.allclose(stepped.result.bias, clean.result.bias, atol=1e-4)
    assert list(stepped.findings) == ["clock_forward"]


def test_each_pass_of_a_loop_is_equal(preset):
    s = scene(swaying(), 5, sensors=NOISY, gyro_bias=(0.01, 0.0, -0.01), mag_rate=20)
    outcome = s[np.tile(np.arange(500), 3)].run(preset)
    passes = outcome.result.quaternion.reshape(3, 500, 4)
    assert degrees_apart(passes[1], passes[0]).max() < 1e-9
    assert degrees_apart(passes[2], passes[0]).max() < 1e-9
    assert outcome.result.health.restarts == 2


def test_a_clock_that_goes_back_to_anywhere_restarts(preset):
    s = scene(swaying(), 20)
    outcome = s[np.r_[0:2000, 500:1000]].run(preset)
    assert outcome.result.health.restarts == 1
    assert outcome.total[2003:].max() < 0.5


@pytest.mark.parametrize("late", [1, 30, 400])
def test_one_late_message_is_dropped(preset, late):
    s = scene(swaying(), sensors=NOISY, mag_rate=0)
    rows = np.r_[0:600, 599 - late, 600:1000]
    result = s[rows].run(preset).result
    assert result.health.skipped == {"late": 1}
    assert result.health.restarts == 0
    assert np.array_equal(np.delete(result.quaternion, 600, 0), s.run(preset).result.quaternion)


@pytest.mark.parametrize("step", [-0.3, -0.04])
def test_a_small_step_back_keeps_the_estimate(preset, step):
    s = scene(motions.turning(), mag_rate=0)
    s.restamp(s.samples.stamp + s.between(5) * round(step * SECOND))
    outcome = s.run(preset)
    assert outcome.result.health.restarts == 0
    assert outcome.total[-1] < 0.1


def test_one_stamp_far_in_the_future_costs_nothing(preset):
    s = scene(motions.turning(), mag_rate=0)
    s.samples.stamp[500] += 10**8 * SECOND
    outcome = s.run(preset)
    assert outcome.result.health.restarts == 0
    assert outcome.total[-1] < 0.1


@pytest.mark.parametrize("mag_rate", [100, 0])
def test_bursts_on_one_stamp_give_the_whole_turn(preset, mag_rate):
    s = scene(motions.turning((0, 0, np.pi / 2), 1.01, 2.01), 2.5, sensors=NOISY, mag_rate=mag_rate)
    s.restamp(np.repeat(s.samples.stamp[::4], 4)[: len(s.t)])
    outcome = s.run(preset)
    assert outcome.total[-1] < 1
    assert "burst" in outcome.findings


def test_repeats_change_nothing(preset):
    s = scene(swaying(), sensors=NOISY)
    s.restamp(s.samples.stamp - s.samples.stamp[0])
    rows = np.sort(np.r_[0:1000, 3:1000:3])
    result = s[rows].run(preset).result
    assert np.array_equal(result.quaternion, s.run(preset).result.quaternion[rows])
    assert result.health.skipped == {"repeated": 333, "mag_repeated": 333}


def test_uneven_steps_with_losses_are_close_to_even_ones(preset):
    generator = np.random.default_rng(0)
    s = scene(swaying(), 30, 1000, NOISY)
    rows = np.cumsum(generator.integers(5, 16, 2800))
    uneven = s[rows[generator.random(len(rows)) > 0.05]].run(preset)
    assert not uneven.findings
    assert uneven.total[500:].mean() < s[::10].run(preset).total[500:].mean() + 0.5


def test_a_2_hz_stream_is_not_taken_for_gaps(preset):
    outcome = scene(motions.turning((0.2, 0.1, 0.3)), 60, 2, NOISY).run(preset)
    assert not outcome.findings
    assert outcome.total[20:].max() < 1.5
    assert outcome.result.health.imu_rate == pytest.approx(2)


def test_a_driver_that_slows_down_has_one_gap(preset):
    outcome = scene(motions.turning(), 30)[np.r_[0:500, 500:3000:50]].run(preset)
    assert outcome.result.health.gaps == 1
    assert outcome.total[-10:].max() < 1


@pytest.mark.parametrize("axis", [(1, 0, 0), (0, 0, 1), (0.6, 0.6, 0.52)])
@pytest.mark.parametrize("stop", [12.0, np.inf])
def test_after_a_gap_in_motion_the_attitude_is_found_within_2_s(preset, axis, stop):
    bias = (0.01, -0.005, 0.008)
    turn = motions.turning(np.radians(60) * np.array(axis), 10, stop)
    s = scene(turn, 25, sensors=NOISY, gyro_bias=bias)
    s = s[~s.between(10, 12)]
    outcome = s.run(preset)
    assert outcome.total[s.between(14)].max() < 2
    assert np.abs(outcome.result.bias[s.between(10)] - bias).max() < 0.002
    assert list(outcome.findings) == ["gap"]


def test_a_short_gap_is_bridged(preset):
    s = scene(motions.turning(), mag_rate=0)
    assert s[~s.between(5, 5.3)].run(preset).total.max() < 0.01


def test_a_magnetometer_sample_is_used_at_its_own_stamp(preset):
    s = scene(motions.turning((0.3, 0, 1.0)), 20, mag_rate=10)
    s.samples.mag[:], s.samples.mag_stamp[:] = (
        np.roll(column, 8, axis=0) for column in (s.samples.mag, s.samples.mag_stamp)
    )
    assert s.run(preset, mag_latency=False, hard_iron=False).total[500:].max() < 0.3
    assert s.run("paper").total[500:].max() < 0.3


def test_a_magnetometer_on_another_clock_is_used_on_arrival(preset):
    s = scene(motions.turning(), 5)
    s.samples.mag_stamp[:] += 1000 * SECOND
    outcome = s.run(preset)
    assert outcome.total.max() < 0.1
    assert list(outcome.findings) == ["mag_clock"]


def test_it_carries_on_across_a_change_of_rate(preset):
    outcome = join(scene(duration=3), scene(duration=3, rate=400)).run(preset)
    assert outcome.result.health.imu_rate == pytest.approx(400)
    assert not outcome.findings


def test_bursts_without_noise_give_the_whole_turn(preset):
    """At rest their samples are equal, and look like repeats."""
    turn = motions.Motion(
        lambda t: quaternions.from_euler(0, 0, motions.ramp(t, 2, 1)[:, 0] * 1.57)
    )
    s = scene(turn, 4, mag_rate=0)
    s.restamp(np.repeat(s.samples.stamp[::4], 4) - s.samples.stamp[0])
    outcome = s.run(preset)
    assert outcome.total[-1] < 0.5
    assert "no_stamps" not in outcome.findings
