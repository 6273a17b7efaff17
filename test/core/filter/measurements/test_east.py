"""Finding north from a world velocity, where that is hard, and not from a faulty one."""

from dataclasses import replace

import numpy as np
import pytest

from test.core.filter.measurements.test_velocities import outcome, rms
from vector_observer.core.filter import kalman
from vector_observer.core.filter.measurements.east import hold_length
from vector_observer.core.filter.nominal import AIDED_SIZE, EAST, Nominal
from vector_observer.simulation.scenarios import draw
from vector_observer.simulation.velocity import Gnss

Z = slice(EAST, EAST + 2)


@pytest.mark.parametrize(("east", "variance"), [((0.1, -0.2), 0.02), ((0.9, 1.2), 0.3)])
def test_holding_the_length_keeps_the_evidence_for_the_direction(east, variance):
    k = kalman.Kalman(AIDED_SIZE)
    kalman.add_variance(k, EAST, 2, variance)
    hold_length(k, Nominal(east=(*east, 0.0)), np.inf)
    mean, covariance = east + k.error[0, Z], k.covariance[Z, Z]
    assert mean @ mean + np.trace(covariance) == pytest.approx(1.0)
    assert np.linalg.solve(covariance, mean) == pytest.approx(np.divide(east, variance))


@pytest.mark.parametrize("seed", [6023, 6073, 6090, 6125])
def test_an_aeroplane_that_starts_in_a_steady_banked_turn(seed):
    assert rms(outcome(draw("aeroplane", seed, gnss=Gnss(), rate=100.0))[2]) < 3


def test_finding_north_does_not_hide_a_bias_about_the_vertical():
    run = draw("car", 6068, gnss=Gnss())
    result, heading, _ = outcome(run)
    assert result.bias[1500] == pytest.approx(run.bias[1500], abs=0.01)
    assert rms(heading) < 5


@pytest.mark.parametrize("declination", [1.0, -2.0, 3.0])
def test_a_field_that_points_elsewhere_from_the_start_is_outvoted(declination):
    run = draw("survey", 5001, gnss=Gnss(), rate=100.0, mag_rate=50, declination=declination)
    result, heading, tilt = outcome(run)
    assert rms(tilt) < 0.6
    assert np.all(heading[6000:] < 3 * np.degrees(result.heading_stddev[6000:]))


@pytest.mark.parametrize("mag_rate", [0, 50])
@pytest.mark.parametrize("jump", [3.0, 20.0])
def test_a_glitch_does_not_tilt_a_body_that_has_shown_no_north(jump, mag_rate):
    run = draw("gimbal", 7001, 70.0, gnss=Gnss(), rate=50.0, mag_rate=mag_rate)
    world = run.recording.samples.world_velocity
    value = world.value + np.outer((run.t > 40) & (run.t < 55), (jump, 0.0, 0.0))
    tilt, clean = outcome(run, world_velocity=replace(world, value=value))[2], outcome(run)[2]
    assert tilt[1500:].max() < clean[1500:].max() + 1


@pytest.mark.parametrize("seed", [3228, 7113])
@pytest.mark.parametrize("gnss", [Gnss(), None])
def test_a_first_sample_that_vibration_turned_over_is_not_kept(seed, gnss):
    run = draw("survey", seed, 40.0, gnss=gnss, accel_range=19.6, vibration=6.0)
    run.recording.samples.acc[0] *= -1.0
    assert outcome(run)[2][run.t > 15].max() < 20


def test_until_true_north_is_found_sigma_covers_the_declination():
    run = draw("gimbal", 7001, 30.0, gnss=Gnss(), rate=50.0, mag_rate=50, declination=0.3)
    result, heading, _ = outcome(run)
    assert not result.health.true_north
    assert np.all(heading[250:] < 3 * np.degrees(result.heading_stddev[250:]))
