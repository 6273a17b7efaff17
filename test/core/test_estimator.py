"""The public interfaces, and that they all run the same estimator."""

import pickle

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from test.core.scenes import NOISY, degrees_apart, scene, swaying
from vector_observer import Estimator, Observer, Parameters, estimate
from vector_observer.core.algebra import quaternions
from vector_observer.core.algebra.rotation import to_euler
from vector_observer.core.batch import BatchEstimator, run
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.core.paper.attitude import r_hat
from vector_observer.core.parameters.mounting import in_own_axes
from vector_observer.core.parameters.presets import NO_EXTENSIONS, PRESETS
from vector_observer.simulation import motions

MATRIX = [3.0, 1.0, 0.0, 1.0, 2.0, 0.5, 0.0, 0.5, 1.0]


def feed(estimator, samples):
    rows = []
    for i in range(len(samples)):
        if samples.mag_stamp[i] != NO_STAMP:
            estimator.update_mag(samples.mag_stamp[i], samples.mag[i])
        estimator.update_imu(samples.stamp[i], samples.gyr[i], samples.acc[i])
        rows.append([*estimator.quaternion, *estimator.bias, estimator.heading_stddev])
    return np.array(rows)


def troubled():
    """Rest, tumbling, iron, a gap, a clipped gyro, bad values, repeats and a restart."""
    s = scene(motions.tumbling(), 40, sensors=NOISY, mag_rate=25, hard_iron=(9e-6, 0, 0))
    s.samples.mag[:] *= 1e6
    s.samples.gyr[1000], s.samples.mag[1200] = np.nan, 0.0
    np.clip(s.samples.gyr, -2.1, 2.1, out=s.samples.gyr)
    return s[np.r_[0:2000, 2150:3000, 2999:4000, 0:300]].samples


@pytest.mark.parametrize(
    "parameters",
    [
        Parameters.preset("paper"),
        Parameters.preset("plain"),
        Parameters.preset("uav", **NO_EXTENSIONS, k_alpha=MATRIX, l_beta=MATRIX),
    ],
)
@pytest.mark.parametrize("mag_rate", [100, 10, 0.25])
def test_with_every_extension_off_it_is_the_papers_observer(parameters, mag_rate):
    samples = scene(
        motions.tumbling(), 15, sensors=NOISY, gyro_bias=(0.1, 0, -0.05), mag_rate=mag_rate
    ).samples
    alpha, beta = samples.acc / 9.80665, samples.mag / np.linalg.norm(samples.mag[0])
    p = parameters
    observer = Observer([p.k_alpha, p.k_beta], [p.l_alpha, p.l_beta], [alpha[0], beta[0]])
    result = run(samples, parameters, compiled=False)
    for i in range(1, len(samples)):
        observer.step(0.01, samples.gyr[i], [alpha[i], None if np.isnan(beta[i, 0]) else beta[i]])
        attitude = r_hat(*observer.vectors, (0, 0, 1), (0, 1, 0))
        assert degrees_apart(attitude, result.quaternion[i]) < 1e-8
        assert np.abs(observer.bias - result.bias[i]).max() < 1e-10


@pytest.mark.parametrize("preset", PRESETS)
def test_live_plain_compiled_and_chunked_runs_agree(preset):
    samples, parameters = troubled(), Parameters.preset(preset)
    estimator = Estimator(parameters)
    live = feed(estimator, samples)
    chunked = BatchEstimator(parameters, compiled=True)
    runs = [
        [run(samples, parameters, compiled=False)],
        [run(samples, parameters, compiled=True)],
        [chunked.run(samples[first : first + 777]) for first in range(0, len(samples), 777)],
    ]
    for parts in runs:
        rows = np.vstack([np.column_stack([r.quaternion, r.bias, r.heading_stddev]) for r in parts])
        assert np.abs(rows - live).max() < 1e-9
        assert parts[-1].health.findings == estimator.health().findings
        assert parts[-1].health.mag_samples == estimator.health().mag_samples
    assert len(estimator.health().findings) >= 6
    assert np.all(np.sum(live[1:, :4] * live[:-1, :4], axis=1) > 0)  # the sign is kept


def test_estimate_takes_seconds_and_nan_rows():
    s = scene(swaying(), 5, mag_rate=10)
    gyr, acc, mag = s.samples.gyr, s.samples.acc, s.samples.mag
    t = 1.7e9 + s.t
    t[100] = np.nan
    result = estimate(t.tolist(), gyr, acc.astype(np.float32), np.asfortranarray(mag))
    assert (result.quaternion.shape, result.bias.shape) == ((500, 4), (500, 3))
    assert np.array_equal(result.quaternion[100], result.quaternion[99])
    assert degrees_apart(result.quaternion[-1], s.truth[-1]) < 0.5
    assert result.health.skipped == {"bad_stamp": 1}
    assert estimate([], [], []).quaternion.shape == (0, 4)


@pytest.mark.parametrize(
    ("t", "gyr", "cause"),
    [
        ([0, 1], np.zeros((3, 2)), r"gyr must have the shape \(2, 3\)"),
        ([[0, 1]], np.zeros((2, 3)), "one-dimensional"),
        ([0, 1], "fast", "array of numbers"),
        ([1.7e18, 1.8e18], np.zeros((2, 3)), "nanoseconds"),
    ],
)
def test_estimate_names_a_bad_argument(t, gyr, cause):
    with pytest.raises(ValueError, match=cause):
        estimate(t, gyr, np.ones((2, 3)))


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({}, (0, 0, 30)),
        ({"world_frame": "nwu"}, (0, 0, -60)),
        ({"world_frame": "ned"}, (180, 0, 60)),
        ({"declination": np.radians(10)}, (0, 0, 20)),
        ({"declination": np.radians(10), "world_frame": "ned"}, (180, 0, 70)),
        ({"yaw_offset": np.radians(5), "world_frame": "ned"}, (180, 0, 65)),
        ({"yaw_offset": np.radians(5), "use_mag": False, "declination": 1.0}, (0, 0, 5)),
    ],
)
def test_world_frames_declination_and_yaw_offset(overrides, expected):
    samples = scene(motions.still(yaw=np.radians(30)), 0.5).samples
    estimator = Estimator(Parameters(**overrides))
    feed(estimator, samples)
    truth = np.roll(Rotation.from_euler("xyz", expected, degrees=True).as_quat(), 1)
    assert degrees_apart(estimator.quaternion, truth) < 1e-6


