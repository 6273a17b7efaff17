"""The claims of the paper's section 4. It runs at 100 Hz here, with the same noise powers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from vector_observer.core.algebra import quaternions
from vector_observer.evaluation import metrics
from vector_observer.simulation import paper


@pytest.fixture(scope="module")
def experiment():
    return paper.run(rate=100)


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_the_signals_are_the_papers():
    given = paper.signals()
    assert given.t[1] == 1e-3
    assert_allclose(given.attitude[0], [1, 0, 0, 0])
    assert_allclose(np.var(given.omega_m - given.omega - given.bias, axis=0), 2e-4, rtol=0.01)
    assert_allclose(np.var(given.beta_m - given.beta, axis=0), 2e-3, rtol=0.01)
    disturbed = given.t[np.abs(given.beta_i - paper.BETA_I).max(axis=1) > 0]
    assert_allclose(disturbed[[0, -1]], [500, 700], atol=0.01)


def test_the_vectors_recover_from_the_reset_within_a_second(experiment):
    e = experiment
    for estimate, true in (e.alpha_hat, e.signals.alpha), (e.beta_hat, e.signals.beta):
        error = quaternions.norm(estimate - true)
        assert e.between(error, 100, 101)[0] == pytest.approx(1)
        assert e.between(error, 101, 500).max() < 0.025


def test_the_bias_recovers_more_slowly(experiment):
    e = experiment
    error = quaternions.norm(e.bias_hat - e.signals.bias)
    assert e.between(error, 0, 100).max() < 0.002
    assert e.between(error, 100, 110).min() > 0.03
    assert e.between(error, 400, 500).max() < 0.002


def test_the_disturbance_harms_yaw_but_not_roll_and_pitch(experiment):
    e = experiment
    tilt = e.tilt_error(e.attitude_hat)
    assert rms(e.between(tilt, 500, 700)) < 1.5 * rms(e.between(tilt, 400, 500)) < 0.5
    heading = np.degrees(metrics.errors(e.attitude_hat, e.signals.attitude).heading)
    assert rms(e.between(heading, 500, 700)) > 20
    assert rms(e.between(heading, 900, 1000)) < 1


def test_the_same_disturbance_tilts_mahonys_filter(experiment):
    pytest.importorskip("ahrs", reason="needs the 'peers' extra")
    e = experiment
    total = np.degrees(metrics.errors(e.mahony, e.signals.attitude).total)
    assert rms(e.between(total, 450, 500)) < 1  # it works until then
    ours, mahony = (rms(e.between(e.tilt_error(q), 500, 700)) for q in (e.attitude_hat, e.mahony))
    assert mahony > 10 * ours
