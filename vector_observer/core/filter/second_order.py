"""Second-order α̂, with gains that follow the motion.

α_m − α̂ is integrated to a velocity, and α̂ is pulled by that: accelerations that come and go
cancel before they tilt anything. The two gains are those of a Kalman filter whose only
measurement is that the velocity stays bounded. For a quiet body the bandwidth settles at k_α;
it rises at the start and in fast turns, and falls under sustained acceleration.
"""

from typing import NamedTuple

from vector_observer.core.algebra.least_squares import Fit, observe, variance_along
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add_scaled,
    blend,
    dot,
    norm,
    scale,
    square,
    subtract,
)
from vector_observer.core.filter.tilt import Tilt
from vector_observer.core.intake.window import Motion
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

ACCEL_AGE = 0.002  # s; a sample is a mean over the time just before its stamp

_DAMPING = 0.7  # added to the Kalman filter's, which alone overshoots
_SMOOTHING = 1.0  # s; briefer accelerations are vibration
_RISE, _FALL = 0.4, 12.0  # s, for the activity
_CORRELATION = 2.0  # the velocity is far from white, so it tells this much less about the bias
_MANOEUVRE = 2.0  # s; a large velocity is more likely a manoeuvre than a bias
_UP_TIME = 10.0  # s
_LARGE_BIAS = 0.04  # rad/s; so wide a doubt is worth settling by any means
_PEAK = 3.0  # s, for which it counts so


class Velocity(NamedTuple):
    value: Vector  # g·s, level frame
    variance: float
    covariance: float  # with the tilt
    drift_x: Vector  # s²; the error of its x per error of the bias
    drift_y: Vector
    acceleration: Vector  # g, smoothed
    activity: float  # g², the recent square of its horizontal part
    speed: float  # (g·s)², the recent peak of the square of `value`'s horizontal part
    up: Vector  # body axes, the recent mean


START_VELOCITY = Velocity(ZERO, 0.1**2, 0.0, ZERO, ZERO, ZERO, 1e-3, 0.0, ZERO)
RESTING_VELOCITY = Velocity(ZERO, 0.0, 0.0, ZERO, ZERO, ZERO, 0.0, 0.0, ZERO)


def filter_tilt(
    tilt: Tilt, v: Velocity, motion: Motion, bias: Fit, has_compass: bool, c: Coefficients
) -> tuple[Tilt, Velocity, Fit]:
    time = motion.time
    residual = subtract(motion.alpha_m, tilt.alpha_hat)
    acceleration = blend(v.acceleration, residual, time / (time + _SMOOTHING))
    level = acceleration[0] * acceleration[0] + acceleration[1] * acceleration[1]
    lag = _RISE if level > v.activity else _FALL
    activity = v.activity + (level - v.activity) * time / (time + lag)

    value = add_scaled(v.value, residual, time)
    drift_x = add_scaled(v.drift_x, tilt.drift_x, time)
    drift_y = add_scaled(v.drift_y, tilt.drift_y, time)
    covariance = v.covariance + time * tilt.variance
    variance = v.variance + time * (v.covariance + covariance + _DAMPING * v.covariance)

    spread = variance + _velocity_noise(activity, c) / time
    speed = max(value[0] * value[0] + value[1] * value[1], v.speed * _PEAK / (_PEAK + time))
    doubt = _CORRELATION * spread + _MANOEUVRE * speed / time
    up = blend(v.up, motion.rotation[2], time / (time + _UP_TIME) if square(v.up) else 1.0)
    # Without a compass to check it, the bias about the vertical would take up every model error.
    hidden = ZERO
    if not has_compass and variance_along(bias.covariance, up) < _LARGE_BIAS * _LARGE_BIAS:
        hidden = scale(up, 1.0 / max(norm(up), 0.8))  # shorter for a body that tumbles
    bias = observe(bias, _without(drift_x, hidden), value[0], doubt)
    bias = observe(bias, _without(drift_y, hidden), value[1], doubt)
    bias = Fit(_without(bias.step, hidden), bias.covariance)

    gain, kept = covariance / spread, 1.0 - variance / spread
    pulled = Tilt(
        add_scaled(tilt.alpha_hat, value, gain),
        abs(tilt.variance - gain * covariance),
        add_scaled(tilt.drift_x, drift_x, -gain),
        add_scaled(tilt.drift_y, drift_y, -gain),
    )
    damped = Velocity(
        scale(value, kept),
        variance * kept,
        covariance * kept,
        scale(drift_x, kept),
        scale(drift_y, kept),
        acceleration,
        activity,
        speed,
        up,
    )
    return pulled, damped, bias


def _without(vector: Vector, direction: Vector) -> Vector:
    return add_scaled(vector, direction, -dot(vector, direction))


def _velocity_noise(activity: float, c: Coefficients) -> float:
    """The spectral density that gives the bandwidth k_α to a quiet body."""
    quiet = c.gyro_noise / (c.k_alpha.values[0] * c.k_alpha.values[0] + 1e-12)
    sensitivity = GRAVITY / c.acceleration_tolerance
    return quiet * quiet * (1.0 + activity * sensitivity * sensitivity) + 1e-12


def with_value(v: Velocity, value: Vector) -> Velocity:
    _, variance, covariance, drift_x, drift_y, acceleration, activity, speed, up = v
    return Velocity(
        value, variance, covariance, drift_x, drift_y, acceleration, activity, speed, up
    )
