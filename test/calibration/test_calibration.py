from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from vector_observer.calibration import coverage, summary
from vector_observer.calibration.procedure import calibrate
from vector_observer.core import batch
from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Samples
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.evaluation import metrics
from vector_observer.logs.read import read
from vector_observer.logs.readings import Readings
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import IDEAL, Sensors, simulate

SOFT = np.array([[1.15, 0.08, -0.05], [0.08, 0.9, 0.06], [-0.05, 0.06, 1.02]])
HARD = np.array([60e-6, -25e-6, 40e-6])
DISTORTED = Sensors(soft_iron=SOFT, hard_iron=HARD, mag_rate=50.0)
TUMBLE, TURN = motions.tumbling(1, rest=5.0), motions.turning(start=5.0)
OTHER_TUMBLE = motions.tumbling(7)


def record(motion=TUMBLE, duration=45, sensors=DISTORTED, seed=1):
    return simulate(motion, duration, 100.0, sensors, seed).recording


def mounted(roll, pitch, yaw):
    matrix = Rotation.from_euler("xyz", [roll, pitch, yaw], degrees=True).as_matrix()
    return replace(DISTORTED, soft_iron=SOFT @ matrix.T)


def compass_error(parameters, sensors, motion=OTHER_TUMBLE):
    """The worst heading, in degrees, of the corrected field on other motion, without noise."""
    recording = record(motion, 30, replace(sensors, mag_noise=0.0, disturbance=None))
    field = Readings.of(recording.samples, parameters).mag
    east, north, _ = quaternions.rotate(recording.reference.quaternion, field).T
    return np.degrees(np.nanmax(np.abs(np.arctan2(east, north))))


def fit(samples, given=None):
    given = given or Parameters()
    return given.replace(**calibrate(samples, given).values)


@pytest.mark.parametrize(
    ("motion", "duration", "other"),
    [
        (TUMBLE, 45, OTHER_TUMBLE),
        (motions.flying(1, rest=5.0), 90, motions.flying(3)),
        (TURN, 20, motions.turning((0, 0, -0.3), start=2.0)),
    ],
    ids=["tumbling", "flying", "planar"],
)
def test_filter_heading_is_right_afterwards(motion, duration, other):
    check = record(other, 30, seed=2)

    def heading_rmse(parameters):
        estimate = batch.run(check.samples, parameters, compiled=False).quaternion
        error = metrics.errors(estimate, check.reference.quaternion).heading
        return np.degrees(metrics.statistics(error).rmse)

    assert heading_rmse(Parameters()) > 20
    assert heading_rmse(fit(record(motion, duration).samples)) < 0.5


def test_recovers_the_known_values():
    calibration = calibrate(record().samples, Parameters())
    values = calibration.values
    np.testing.assert_allclose([values[f"mag_bias_{a}"] for a in "xyz"], HARD, atol=0.1e-6)
    inverse = np.linalg.inv(SOFT) * np.cbrt(np.linalg.det(SOFT))
    np.testing.assert_allclose(np.reshape(values["mag_soft_iron"], (3, 3)), inverse, atol=0.003)
    np.testing.assert_allclose(values["mag_mounting"], 0, atol=0.003)
    np.testing.assert_allclose(values["initial_bias"], DISTORTED.gyro_bias, atol=5e-4)
    assert coverage.spread(calibration.mag.after) == pytest.approx(0.3 / 49, rel=0.2)  # the noise


@pytest.mark.parametrize("angles", [(3, -4, 6), (180, 0, 90), (0, 0, 45)])
def test_finds_the_mounting(angles):
    parameters = fit(record(sensors=mounted(*angles)).samples)
    found = Rotation.from_euler("xyz", parameters.mag_mounting)
    assert (found.inv() * Rotation.from_euler("xyz", angles, degrees=True)).magnitude() < 0.003
    assert compass_error(parameters, mounted(*angles)) < 0.5


def late_mag(s):
    return replace(s, mag=np.roll(s.mag, 2, axis=0))


