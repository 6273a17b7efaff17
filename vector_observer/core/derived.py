"""Quantities that follow from an Estimator's state and a sample, for the node's other outputs."""

from vector_observer.core.algebra.rotation import Quaternion, conjugate, multiply, rotate
from vector_observer.core.algebra.vector import ZERO, Vector, add_scaled, square, subtract
from vector_observer.core.estimator import Estimator
from vector_observer.core.intake.screening import calibrate_imu
from vector_observer.core.paper.attitude import east_north_up
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.core.step import first_attitude


def adjusts_readings(estimator: Estimator) -> bool:
    """Whether `readings` does more than change the units."""
    return estimator._coefficients.adjusts_imu


def readings(estimator: Estimator, gyr: Vector, acc: Vector) -> tuple[Vector, Vector]:
    """The sample as the estimator takes it: in SI units, calibrated, turned by `imu_mounting`."""
    return calibrate_imu(gyr, acc, estimator._coefficients)


def linear_acceleration(estimator: Estimator, acc: Vector) -> Vector:
    """The reading of `acc`, less standard gravity along the estimated up."""
    up = rotate(conjugate(estimator._tracker.window.attitude), (0.0, 0.0, 1.0))
    return add_scaled(readings(estimator, ZERO, acc)[1], up, -GRAVITY)


def unbiased_rate(estimator: Estimator, gyr: Vector) -> Vector:
    """The reading of `gyr`, less the estimated bias."""
    return subtract(readings(estimator, gyr, ZERO)[0], estimator.bias)


def raw_attitude(estimator: Estimator, acc: Vector) -> Quaternion:
    """The attitude from this sample and the last magnetometer sample alone, without the gyro."""
    c, field = estimator._coefficients, estimator._tracker.mag.field
    alpha = readings(estimator, ZERO, acc)[1]
    if c.use_mag and square(field) > 0.0:
        return multiply(c.magnetic_world, east_north_up(alpha, field))
    return multiply(c.free_world, first_attitude(alpha))
