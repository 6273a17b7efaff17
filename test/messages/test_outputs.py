"""The builder's calibration and turn of the readings. The node's and replay's tests do the rest."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from vector_observer import Parameters
from vector_observer.messages import cdr
from vector_observer.messages.outputs import Estimate, OutputBuilder
from vector_observer.messages.readings import from_doubles
from vector_observer.messages.static_tree import StaticTree

LEVEL = Estimate((1.0, 0.0, 0.0, 0.0), (0.01, 0.02, 0.03), 0.1, 0.2, False)
MOUNTING, OFFSET, SCALE = (0.3, -1.0, 2.0), (0.1, -0.2, 0.3), (1.02, 0.98, 1.01)
GYR, ACC, COVARIANCE = (
    np.array([1.0, 2.0, 3.0]),
    np.array([0.1, 0.2, 1.0]),
    np.diag([1.0, 2.0, 3.0]),
)


def data(settings, gyro_covariance):
    parameters = Parameters(
        imu_mounting=MOUNTING,
        accel_offset=OFFSET,
        accel_axis_scale=SCALE,
        gyro_scale=2,
        accel_scale=9,
    )
    builder = OutputBuilder(settings, parameters)
    builder.configure(settings, parameters, "imu_ned", StaticTree())
    values = np.hstack([np.zeros(13), GYR, gyro_covariance.ravel(), ACC, COVARIANCE.ravel()])
    readings = builder.readings(5, from_doubles(values), used=True)
    _, frame, doubles = cdr.decode_imu(builder.builds["imu/data"](5, readings, LEVEL))
    return frame, np.array(doubles)


@pytest.mark.parametrize("removed", [False, True])
def test_readings_and_covariances_are_calibrated_and_turned(removed):
    _, out = data({"remove_gyro_bias": removed, "remove_gravity_vector": removed}, COVARIANCE)
    turn = Rotation.from_euler("xyz", MOUNTING).as_matrix()
    rate, force = turn @ (2 * GYR), turn @ ((9 * ACC - OFFSET) * SCALE)
    assert out[cdr.ANGULAR_VELOCITY] == pytest.approx(rate - removed * np.array(LEVEL.bias))
    assert out[cdr.LINEAR_ACCELERATION] == pytest.approx(force - [0, 0, removed * 9.80665])
    for part, jacobian in (
        (cdr.ANGULAR_VELOCITY_COVARIANCE, 2 * turn),
        (cdr.LINEAR_ACCELERATION_COVARIANCE, 9 * turn * SCALE),
    ):
        assert out[part] == pytest.approx((jacobian @ COVARIANCE @ jacobian.T).ravel())


def test_the_mark_absent_survives_the_turn_and_imu_frame_renames():
    absent = np.diag([-1.0, 0.0, 0.0])
    frame, out = data({"imu_frame": "base_link"}, absent)
    assert out[cdr.ANGULAR_VELOCITY_COVARIANCE].tolist() == absent.ravel().tolist()
    assert frame == "base_link"
