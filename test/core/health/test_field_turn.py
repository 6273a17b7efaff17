"""A gyro with the wrong range, and axes that differ between it and the magnetometer."""

import numpy as np
import pytest

from test.core.scenes import NOISY, scene, swaying
from vector_observer.core.algebra import quaternions
from vector_observer.simulation import motions

WEAVING = motions.Motion(lambda t: quaternions.from_euler(0, 0, 2 * np.sin(0.25 * t)))
BLAME = {"gyro_units", "mag_axes"}


def drive(motion=WEAVING, **changes):
    return scene(motion, 60, 50, NOISY, **{"gyro_bias": (0.01, -0.02, 0.03)} | changes)


@pytest.mark.parametrize("factor", [1 / 8, 1 / 2, 2, 4])
@pytest.mark.parametrize("mag_rate", [50, 5])
def test_a_wrong_range_is_measured(factor, mag_rate):
    s = drive(mag_rate=mag_rate)
    s.samples.gyr[:] *= factor
    outcome = s.run(compiled=True)
    message = outcome.findings["gyro_units"].message
    assert float(message.split()[-1]) == pytest.approx(factor, rel=0.1)
    assert "divide gyro_scale" in message
    assert outcome.result.heading_stddev[-1] > 1


@pytest.mark.parametrize(
    ("motion", "sensor", "order", "signs"),
    [
        (WEAVING, "mag", [1, 0, 2], [1, 1, -1]),
        (WEAVING, "mag", [0, 1, 2], [1, -1, -1]),
        (WEAVING, "gyr", [0, 1, 2], [1, 1, -1]),
        (motions.tumbling(), "mag", [1, 2, 0], [1, 1, 1]),
        (motions.tumbling(), "mag", [1, 0, 2], [1, 1, -1]),
    ],
)
def test_other_axes_are_named_and_nothing_else_is_blamed(motion, sensor, order, signs):
    s = drive(motion)
    values = getattr(s.samples, sensor)
    values[:] = values[:, order] * signs
    outcome = s.run(compiled=True)
    assert list(outcome.findings) == ["mag_axes"]
    assert "mag_mounting" in outcome.findings["mag_axes"].message
    assert outcome.result.heading_stddev[-1] > 1


@pytest.mark.parametrize("motion", [WEAVING, swaying(), motions.tumbling(), motions.turning()])
@pytest.mark.parametrize(
    "changes",
    [
        {"hard_iron": (0, -45e-6, 0)},  # the reading turns against the body at some headings
        {"gyro_bias": (0.3, -0.2, 0.4)},
        {"soft_iron": np.diag([1.2, 0.85, 1.0])},
        {"field": (0, 2e-6, -55e-6)},
        {"disturbance": lambda t: np.outer(np.sin(0.3 * t), (15e-6, 0, 5e-6))},
    ],
)
def test_iron_a_bias_or_a_disturbance_is_not_taken_for_them(motion, changes):
    assert not BLAME & set(drive(motion, **changes).run(compiled=True).findings)


def test_nor_is_a_late_magnetometer_in_a_quick_swing():
    s = drive(motions.Motion(lambda t: quaternions.from_euler(0, 0, 0.5 * np.sin(8 * t))))
    s.samples.mag[:] = np.roll(s.samples.mag, 6, axis=0)
    assert not BLAME & set(s.run(compiled=True).findings)
