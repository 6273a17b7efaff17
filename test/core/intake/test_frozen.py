"""Sensors that repeat one reading with fresh stamps."""

import numpy as np
import pytest

from test.core.scenes import NOISY, quantise, scene, swaying
from vector_observer.simulation import motions


def freeze(s, sensors, start, stop=np.inf):
    for name in sensors:
        values = getattr(s.samples, name)
        rows = s.between(start, stop) & np.isfinite(values[:, 0])
        values[rows] = values[rows][0]


@pytest.mark.parametrize("sensors", [("gyr", "acc"), ("gyr",), ("acc",)])
@pytest.mark.parametrize("motion", [motions.still(), motions.turning(start=3)])
def test_a_frozen_imu_is_named(sensors, motion):
    s = scene(motion, 8, sensors=NOISY, mag_rate=0)
    freeze(s, sensors, 5)
    outcome = s.run(use_mag=False)
    assert next(iter(outcome.findings)) == "imu_frozen"
    assert outcome.findings["imu_frozen"].active
    assert not outcome.result.health.converged
    assert not outcome.result.at_rest[-1]


def test_a_frozen_gyro_is_not_followed_and_sigma_covers_what_it_missed():
    s = scene(motions.turning(start=3, stop=6), 12, sensors=NOISY, mag_rate=0)
    freeze(s, ("gyr", "acc"), 5, 10)
    outcome = s.run(use_mag=False)
    assert outcome.heading[-1] < 30  # the held rate would add 115°
    assert np.all(np.radians(outcome.heading[560:]) < 3 * outcome.result.heading_stddev[560:])
    assert not outcome.findings["imu_frozen"].active


@pytest.mark.parametrize("mag_rate", [100, 10])
def test_a_frozen_magnetometer_is_left_out_until_it_wakes(mag_rate):
    s = scene(motions.turning((0, 0, 0.3), start=3), 25, sensors=NOISY, mag_rate=mag_rate)
    freeze(s, ("mag",), 10, 22)
    assert s[:2100].run().findings["mag_frozen"].active
    outcome = s.run()
    assert outcome.heading[1000:].max() < 3
    assert not outcome.findings["mag_frozen"].active
    assert "mag_silent" not in outcome.findings


def test_a_magnetometer_that_never_woke_shows_in_the_first_turn():
    s = scene(motions.turning(start=3), 8, sensors=NOISY)
    freeze(s, ("mag",), 0)
    outcome = s.run()
    assert "mag_frozen" in outcome.findings
    assert outcome.result.heading_stddev[-1] > 1


@pytest.mark.parametrize("motion", [motions.still(), motions.turning((0.3, 0.1, 0.5), 0, 4)])
def test_sensors_without_noise_are_not_frozen(motion):
    assert not scene(motion, 8, gyro_bias=(0.01, 0, 0)).run().findings


@pytest.mark.parametrize("noise", [0.1, 0.3, 1.0])
def test_nor_are_those_with_less_noise_than_their_last_digit(noise):
    stopping = motions.Motion(lambda t: swaying().attitude(4 * np.tanh(t / 4)))
    s = scene(stopping, 25, 50, gyro_noise=noise * 1e-3, accel_noise=noise * 0.01)
    quantise(s, 1e-3, 0.01, 0.3e-6)
    assert not s.run().findings


def test_nor_is_a_gyro_with_a_dead_band_or_a_magnetometer_that_is_held():
    s = scene(motions.turning(stop=4), 8, sensors=NOISY)
    s.samples.gyr[s.between(4.01)] = 0.0
    s.samples.mag[:] = s.samples.mag[np.arange(800) // 20 * 20]
    assert not {"imu_frozen", "mag_frozen"} & set(s.run().findings)
