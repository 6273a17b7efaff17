from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from vector_observer.calibration import summary
from vector_observer.calibration.procedure import calibrate
from vector_observer.core import batch
from vector_observer.core.intake.samples import Samples
from vector_observer.core.parameters.values import Parameters

OFFSET, GAIN, BIAS = np.array([0.4, -0.25, 0.7]), np.array([1.03, 0.96, 1.01]), [0.02, -0.01, 0.03]
SIDES = [(0, 0), (180, 0), (90, 0), (-90, 0), (0, 90), (0, -90)]  # roll and pitch, degrees


def laid_down(sides, rate=50.0, noise=0.03, skew=0.0, sloppiness=4.0, seed=0):
    """Still for 4 s on each side, with 2 s of shaky turning between."""
    generator = np.random.default_rng(seed)
    angles = np.pad(sides, ((0, 0), (0, 1))) + generator.normal(0, sloppiness, (len(sides), 3))
    keys = np.add.outer(6.0 * np.arange(len(sides)), [0, 4]).ravel()
    t = np.arange(0, keys[-1], 1 / rate)
    attitude = Slerp(keys, Rotation.from_euler("xyz", angles.repeat(2, axis=0), degrees=True))(t)
    turn = (attitude[:-1].inv() * attitude[1:]).as_rotvec() * rate
    gyr = np.vstack([turn[:1], turn]) + BIAS + generator.normal(0, noise / 10, (len(t), 3))
    shake = generator.normal(0, 1.0, (len(t), 3)) * (t % 6 > 4)[:, None]
    force = attitude.inv().apply(np.add([0, 0, 9.80665], shake)) @ (
        np.eye(3) + skew * (1 - np.eye(3))
    )
    acc = force * GAIN + OFFSET + generator.normal(0, noise, (len(t), 3))
    return Samples.synchronous(np.rint(t * 1e9).astype(np.int64), gyr, acc, None), attitude


def assert_right(values, axes=slice(None)):
    np.testing.assert_allclose(np.array(values["accel_offset"])[axes], OFFSET[axes], atol=0.03)
    np.testing.assert_allclose(
        np.array(values["accel_axis_scale"])[axes], 1 / GAIN[axes], atol=3e-3
    )


@pytest.mark.parametrize(
    "sensor", [{}, {"noise": 0.0}, {"noise": 0.15}, {"rate": 10.0}, {"skew": 0.005}], ids=str
)
def test_six_sides_give_offset_scale_and_bias(sensor):
    values = calibrate(laid_down(SIDES, **sensor)[0], Parameters()).values
    assert_right(values)
    np.testing.assert_allclose(values["initial_bias"], BIAS, atol=2e-3)


def test_the_estimate_is_level_afterwards():
    parameters = Parameters(**calibrate(laid_down(SIDES)[0], Parameters()).values)
    samples, truth = laid_down([(25, -40)], seed=1)

    def tilt_error(given):
        found = Rotation.from_quat(np.roll(batch.run(samples, given).quaternion[-1], -1))
        return np.degrees(np.arccos((found * truth[-1].inv()).as_matrix()[2, 2]))

    assert tilt_error(Parameters()) > 2
    assert tilt_error(parameters) < 0.15


def test_an_axis_that_was_never_up_and_down_keeps_its_values():
    given = Parameters(accel_offset=(0.3, 0, 0), accel_axis_scale=(0.98, 1, 1))
    calibration = calibrate(laid_down(SIDES[:4], sloppiness=0.5)[0], given)
    assert_right(calibration.values, slice(1, 3))
    assert calibration.values["accel_offset"][0] == 0.3
    assert calibration.values["accel_axis_scale"][0] == 0.98
    assert "do not determine the accelerometer's x:" in " ".join(summary.describe(calibration))


@pytest.mark.parametrize("seed", range(12))
def test_whatever_is_written_from_random_rests_is_right(seed):
    generator = np.random.default_rng(seed)
    sides = generator.uniform(-1, 1, (4 + seed, 2)) * (180, 70)
    samples = laid_down(sides, rate=20.0, skew=0.003, seed=seed)[0]
    if accel := calibrate(samples, Parameters()).accel:
        assert abs(accel.offset - OFFSET)[accel.fitted].max() < 0.08
        assert abs(accel.scale * GAIN - 1)[accel.fitted].max() < 0.008
    assert accel or len(sides) < 12


def one_side_reads_low(samples):
    return replace(samples, acc=samples.acc * np.where(samples.stamp < 5e9, 0.95, 1)[:, None])


@pytest.mark.parametrize(
    ("sides", "fault", "cause"),
    [
        (SIDES[:1], None, "only one rest"),
        (SIDES[::2], None, "3 rests determine no axis"),
        ([(0, 0), (15, 0), (-15, 0), (0, 15), (0, -15), (10, 10), (-10, 10)], None, "no axis"),
        (SIDES * 2, one_side_reads_low, "no offset and scale fit all 12 rests"),
    ],
    ids=["one side", "three sides", "slopes", "rests that disagree"],
)
def test_what_the_rests_do_not_show_is_not_written(sides, fault, cause):
    samples = laid_down(sides)[0]
    calibration = calibrate(fault(samples) if fault else samples, Parameters())
    assert list(calibration.values) == ["initial_bias"]
    assert cause in calibration.why_not["accel"]


def test_an_accelerometer_in_g_and_in_other_axes():
    samples = laid_down(SIDES)[0]
    given = Parameters(accel_scale=9.80665, imu_mounting=(np.pi, 0, 0), accel_offset=(1, 1, 1))
    values = calibrate(replace(samples, acc=samples.acc / 9.80665), given).values
    assert_right(values)
    assert values["imu_mounting"] == given.imu_mounting
    np.testing.assert_allclose(values["initial_bias"], np.multiply(BIAS, (1, -1, -1)), atol=1e-3)


def test_a_magnetometer_that_cannot_be_fitted_does_not_cost_the_accelerometer():
    samples, attitude = laid_down(SIDES)
    unit_field = attitude.inv().apply([0, 0.6, -0.8])
    samples = Samples.synchronous(samples.stamp, samples.gyr, samples.acc, unit_field)
    calibration = calibrate(samples, Parameters(mag_bias_x=1e-3))
    assert_right(calibration.values)
    assert calibration.values["mag_bias_x"] == 1e-3
    assert "not fitted: every sample of the field has the same" in summary.describe(calibration)[0]
