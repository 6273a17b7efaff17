"""The prediction: how the errors grow while the estimate follows the IMU through a window.

dθ/dt  = −R δb + R ω δk_ω + noise
dδv/dt = θ × g + v × dθ/dt − R δa + f δk_f + noise
dδZ/dt = Z × dθ/dt, its level part
"""

from dataclasses import dataclass

from vector_observer.core.algebra.matrix import diagonal, outer, plus, product, scaled, skew
from vector_observer.core.algebra.rows import add_block, put_block, put_column
from vector_observer.core.algebra.vector import (
    ZERO,
    Matrix,
    Vector,
    add_scaled,
    apply,
    blend,
    scale,
    square,
    transpose,
)
from vector_observer.core.filter.kalman import (
    Kalman,
    add_noise,
    add_variance,
    add_variance_along,
    begin,
    propagate,
    reset,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import (
    ACCEL_GAIN,
    ACCEL_OFFSET,
    ATTITUDE,
    BIAS,
    EAST,
    GYRO_GAIN,
    VELOCITY,
    YAW,
    Nominal,
)
from vector_observer.core.intake.window import Window
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

_ACCEL_OFFSET = 0.041  # m/s², of a consumer accelerometer
_OFFSET_LIFE = 220000.0  # s in which it wanders by as much
_GAIN_ERROR = 0.0063  # of a gyro's or an accelerometer's scale
_CLIPPED_FORCE = 5.3  # m/s/√s that an axis misses while it is clipped or frozen
_DRIFT_TIME = 5.1  # s for which a bias that has been moving goes on
_FASTEST_DRIFT = 0.00046  # rad/s², of a gyro that warms up; a faster change is the filter's own


@dataclass(slots=True)
class Drift:
    rate: Vector = ZERO  # rad/s² at which the corrections have lately moved the bias


def forget_calibration(k: Kalman, x: Nominal) -> None:
    x.accel_offset, x.gyro_gain, x.accel_gain = ZERO, 1.0, 1.0
    reset(k, ACCEL_OFFSET, 3, _ACCEL_OFFSET * _ACCEL_OFFSET)
    reset(k, GYRO_GAIN, 2, _GAIN_ERROR * _GAIN_ERROR)


def predict(
    k: Kalman, x: Nominal, drift: Drift, m: Motion, w: Window, missed: float, c: Coefficients
) -> None:
    """`missed` is the variance of a turn about any axis that the gyro did not see, in rad²."""
    time, rotation = m.time, m.rotation
    x.velocity = add_scaled(x.velocity, m.acceleration, time)
    lever, fall = skew(x.velocity), GRAVITY * time
    by_bias, by_gain = scaled(rotation, -time), scale(m.level_omega, time)

    jacobian = begin(k)
    jacobian[0, ATTITUDE + 1], jacobian[1, ATTITUDE] = fall, -fall
    halfway = add_scaled(x.velocity, (0.0, 0.0, fall), -0.5)
    put_block(jacobian, BIAS, product(skew(halfway), by_bias))
    put_block(jacobian, ACCEL_OFFSET, by_bias)
    put_column(jacobian, GYRO_GAIN, apply(lever, by_gain))
    put_column(jacobian, ACCEL_GAIN, scale(m.force, time))
    propagate(k, VELOCITY)
    jacobian = begin(k)
    put_block(jacobian, BIAS, by_bias)
    put_column(jacobian, GYRO_GAIN, by_gain)
    propagate(k, ATTITUDE)
    if x.east != ZERO:
        jacobian, (ex, ey, _) = begin(k), x.east
        put_block(jacobian, BIAS, (scale(by_bias[2], ey), scale(by_bias[2], -ex), ZERO))
        put_column(jacobian, GYRO_GAIN, (ey * by_gain[2], -ex * by_gain[2], 0.0))
        propagate(k, EAST)

    variance = turn_variance(m, c) + missed
    turn = diagonal(variance, variance, variance)
    if c.recovery and w.lost_axes != ZERO:
        lx, ly, lz = w.lost_axes
        turn = plus(turn, _in_level_frame(rotation, (lx * lx, ly * ly, lz * lz)))
    effects = begin(k)
    effects[0, ATTITUDE] = effects[1, ATTITUDE + 1] = effects[2, YAW] = 1.0
    put_block(effects, VELOCITY, transpose(lever))
    effects[2, EAST], effects[2, EAST + 1] = x.east[1], -x.east[0]
    add_noise(k, turn)
    if w.accel_blind != ZERO:
        blind = scale(w.accel_blind, _CLIPPED_FORCE * _CLIPPED_FORCE)
        add_block(k.covariance, VELOCITY, VELOCITY, _in_level_frame(rotation, blind))

    wander = c.bias_drift * c.bias_drift + c.turn_bias_drift * c.turn_bias_drift * m.spin
    add_variance(k, BIAS, 3, wander * time)
    lasting = _DRIFT_TIME / (1.0 + square(drift.rate) / (_FASTEST_DRIFT * _FASTEST_DRIFT))
    add_variance_along(k, BIAS, drift.rate, lasting * time)
    add_variance(k, ACCEL_OFFSET, 3, _ACCEL_OFFSET * _ACCEL_OFFSET / _OFFSET_LIFE * time)


def turn_variance(m: Motion, c: Coefficients) -> float:
    """What following the gyro adds to an angle's variance in this window, in rad²."""
    return (c.gyro_noise * c.gyro_noise + c.gyro_scale_error * c.gyro_scale_error * m.spin) * m.time


def note_bias_step(drift: Drift, step: Vector, m: Motion) -> None:
    drift.rate = blend(drift.rate, scale(step, 1.0 / m.time), m.manoeuvre)


def _in_level_frame(rotation: Matrix, variances: Vector) -> Matrix:
    """The covariance of errors along the body's axes."""
    x, y, z = transpose(rotation)
    return plus(plus(outer(x, variances[0]), outer(y, variances[1])), outer(z, variances[2]))
