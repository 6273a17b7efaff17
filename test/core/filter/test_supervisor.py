"""The paper's observer beside the filter: it finds any bias, and iron does not convince it."""

import numpy as np
import pytest

from test.core.scenes import NOISY, scene, swaying
from vector_observer import Estimator
from vector_observer.core import batch
from vector_observer.simulation import motions
from vector_observer.simulation.scenarios import draw


def supervisors(s):
    """After each sample. It is the same object each time."""
    estimator, samples = Estimator(), s.samples
    for stamp, *imu, mag in zip(samples.stamp, samples.gyr, samples.acc, samples.mag, strict=True):
        estimator.update_mag(stamp, mag)
        estimator.update_imu(stamp, *imu)
        yield estimator._state.belief.supervisor


@pytest.mark.parametrize("dip", [0.0, 1.1, -1.4])
def test_it_finds_a_large_bias_at_any_dip(dip):
    bias, field = (0.1, -0.2, 0.4), 50e-6 * np.array([0.0, np.cos(dip), -np.sin(dip)])
    s = scene(swaying(), 25, 50, NOISY, gyro_bias=bias, field=field)
    *_, last = supervisors(s)
    assert last.bias == pytest.approx(bias, abs=0.02)


@pytest.mark.parametrize("rate", [0.1, 0.5, 3.0])
def test_a_turn_with_more_iron_than_field_is_far_from_convincing_it(rate):
    s = scene(motions.turning((0, 0, rate), 4), 40, 50, NOISY, hard_iron=(60e-6, 0, 0))
    assert max(supervisor.parted for supervisor in supervisors(s)) < 2.0


@pytest.mark.parametrize(
    ("seed", "sensors", "most"),
    [(4021, {}, 0.01), (20023, {"rate": 50.0, "mag_rate": 25, "dip": np.radians(-84)}, 0.2)],
)
def test_cornering_under_a_steep_field_is_not_taken_for_a_bias(seed, sensors, most):
    run = draw("car", seed, **sensors)
    result = batch.run(run.recording.samples, run.parameters, compiled=True)
    assert np.abs(result.bias - run.bias).max() < most
