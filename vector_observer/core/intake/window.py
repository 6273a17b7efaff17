"""The work done at every sample: follow the gyro, and sum the vectors until the next correction.

The vectors are kept in the level frame, whose z axis is α̂. Turning α̂ and β̂ in body axes with the
gyro is the same as leaving them there and turning one quaternion, `attitude`, the other way.
"""

from typing import NamedTuple

from vector_observer.core.algebra.rotation import (
    Quaternion,
    from_rotation_vector,
    multiply,
    rotate,
    to_matrix,
)
from vector_observer.core.algebra.vector import (
    ZERO,
    Matrix,
    Vector,
    add,
    add_scaled,
    cross,
    scale,
    square,
    subtract,
)
from vector_observer.core.paper.equations import turn

_SMALL_TURN = 0.1  # rad; two terms of its series are right to 0.01°
_NO_SUM: Quaternion = (0.0, 0.0, 0.0, 0.0)


class Window(NamedTuple):
    """Integrals over the time since the last correction."""

    attitude: Quaternion  # body to level, now
    start: Quaternion  # the same at the last correction
    time: float  # s
    omega_m: Vector
    alpha_body: Vector
    alpha_m: Vector
    lost: float  # rad of rotation that the gyro may have missed


class FieldWindow(NamedTuple):
    """Sums over the magnetometer's samples since the last correction."""

    samples: float
    beta_body: Vector  # as measured
    beta_m: Vector  # less the hard iron, and carried to the present
    attitude: Quaternion


class Motion(NamedTuple):
    """The means of a Window."""

    time: float  # s
    omega_m: Vector  # rad/s, body axes
    omega: Vector  # the same less the bias
    spin: float  # |omega|²
    alpha_body: Vector  # g, body axes
    alpha_m: Vector  # g, level frame
    rotation: Matrix  # body to level


class Field(NamedTuple):
    """The means of a FieldWindow, in units of the field's strength."""

    interval: float  # s since the last window with a sample
    beta_body: Vector
    beta_m: Vector  # level frame
    rotation: Matrix  # body to level


EMPTY_FIELD_WINDOW = FieldWindow(0.0, ZERO, ZERO, _NO_SUM)


def open_window(attitude: Quaternion) -> Window:
    return Window(attitude, attitude, 0.0, ZERO, ZERO, ZERO, 0.0)


def add_imu(
    w: Window, omega_m: Vector, alpha: Vector, b_hat: Vector, dt: float, age: float, lost: float
) -> Window:
    """Turn by one gyro sample, and add an accelerometer sample that is `age` seconds old."""
    attitude = multiply(w.attitude, turn(omega_m, b_hat, dt))
    present = add_scaled(alpha, cross(alpha, subtract(omega_m, b_hat)), age)
    return Window(
        attitude,
        w.start,
        w.time + dt,
        add_scaled(w.omega_m, omega_m, dt),
        add_scaled(w.alpha_body, alpha, dt),
        add_scaled(w.alpha_m, rotate(attitude, present), dt),
        w.lost + lost,
    )


def add_field(
    w: FieldWindow, attitude: Quaternion, beta: Vector, offset: Vector, turned: Vector
) -> FieldWindow:
    """Add a sample since which the body has turned by the rotation vector `turned`."""
    present = subtract(beta, offset)
    if square(turned) < _SMALL_TURN * _SMALL_TURN:
        swept = cross(present, turned)
        present = add_scaled(add(present, swept), cross(swept, turned), 0.5)
    else:
        present = rotate(from_rotation_vector(scale(turned, -1.0)), present)
    return FieldWindow(
        w.samples + 1.0,
        add(w.beta_body, beta),
        add(w.beta_m, rotate(attitude, present)),
        _sum(w.attitude, attitude),
    )


def mean_motion(w: Window, b_hat: Vector) -> Motion:
    share = 1.0 / w.time
    omega_m = scale(w.omega_m, share)
    omega = subtract(omega_m, b_hat)
    rotation = to_matrix(_sum(w.start, w.attitude))
    alpha_body, alpha_m = scale(w.alpha_body, share), scale(w.alpha_m, share)
    return Motion(w.time, omega_m, omega, square(omega), alpha_body, alpha_m, rotation)


def mean_field(w: FieldWindow, interval: float) -> Field:
    share = 1.0 / max(w.samples, 1.0)
    return Field(interval, scale(w.beta_body, share), scale(w.beta_m, share), to_matrix(w.attitude))


def _sum(a: Quaternion, b: Quaternion) -> Quaternion:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3])
