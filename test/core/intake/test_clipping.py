"""Readings at the end of a sensor's range, and readings that only look so."""

from dataclasses import replace

import numpy as np
import pytest

from test.core.scenes import NOISY, quantise, scene
from vector_observer import Estimator, Parameters
from vector_observer.core.algebra import quaternions
from vector_observer.core.batch import run
from vector_observer.simulation import motions

MIXING = np.eye(3) + 0.01 * np.array([[0, 1, -1], [1, 0, 1], [-1, 1, 0]])


def yawing(angle, start, length):
    return motions.Motion(
        lambda t: quaternions.from_euler(0, 0, angle * motions.ramp(t, start, length)[:, 0])
    )


def losses(samples, **parameters):
    """What the windows tell the filter in all: lost², the same by axis, and the blind times."""
    estimator, total = Estimator(Parameters(**parameters)), np.zeros(6)
    flags = [0] * len(samples) if samples.clipped is None else samples.clipped.tolist()
    for stamp, gyr, acc, clipped in zip(
        samples.stamp, samples.gyr, samples.acc, flags, strict=True
    ):
        estimator.update_imu(stamp, gyr, acc, clipped=clipped)
        w = estimator._state.window
        if estimator._state.due:
            total += (w.lost**2, *np.square(w.lost_axes), w.gyro_blind, max(w.accel_blind))
    return total


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("fault", ["clip", "overflow"])
def test_sigma_covers_a_turn_beyond_the_range(fault, sign):
    s, limit = scene(yawing(sign * 6, 3, 1), 6, sensors=NOISY, mag_rate=0), np.radians(500)
    gyr = s.samples.gyr
    gyr[:] = np.clip(gyr, -limit, limit) if fault == "clip" else (gyr + limit) % (2 * limit) - limit
    outcome = s.run(use_mag=False)
    assert "gyro_clipped" in outcome.findings
    assert outcome.heading[-1] > 10
    assert np.radians(outcome.heading[-1]) < 3 * outcome.result.heading_stddev[-1]


def test_the_loss_is_about_the_clipped_axis_in_the_mounted_frame():
    s = scene(yawing(6, 1, 1), 3, sensors=NOISY, mag_rate=0)
    clipped = np.count_nonzero(s.samples.gyr[:, 2] > 8) / 100
    missed = np.maximum(s.samples.gyr[:, 2] - 8, 0).sum() / 100
    np.clip(s.samples.gyr, -8, 8, out=s.samples.gyr)
    lost, x, y, z, gyro_blind, accel_blind = losses(s.samples, imu_mounting=(np.pi / 2, 0, 0))
    assert 0.7 * missed < np.sqrt(lost) < 2 * missed
    assert (x, y, z) == pytest.approx((0, lost, 0))
    assert (gyro_blind, accel_blind) == pytest.approx((clipped, 0), abs=0.021)


@pytest.mark.parametrize("mixing", [np.eye(3), MIXING])
def test_a_running_accelerometer_clips_whether_or_not_its_values_repeat(mixing):
    s = scene(duration=10, sensors=NOISY, mag_rate=0)
    acc = s.samples.acc
    acc += np.sin(np.outer(s.t, (11, 13, 17))) * (6, 6, 16)
    clipped = np.count_nonzero(acc[:, 2] > 19.6) / 100
    acc[:] = np.clip(acc, -19.6, 19.6) @ mixing
    assert losses(s.samples)[5] == pytest.approx(clipped, rel=0.15)
    assert "accel_clipped" in s.run().findings


def test_so_does_one_that_vibrates_in_single_samples():
    s = scene(duration=10, accel_noise=6.0, mag_rate=0)
    assert "accel_clipped" not in s.run().findings
    clipped = np.any(np.abs(s.samples.acc) > 19.6, axis=1).sum() / 100
    np.clip(s.samples.acc, -19.6, 19.6, out=s.samples.acc)
    assert losses(s.samples)[5] == pytest.approx(clipped, rel=0.2)


def test_the_drivers_flags_count_too():
    s = scene(motions.turning(), 2, sensors=NOISY, mag_rate=0)
    flags = np.zeros(200, np.uint8)
    flags[50:60], flags[100:120] = 0b000100, 0b100000
    samples = replace(s.samples, clipped=flags)
    lost, _, _, z, gyro_blind, accel_blind = losses(samples)
    assert (gyro_blind, accel_blind) == pytest.approx((0.2, 0.1))
    assert z == pytest.approx(lost)
    assert lost > 0
    counts = {f.code: f.count for f in run(samples, compiled=False).health.findings}
    assert counts == {"gyro_clipped": 20, "accel_clipped": 10}


@pytest.mark.parametrize("noise", [0.0, 0.0005, 0.002])
@pytest.mark.parametrize("rate", [2.5, -9.0])
def test_a_steady_spin_is_not_clipped(noise, rate):
    s = scene(motions.turning((0, 0, rate), 1, 9), 10, gyro_noise=noise, mag_rate=0)
    quantise(s, np.radians(2000 / 32768), 1e-3, 1e-9)
    assert not s.run(use_mag=False).findings
    assert not losses(s.samples).any()