def test_stateless_solves_each_sample_alone():
    s = scene(motions.tumbling(rest=0), 8)
    s.samples.gyr[:] = 0.3
    assert s.run(stateless=True).total.max() < 1e-6


def test_parameters_change_while_running_and_keep_the_estimate():
    s = scene(motions.still(0.1, 0.2, 0.3), 6, gyro_bias=(0.01, 0, 0), hard_iron=(20e-6, 0, 0))
    estimator = Estimator()
    feed(estimator, s.samples[:300])
    before = estimator.quaternion
    estimator.parameters = estimator.parameters.replace(k_alpha=1.0, orientation_stddev=0.25)
    assert estimator.quaternion == before
    assert estimator.tilt_stddev == estimator.heading_stddev == 0.25
    assert np.allclose(estimator.bias, s.samples.gyr[0], atol=1e-5)

    estimator.parameters = estimator.parameters.replace(mag_bias_x=20e-6)
    feed(estimator, s.samples[300:320])
    assert degrees_apart(estimator.quaternion, s.truth[0]) < 0.1


def test_reset_starts_again_from_the_initial_values():
    estimator = Estimator(Parameters(initial_bias=(0.01, 0.02, 0.03), initial_yaw=1.0))
    feed(estimator, scene(motions.turning(), 4, mag_rate=0).samples)
    estimator.reset()
    assert not estimator.ready
    assert not estimator.health().findings
    assert estimator.update_imu(7, (0, 0, 0), (0, 0, 9.8))
    assert estimator.bias == (0.01, 0.02, 0.03)
    assert to_euler(estimator.quaternion)[2] == pytest.approx(1.0)


def test_the_state_does_not_grow():
    estimator = Estimator()
    feed(estimator, troubled())
    size = len(pickle.dumps(estimator))
    feed(estimator, troubled())
    assert len(pickle.dumps(estimator)) < size + 200


def test_a_finding_stays_listed_but_ends():
    s = scene(duration=8)
    s.samples.gyr[50] = np.nan
    assert s[:100].run().findings["bad_value"].active
    assert not s.run().findings["bad_value"].active


def test_the_papers_tilt_needs_no_magnetometer():
    s = scene(motions.tumbling(), 60, mag_rate=0)
    outcome = s.run("plain")
    assert outcome.tilt.max() < 0.01
    first = quaternions.multiply(s.truth[0], quaternions.conjugate(outcome.result.quaternion[0]))
    assert (
        degrees_apart(quaternions.multiply(first, outcome.result.quaternion), s.truth).max() < 0.01
    )


def test_when_the_correction_is_made_changes_no_answer():
    samples, prompt = scene(swaying(), 3, sensors=NOISY).samples, Estimator()
    rows = []
    for i in range(len(samples)):
        rows.append(feed(prompt, samples[i : i + 1])[0])
        answer = prompt.answer()
        prompt.correct()
        assert prompt.answer() == answer
    assert np.array_equal(rows, feed(Estimator(), samples))


def test_the_imus_mounting_and_calibration_are_undone():
    s = scene(swaying(), 5, sensors=NOISY, gyro_bias=(0.01, 0.0, -0.02))
    clean = s.run().result
    imu, mag, offset, factors = (0.3, -1.0, 2.0), (0, 0, 1.0), (0.2, -0.1, 0.3), (1.1, 0.9, 1.0)
    to_imu, to_mag = (quaternions.conjugate(quaternions.from_euler(*m)) for m in (imu, mag))
    gyr, acc, field = s.samples.gyr, s.samples.acc, s.samples.mag
    gyr[:] = quaternions.rotate(to_imu, gyr)
    acc[:] = (quaternions.rotate(to_imu, acc) / factors + offset) / 9.8
    field[:] = quaternions.rotate(to_mag, quaternions.rotate(to_imu, field))
    mended = s.run(
        imu_mounting=imu,
        mag_mounting=mag,
        accel_scale=9.8,
        accel_offset=offset,
        accel_axis_scale=factors,
    ).result
    assert degrees_apart(mended.quaternion, clean.quaternion).max() < 1e-6
    assert np.allclose(mended.bias, clean.bias, atol=1e-9)


def test_a_mounting_from_tf_is_put_in_the_imus_own_axes():
    imu, in_frame = (0.3, -1.0, 2.0), (0.5, 0.2, -1.0)
    own = Rotation.from_euler("xyz", in_own_axes(in_frame, imu))
    assert (Rotation.from_euler("xyz", imu) * own).as_euler("xyz") == pytest.approx(in_frame)


def test_a_new_mounting_starts_afresh_even_with_a_correction_due():
    s, estimator = scene(duration=1), Estimator()
    feed(estimator, s.samples[:11])
    assert estimator._state.due
    estimator.parameters = estimator.parameters.replace(imu_mounting=(0.5, 0.0, 0.0))
    feed(estimator, s.samples[11:12])
    assert to_euler(estimator.quaternion) == pytest.approx((-0.5, 0, 0), abs=1e-9)
