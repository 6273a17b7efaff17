"""The accelerometer's side of a correction: which extension acts on α̂, and in what order."""

from typing import NamedTuple

from vector_observer.core.algebra.least_squares import Fit
from vector_observer.core.algebra.rotation import Quaternion, conjugate, levelling, rotate
from vector_observer.core.algebra.vector import ZERO, Vector, dot, norm, square, subtract
from vector_observer.core.filter.rest import Rest, has_verdict, is_pushed, learn_bias, resting_alpha
from vector_observer.core.filter.second_order import (
    RESTING_VELOCITY,
    START_VELOCITY,
    Velocity,
    filter_tilt,
    with_value,
)
from vector_observer.core.filter.tilt import (
    START_VARIANCE,
    Tilt,
    gyro_variance,
    predict_tilt,
    pull_tilt,
    start_tilt,
)
from vector_observer.core.intake.window import Motion
from vector_observer.core.parameters.coefficients import Coefficients

_LOST = 0.06  # rad; after an upset that is seen to be larger, α̂ starts afresh
_RESTING_VARIANCE = 1e-6  # rad²


class Inertial(NamedTuple):
    tilt: Tilt
    velocity: Velocity
    at_last_rest: Vector  # the accelerometer, body axes; zero before the first rest


def start_inertial(alpha: Vector, c: Coefficients) -> Inertial:
    variance = START_VARIANCE if c.second_order else 0.01 * START_VARIANCE
    return Inertial(start_tilt((0.0, 0.0, norm(alpha)), variance), START_VELOCITY, ZERO)


def is_lost(s: Inertial, motion: Motion, upset: float) -> bool:
    """Whether an upset of this variance has happened, and the accelerometer bears it out."""
    apart = square(subtract(motion.alpha_m, s.tilt.alpha_hat))
    return min(upset, apart) > _LOST * _LOST


def restart_inertial(s: Inertial, motion: Motion, upset: float) -> Inertial:
    tilt = start_tilt(motion.alpha_m, START_VARIANCE + min(upset, 1.0))
    return Inertial(tilt, START_VELOCITY, s.at_last_rest)


def correct_inertial(
    s: Inertial,
    motion: Motion,
    attitude: Quaternion,
    upset: float,
    bias: Fit,
    has_compass: bool,
    c: Coefficients,
) -> tuple[Inertial, Fit, Vector]:
    """The new state, the bias fit, and the paper's own change of b̂ where that is in use."""
    turned = gyro_variance(motion, c.gyro_noise, c.gyro_scale_error)
    tilt = predict_tilt(s.tilt, motion, turned + upset)
    if c.second_order:
        tilt, velocity, bias = filter_tilt(tilt, s.velocity, motion, bias, has_compass, c)
        return Inertial(tilt, velocity, s.at_last_rest), bias, ZERO
    tilt, bias_step = pull_tilt(tilt, motion, attitude, c)
    return Inertial(tilt, s.velocity, s.at_last_rest), bias, bias_step


def use_rest(
    s: Inertial, rest: Rest, attitude: Quaternion, b_hat: Vector, bias: Fit, c: Coefficients
) -> tuple[Inertial, Fit, float]:
    """Act on a verdict of rest. Also gives the square of the angle by which α̂ jumped."""
    if not (has_verdict(rest) and rest.verdict.level):
        return s, bias, 0.0
    if rest.verdict.measured and c.rest_detection:
        bias = learn_bias(rest, b_hat, bias)
    alpha = resting_alpha(rest)
    if is_pushed(alpha, s.at_last_rest, rotate(conjugate(attitude), s.tilt.alpha_hat)):
        return s, bias, 0.0
    if not c.rest_detection:
        return Inertial(s.tilt, s.velocity, alpha), bias, 0.0
    alpha_hat = rotate(attitude, alpha)
    jump = square(subtract(alpha_hat, s.tilt.alpha_hat))
    return Inertial(start_tilt(alpha_hat, _RESTING_VARIANCE), RESTING_VELOCITY, alpha), bias, jump


def relevel(s: Inertial, bias_step: Vector) -> tuple[Inertial, Quaternion]:
    """Undo the drift that the bias fit explains, and turn the level frame onto the new α̂."""
    tilt, v = s.tilt, s.velocity
    x, y, z = tilt.alpha_hat
    alpha_hat = (x + dot(tilt.drift_x, bias_step), y + dot(tilt.drift_y, bias_step), z)
    x, y, z = v.value
    value = (x - dot(v.drift_x, bias_step), y - dot(v.drift_y, bias_step), z)
    turn = levelling(alpha_hat)
    level = Tilt((0.0, 0.0, norm(alpha_hat)), tilt.variance, tilt.drift_x, tilt.drift_y)
    return Inertial(level, with_value(v, rotate(turn, value)), s.at_last_rest), turn
