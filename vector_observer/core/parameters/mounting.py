"""From a mounting that TF gives to the parameter that means the same."""

from vector_observer.core.algebra.rotation import conjugate, from_euler, multiply, to_euler
from vector_observer.core.algebra.vector import Vector


def in_own_axes(mounting: Vector, imu_mounting: Vector) -> Vector:
    """`mag_mounting` for a magnetometer mounted so in the frame that the IMU's messages name."""
    if not any(imu_mounting):
        return mounting
    return to_euler(multiply(conjugate(from_euler(*imu_mounting)), from_euler(*mounting)))
