"""No answer claims a heading that it does not have."""

import numpy as np
import pytest

from test.core.scenes import NOISY, degrees_apart, scene
from vector_observer import Estimator, Parameters
from vector_observer.core.algebra import quaternions
from vector_observer.core.algebra.rotation import to_euler
from vector_observer.core.first_heading import FirstHeading
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.simulation import motions

TURNING = motions.Motion(lambda t: quaternions.from_euler(0.1, -0.2, 2.0 + 0.5 * t))


def late_field(delay, duration=2.0):
    s = scene(TURNING, duration, sensors=NOISY)
    s.drop_mag(s.between(0, delay))
    return s


def stream(estimator, samples):
    """As the node does. Gives the answers, and the row at which each went out."""
    first, answers, sent = FirstHeading(estimator), [], []
    for i in range(len(samples)):
        if samples.mag_stamp[i] != NO_STAMP:
            estimator.update_mag(samples.mag_stamp[i], samples.mag[i])
        estimator.update_imu(samples.stamp[i], samples.gyr[i], samples.acc[i])
        for row, answer in first.add(i):
            assert row == len(answers)
            answers.append([*answer.quaternion, answer.tilt_stddev, answer.heading_stddev])
            sent.append(i)
        estimator.correct()
    return np.array(answers), sent


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("delay", [0.0, 0.03, 0.45, 0.5, 0.8])
def test_a_stream_and_a_recording_agree_in_each_pass_of_a_loop(delay, compiled):
    s, estimator = late_field(delay)[np.tile(np.arange(200), 2)], Estimator()
    estimator.mag_expected = True
    answers, sent = stream(estimator, s.samples)
    outcome = s.run(compiled=compiled)
    r = outcome.result
    rows = np.column_stack([r.quaternion, r.tilt_stddev, r.heading_stddev])
    assert np.abs(answers - rows).max() < 1e-9
    assert sent[0] == sent[200] - 200 == round(100 * min(delay, 0.5))
    unknown = s.between(0, delay) & (delay > 0.5)
    assert outcome.heading[~unknown].max() < 3
    assert np.array_equal(r.heading_stddev > 1.8, unknown)


def test_with_no_magnetometer_at_all_heading_is_relative():
    result = late_field(9).run().result
    assert to_euler(result.quaternion[0])[2] == pytest.approx(0, abs=1e-12)
    assert result.heading_stddev.max() < 0.2


def test_without_use_mag_nothing_is_held_or_unknown():
    estimator = Estimator(Parameters(use_mag=False))
    estimator.mag_expected = True
    answers, sent = stream(estimator, late_field(0.3).samples)
    assert sent == list(range(200))
    assert answers[:, 5].max() < 0.2


def test_answers_that_are_given_up_say_that_their_heading_is_unknown():
    estimator = Estimator()
    first = FirstHeading(estimator)
    estimator.update_imu(1, (0, 0, 0), (0, 0, 9.8))
    assert first.add("item") == []
    estimator.mag_expected = True
    ((item, answer),) = first.release()
    assert (item, first.held) == ("item", [])
    assert answer.heading_stddev == estimator.heading_stddev > 1.8


@pytest.mark.parametrize("world", ["enu", "ned"])
@pytest.mark.parametrize("delay", [0, 1.5, 9])
def test_zero_yaw_keeps_tilt_and_bias_and_holds_until_a_reset(world, delay):
    s, estimator = late_field(delay), Estimator(Parameters(world_frame=world))
    stream(estimator, s.samples[:95])
    before, bias = to_euler(estimator.quaternion), estimator.bias
    estimator.zero_yaw()
    assert to_euler(estimator.quaternion) == pytest.approx((*before[:2], 0), abs=1e-9)
    assert estimator.bias == bias
    stream(estimator, s.samples[95:])
    assert abs(to_euler(estimator.quaternion)[2]) == pytest.approx(0.525, abs=0.04)

    estimator.reset()
    answers, _ = stream(estimator, s.samples)
    assert degrees_apart(answers[-1, :4], s.run(world_frame=world).result.quaternion[-1]) < 1e-6
