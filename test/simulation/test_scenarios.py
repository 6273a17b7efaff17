"""The random vehicles obey physics, and their sensors err as they say."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.simulation.motions import GRAVITY
from vector_observer.simulation.scenarios import VEHICLES, draw
from vector_observer.simulation.velocity import Gnss, Odometer

PERFECT = {
    "rate": 200.0,
    **dict.fromkeys(("gyro_noise", "bias_walk", "accel_noise", "mag_noise"), 0.0),
    **dict.fromkeys(("vibration", "gyro_vibration"), 0.0),
    **dict.fromkeys(("gyro_bias", "bias_warm_up", "accel_offset", "hard_iron"), np.zeros(3)),
    **dict.fromkeys(("gyro_matrix", "accel_matrix", "soft_iron"), np.eye(3)),
    **dict.fromkeys(("gyro_range", "accel_range"), np.inf),
}
UPRIGHT = {"mounting": np.array([1.0, 0.0, 0.0, 0.0])}
ASKEW = {"mounting": quaternions.from_euler(2.0, -0.7, 1.1)}


def measured(velocities):
    rows = velocities.stamp != NO_STAMP
    return rows, velocities.value[rows]


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_perfect_readings_integrate_to_the_truth(vehicle):
    run = draw(vehicle, 1, 40.0, gnss=Gnss(np.inf, 0.0, 0.0), **PERFECT, **ASKEW)
    samples = run.recording.samples
    steps = quaternions.from_rotation_vector(samples.gyr[1:] / 200)
    assert quaternions.multiply(run.attitude[:-1], steps) == pytest.approx(run.attitude[1:])
    push = quaternions.rotate(run.attitude, samples.acc) - GRAVITY
    velocity = samples.world_velocity.value
    gained = cumulative_trapezoid(push, run.t, axis=0, initial=0)
    assert np.abs(gained - (velocity - velocity[0])).max() < 2e-3


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_a_start_at_rest_is_still_and_every_vehicle_then_moves(vehicle):
    runs = [draw(vehicle, seed, 40.0, **{**PERFECT, "rate": 50.0}) for seed in range(8)]
    assert {run.starts_at_rest for run in runs} == {True, False}
    for run in runs:
        samples = run.recording.samples
        assert np.abs(samples.gyr).max() > 0
        if run.starts_at_rest:
            assert np.abs(samples.gyr[:50]).max() < 1e-9
            assert np.ptp(samples.acc[:50], axis=0).max() < 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_an_aeroplane_turns_with_its_wings(seed):
    run = draw("aeroplane", seed, **PERFECT, **UPRIGHT)
    sideways = GRAVITY[2] * np.sin(quaternions.to_euler(run.attitude)[:, 0])
    assert np.abs(run.recording.samples.acc[:, 1]).mean() < 0.1 * np.abs(sideways).mean()


@pytest.mark.parametrize("vehicle", ["car", "rover"])
def test_wheels_roll_forwards_wherever_the_imu_is(vehicle):
    odometer = Odometer(noise=0.0, scale_error=0.02, axes="xyz")
    run = draw(vehicle, 3, 60.0, odometer=odometer, **PERFECT, **ASKEW)
    rows, value = measured(run.recording.samples.body_velocity)
    assert np.abs(value[:, 1]).max() < 0.03 * np.abs(value[:, 0]).max()
    parameters = run.parameters
    at_imu = quaternions.rotate(
        quaternions.from_euler(*parameters.body_velocity_mounting), value / 1.02
    ) - np.cross(run.recording.samples.gyr[rows], parameters.body_velocity_position)
    in_world = quaternions.rotate(run.attitude[rows], at_imu)
    assert np.abs(in_world - run.motion.velocity(run.t[rows])).max() < 5e-3


def test_wheels_slip_only_now_and_then():
    grip, slip = (
        measured(draw("car", 0, odometer=Odometer(slip=s)).recording.samples.body_velocity)[1]
        for s in (False, True)
    )
    assert np.isnan(grip[:, 1:]).all()
    assert 0.02 < np.mean(~np.isclose(grip[:, 0], slip[:, 0])) < 0.15


def test_gnss_is_late_and_as_accurate_as_it_says():
    run = draw("survey", 1, gnss=Gnss(delay=0.3, vertical=False, states_accuracy=True))
    rows, value = measured(run.recording.samples.world_velocity)
    error = value - run.motion.velocity(run.t[rows] - 0.3)
    assert rows.sum() == 600
    assert np.isnan(value[:, 2]).all()
    stated = run.recording.samples.world_velocity.stddev[rows][0, :2]
    assert error[:, :2].std(axis=0) == pytest.approx(stated, rel=0.15)


def test_the_field_has_its_dip_and_declination():
    run = draw("boat", 0, 5.0, declination=0.2, dip=1.0, mag_rate=np.inf, **PERFECT)
    east, north, up = quaternions.rotate(run.attitude, run.recording.samples.mag).T
    assert np.arctan2(east, north) == pytest.approx(0.2)
    assert np.arctan2(-up, np.hypot(east, north)) == pytest.approx(1.0)


def test_the_bias_is_what_the_gyro_adds_and_the_range_clips():
    faults = {"gyro_bias": np.full(3, 0.02), "bias_walk": 1e-4, "accel_range": 9.0}
    clean = draw("rover", 0, 20.0, **PERFECT, **UPRIGHT)
    spoilt = draw("rover", 0, 20.0, **{**PERFECT, **faults}, **UPRIGHT)
    assert spoilt.recording.samples.gyr - clean.recording.samples.gyr == pytest.approx(spoilt.bias)
    assert np.ptp(spoilt.bias) > 1e-4
    assert (clean.clipped, spoilt.clipped) == (0, 1)
    assert spoilt.recording.samples.acc.max() == 9.0


def test_no_option_changes_another_draw():
    plain = draw("car", 5, 10.0).recording.samples
    other = draw("car", 5, 10.0, gnss=Gnss(), odometer=Odometer(), mag_rate=0).recording.samples
    assert np.array_equal(plain.gyr, other.gyr)
    assert np.array_equal(plain.acc, other.acc)
    assert (other.mag_stamp == NO_STAMP).all()