def held_mag(s):
    return Samples.synchronous(s.stamp, s.gyr, s.acc, s.mag[np.arange(len(s)) // 2 * 2])


def bad_values(s):
    gyr, mag = s.gyr.copy(), s.mag.copy()
    gyr[700::301], mag[600::200], mag[650::400], mag[670::400] = np.nan, 1.0, 0.0, np.inf
    return replace(s, gyr=gyr, mag=mag)


FAULTS = {
    "late magnetometer": late_mag,
    "held magnetometer": held_mag,
    "bad values": bad_values,
    "gyro scale 2 % off": lambda s: replace(s, gyr=s.gyr * [1.02, 0.98, 1.01]),
    "gap": lambda s: s[np.r_[:2100, 2300 : len(s)]],
    "played twice": lambda s: s[np.r_[: len(s), : len(s)]],
    "no rest and a large bias": lambda s: replace(s, gyr=s.gyr + 0.06)[800:],
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_survives_faults(fault):
    assert compass_error(fit(fault(record().samples)), DISTORTED) < 0.5


def test_passing_magnet_is_outvoted():
    sensors = replace(DISTORTED, disturbance=lambda t: np.outer(abs(t - 32) < 2, [30e-6, 0, 0]))
    assert compass_error(fit(record(sensors=sensors).samples), sensors) < 0.5


def test_field_in_counts_and_gyro_in_degrees():
    s = record().samples
    raw = replace(s, gyr=np.degrees(s.gyr), mag=s.mag * 1e7)
    parameters = fit(raw, Parameters(gyro_scale=np.pi / 180))
    assert parameters.mag_bias_x == pytest.approx(600, abs=1)
    np.testing.assert_allclose(parameters.initial_bias, DISTORTED.gyro_bias, atol=5e-4)
    with pytest.raises(InputError, match="gyro_scale"):
        fit(replace(s, gyr=np.degrees(s.gyr)))


def test_builds_on_an_earlier_calibration():
    given = Parameters(
        mag_bias_x=40e-6, mag_soft_iron=np.diag([0.9, 1.2, 1.0]), mag_mounting=(0.1, 0.0, 1.4)
    )
    sensors = mounted(0, 0, 90)
    assert compass_error(fit(record(sensors=sensors).samples, given), sensors) < 0.5


@pytest.mark.parametrize("rest", [5.0, 0.0])
@pytest.mark.parametrize("sensors", [DISTORTED, replace(IDEAL, hard_iron=(60e-6, 0, 0))])
def test_planar_motion_fits_the_plane_and_says_so(sensors, rest):
    given = Parameters(mag_bias_z=7e-6)
    calibration = calibrate(record(motions.turning(start=rest), 13 + rest, sensors).samples, given)
    assert calibration.values["mag_bias_z"] == pytest.approx(7e-6, abs=0.2e-6)
    assert "mag_mounting" not in calibration.values
    assert "planar motion only" in summary.describe(calibration)[0]
    assert compass_error(given.replace(**calibration.values), sensors, TURN) < 0.5
    if rest:
        np.testing.assert_allclose(calibration.rest.bias, sensors.gyro_bias, atol=5e-4)
    else:
        assert calibration.rest is None  # A steady turn is no rest.


def test_planar_motion_with_the_chip_upside_down():
    sensors = mounted(180, 0, 0)
    calibration = calibrate(record(TURN, 20, sensors).samples, Parameters())
    assert "set mag_mounting" in " ".join(summary.describe(calibration))
    parameters = Parameters(**calibration.values, mag_mounting=(np.pi, 0, 0))
    assert compass_error(parameters, sensors, TURN) < 0.5


@pytest.mark.parametrize(
    ("motion", "duration", "sensors"),
    [
        (motions.still(), 20, DISTORTED),
        (motions.still(), 20, IDEAL),
        (motions.still(), 20, replace(DISTORTED, gyro_bias=(0.1, 0.1, 0.2))),
        (TURN, 11, DISTORTED),
        (motions.turning((0.5, 0, 0), start=5.0), 30, DISTORTED),
        (TUMBLE, 8, DISTORTED),
        (TUMBLE, 0.05, DISTORTED),
    ],
    ids=["still", "still without noise", "large bias", "half a turn", "roll", "a nod", "5 samples"],
)
def test_refuses_too_little_motion(motion, duration, sensors):
    with pytest.raises(InputError, match="too little motion"):
        fit(record(motion, duration, sensors).samples)


def test_without_a_magnetometer_only_the_bias_is_fitted():
    samples = record(duration=15).samples
    assert list(calibrate(samples, Parameters(use_mag=False)).values) == ["initial_bias"]
    with pytest.raises(InputError, match="nothing to calibrate"):
        calibrate(samples[900:], Parameters(use_mag=False))


def test_short_rest_with_a_noisy_field_gives_the_bias():
    samples = record(motions.tumbling(1), 30, replace(DISTORTED, mag_noise=1.5e-6)).samples
    np.testing.assert_allclose(fit(samples).initial_bias, DISTORTED.gyro_bias, atol=1e-3)


@pytest.mark.parametrize("sensor", ["gyr", "acc"])
def test_refuses_a_dead_imu(sensor):
    samples = record(TURN, 20).samples
    with pytest.raises(InputError, match="no usable IMU samples"):
        fit(replace(samples, **{sensor: samples.gyr * np.nan}))


@pytest.mark.filterwarnings("error")
def test_refuses_meaningless_vectors():
    s = record(motions.turning(), 14).samples
    shaken = (-1.0) ** np.arange(len(s))[:, None] * [0, 0, 8]
    for samples in (replace(s, mag=s.mag * 1e-140), replace(s, acc=shaken)):
        with pytest.raises(InputError):
            fit(samples)


def test_coverage_is_by_area():
    directions = np.random.default_rng(0).normal(size=(20_000, 3))
    assert coverage.visited_cells(directions).all()
    cap = directions[:, 2] > 0.5 * np.linalg.norm(directions, axis=1)
    assert coverage.visited_cells(directions[cap]).mean() == 0.25


def test_real_flight_recovers_added_iron(data):
    samples = read(data / "flights" / "arducopter.csv").samples
    own = Readings.of(samples, fit(samples)).mag
    distorted = replace(samples, mag=samples.mag + HARD)
    again = Readings.of(distorted, fit(distorted)).mag
    assert np.nanmax(quaternions.norm(again - own)) < 0.5e-6
    seen = np.isfinite(own[:, 0])
    assert coverage.spread(own[seen]) < 0.5 * coverage.spread(samples.mag[seen])


def test_real_normalised_field_is_refused(data):
    with pytest.raises(InputError, match="same length"):
        fit(read(data / "logs" / "sparkfun_razor.bag").samples)


def test_the_values_stay_in_the_imus_own_axes_when_it_is_turned():
    samples, turned = record().samples, Parameters(imu_mounting=(np.pi, 0, np.pi / 2))
    plain, values = (calibrate(samples, given).values for given in (Parameters(), turned))
    for name in ("mag_bias_x", "mag_soft_iron", "mag_mounting"):
        assert values[name] == pytest.approx(plain[name])
    x, y, z = plain["initial_bias"]
    assert values["initial_bias"] == pytest.approx((y, x, -z))
