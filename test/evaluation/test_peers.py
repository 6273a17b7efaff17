from dataclasses import replace

import numpy as np
import pytest

from vector_observer.core.algebra import quaternions
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.evaluation import metrics
from vector_observer.evaluation.peers import check_peers, run_peer
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import Sensors, simulate

for package in ("vqf", "imufusion", "ahrs"):
    pytest.importorskip(package, reason="needs the 'peers' extra")

FILTERS = ["vqf", "vqf_offline", "fusion", "madgwick", "mahony"]
UNBIASED = Sensors(gyro_bias=(0, 0, 0), mag_noise=0.05e-6, accel_noise=0.01)


def worst(peer, recording, parameters=None, turn=0.0):
    """Degrees of total and inclination error after the start."""
    truth = quaternions.multiply(quaternions.from_euler(0, 0, turn), recording.reference.quaternion)
    errors = metrics.errors(run_peer(peer, recording.samples, parameters), truth)
    return np.degrees([errors.total[400:].max(), errors.inclination[400:].max()])


@pytest.mark.parametrize("peer", [*FILTERS, "triad"])
def test_the_frame_is_sensor_to_enu(peer):
    recording, _ = simulate(motions.still(0.5, -0.3, 2.0), 6, sensors=UNBIASED)
    assert worst(peer, recording)[0] < 1


@pytest.mark.parametrize("peer", [*FILTERS, "triad"])
def test_units_and_time_step_are_right_in_motion(peer):
    recording, _ = simulate(motions.tumbling(), 10, rate=140, sensors=UNBIASED)
    assert quaternions.norm(recording.samples.gyr).max() > 1
    assert worst(peer, recording)[0] < 2


@pytest.mark.parametrize("peer", FILTERS)
def test_without_a_magnetometer_the_gyro_carries_the_heading(peer):
    recording, _ = simulate(motions.turning(start=4), 8, sensors=replace(UNBIASED, mag_rate=0))
    assert worst(peer, recording)[0] < 1


@pytest.mark.parametrize("peer", FILTERS)
def test_bad_rows_and_a_slow_magnetometer_do_not_handicap_a_peer(peer):
    recording, _ = simulate(motions.still(yaw=1), 6, sensors=replace(UNBIASED, mag_rate=5))
    recording.samples.gyr[[0, 300]] = [[np.nan] * 3, [3e4, 0, 0]]
    recording.samples.acc[[0, 310]] = [[0, 0, 0], [np.inf, 0, 0]]
    assert worst(peer, recording)[0] < 1


def test_peers_share_the_sensor_corrections_and_the_north():
    sensors = replace(UNBIASED, hard_iron=(30e-6, 0, 0))
    recording, _ = simulate(motions.tumbling(), 10, sensors=sensors)
    recording = replace(
        recording, samples=replace(recording.samples, gyr=recording.samples.gyr * 2)
    )
    parameters = Parameters(gyro_scale=0.5, mag_bias_x=30e-6, declination=0.2, yaw_offset=0.7)
    assert worst("vqf", recording, parameters, turn=0.5)[0] < 1


def test_peers_share_the_imus_mounting_and_calibration():
    recording, _ = simulate(motions.tumbling(), 10, sensors=UNBIASED)
    mounting, offset, scale = (2.0, 0.5, -1.0), (0.5, -0.8, 0.3), (1.1, 0.9, 1.0)
    to_imu, given = quaternions.conjugate(quaternions.from_euler(*mounting)), recording.samples
    gyr, acc, mag = (quaternions.rotate(to_imu, rows) for rows in (given.gyr, given.acc, given.mag))
    samples = replace(given, gyr=gyr, acc=acc / scale + offset, mag=mag)
    parameters = Parameters(imu_mounting=mounting, accel_offset=offset, accel_axis_scale=scale)
    assert worst("vqf", replace(recording, samples=samples), parameters) == pytest.approx(
        worst("vqf", recording)
    )


def test_refusals_say_why():
    with pytest.raises(InputError, match="choose from vqf, vqf_offline, fusion"):
        check_peers(["vqf", "ekf"])
    recording, _ = simulate(motions.still(), 1, sensors=Sensors(mag_rate=0))
    with pytest.raises(InputError, match=r"triad .* needs a magnetometer"):
        run_peer("triad", recording.samples)
