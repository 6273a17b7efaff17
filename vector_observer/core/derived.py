"""Quantities that follow from an Estimator's state and a sample, for the node's other outputs."""

from vector_observer.core.algebra.rotation import Quaternion, conjugate, multiply, rotate
from vector_observer.core.algebra.vector import Vector, add_scaled, scale, square, subtract
from vector_observer.core.estimator import Estimator
from vector_observer.core.paper.attitude import east_north_up
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.core.step import first_attitude


def linear_acceleration(estimator: Estimator, acc: Vector) -> Vector:
    """The sample in m/s², less standard gravity along the estimated up, in sensor axes."""
    up = rotate(conjugate(estimator._tracker.window.attitude), (0.0, 0.0, 1.0))
    return add_scaled(scale(acc, estimator._coefficients.accel_scale), up, -GRAVITY)


def unbiased_rate(estimator: Estimator, gyr: Vector) -> Vector:
    """The sample in rad/s, less the estimated bias."""
    return subtract(scale(gyr, estimator._coefficients.gyro_scale), estimator.bias)


def raw_attitude(estimator: Estimator, acc: Vector) -> Quaternion:
    """The attitude from this sample and the last magnetometer sample alone, without the gyro."""
    c, field = estimator._coefficients, estimator._tracker.mag.field
    alpha = scale(acc, c.accel_scale)
    if c.use_mag and square(field) > 0.0:
        return multiply(c.magnetic_world, east_north_up(alpha, field))
    return multiply(c.free_world, first_attitude(alpha))
