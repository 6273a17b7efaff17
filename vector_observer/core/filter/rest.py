"""Rest: a steady gyro while both vectors stand still in body axes.

The gyro's reading alone cannot tell a slow turn from a bias, nor a large bias from a turn. The
vectors can: a line fitted to each over time gives the true rate, with its own error bar.
"""

import math
from typing import NamedTuple

from vector_observer.core.algebra.least_squares import Fit, observe, variance_along
from vector_observer.core.algebra.trend import NO_TREND, Trend, extend, slope_of
from vector_observer.core.algebra.vector import (
    IDENTITY_MATRIX,
    ZERO,
    Vector,
    add_diagonal,
    add_outer,
    add_scaled,
    blend,
    cross,
    dot,
    norm,
    scale,
    square,
    subtract,
    trace,
)
from vector_observer.core.intake.window import Field, Motion
from vector_observer.core.parameters.coefficients import Coefficients

_SEGMENT = 1.2  # s of steady readings for each verdict
_LONGEST_TREND = 30.0  # s
_GYRO_STEADY = 0.04  # rad/s from the mean
_ACCEL_STEADY = 0.05  # g from the mean
_NEGLIGIBLE = 0.003  # rad/s that may be called bias without proof
_PRESUMED = 0.004  # rad/s; the error of presuming rest while the field cannot tell yet
_LARGEST_BIAS = 1.0  # rad/s; a higher reading beside still vectors is a frozen sensor
_CREEP = 0.01  # rad/s of tilting that still counts as level
_MEAN_ERROR = 0.0002  # rad/s, of the gyro's mean over a quiet segment
_CIRCLING = 0.02  # of the horizontal field's square
_UNKNOWN = 1e6  # (rad/s)²


class Verdict(NamedTuple):
    level: bool  # the accelerometer shows gravity
    still: bool  # the gyro shows its bias
    measured: bool  # it does so but for `turn`
    turn: float  # rad/s, the true rate about the vertical
    turn_variance: float


class Rest(NamedTuple):
    time: float  # s since the trends began
    segment: float  # s since the last verdict
    omega_m: Vector  # the segment's mean
    scatter: float  # (rad/s)² about it
    alpha: Trend
    beta: Trend
    verdict: Verdict  # the last one


_NOT_AT_REST = Verdict(False, False, False, 0.0, _UNKNOWN)
MOVING = Rest(0.0, 0.0, ZERO, 0.0, NO_TREND, NO_TREND, _NOT_AT_REST)


def has_verdict(rest: Rest) -> bool:
    """Whether the verdict was given in this window."""
    return rest.segment > _SEGMENT - 1e-6


def watch_rest(
    rest: Rest, motion: Motion, field: Field, has_field: bool, bias: Fit, c: Coefficients
) -> Rest:
    surprise = subtract(motion.omega_m, rest.omega_m)
    jolt = square(subtract(motion.alpha_body, rest.alpha.value))
    if square(surprise) > _GYRO_STEADY * _GYRO_STEADY or jolt > _ACCEL_STEADY * _ACCEL_STEADY:
        first = Trend(1.0, 0.0, motion.alpha_body, 0.0, ZERO, 0.0)
        return Rest(0.0, 0.0, motion.omega_m, 0.0, first, NO_TREND, _NOT_AT_REST)

    time, segment, alpha, beta, last = rest.time, rest.segment, rest.alpha, rest.beta, rest.verdict
    if has_verdict(rest):
        segment = 0.0
        if last.still or not last.measured or time > _LONGEST_TREND:  # else longer lines tell more
            time, alpha, beta = 0.0, NO_TREND, NO_TREND
    time += motion.time
    segment += motion.time
    share = motion.time / segment
    omega_m = blend(rest.omega_m, motion.omega_m, share)
    scatter = (1.0 - share) * (rest.scatter + share * square(surprise))
    alpha = extend(alpha, time, motion.alpha_body)
    if has_field:
        beta = extend(beta, time, field.beta_body)
    rest = Rest(time, segment, omega_m, scatter, alpha, beta, last)
    if not has_verdict(rest):
        return rest
    b_hat = subtract(motion.omega_m, motion.omega)
    verdict = _judge(rest, subtract(omega_m, b_hat), bias, c)
    return Rest(time, segment, omega_m, scatter, alpha, beta, verdict)


def _up(rest: Rest) -> Vector:
    return scale(rest.alpha.value, 1.0 / (norm(rest.alpha.value) + 1e-12))


def _judge(rest: Rest, apparent: Vector, bias: Fit, c: Coefficients) -> Verdict:
    """`apparent` is the rate that the gyro claims, with the present bias."""
    slope, variance = slope_of(rest.alpha)
    tilting = norm(slope) - 5.0 * math.sqrt(variance)
    if tilting > _CREEP or rest.alpha.samples < 3.0 or norm(rest.omega_m) > _LARGEST_BIAS:
        return _NOT_AT_REST
    up = _up(rest)
    claimed, doubt = dot(apparent, up), math.sqrt(variance_along(bias.covariance, up))
    if rest.beta.samples > 0.0:
        verdict = _judge_by_field(rest, claimed, doubt, c)
    else:  # Go by what a bias could be.
        still = abs(claimed) < min(3.0 * doubt + _NEGLIGIBLE, c.rest_max_rate)
        verdict = Verdict(True, still, True, 0.0, 0.0 if still else _UNKNOWN)

    # In a banked turn the accelerometer is steady too, but it reads g / cos(bank), not gravity.
    lengthened = (norm(rest.alpha.value) - 0.99) * abs(claimed)
    banked = lengthened > 0.3 * (norm(apparent) - abs(claimed))
    if abs(claimed) > _GYRO_STEADY and not verdict.still and (banked or not verdict.measured):
        return _NOT_AT_REST
    if tilting > 0.1 * _NEGLIGIBLE:
        return Verdict(True, False, False, 0.0, _UNKNOWN)
    return verdict


def _judge_by_field(rest: Rest, claimed: float, doubt: float, c: Coefficients) -> Verdict:
    """`claimed` is the apparent rate about the vertical, and `doubt` the error of its bias."""
    east = cross(rest.beta.value, _up(rest))
    horizontal = square(east) + 1e-12
    slope, variance = slope_of(rest.beta)
    seen = dot(slope, east) / horizontal
    error = math.sqrt(variance / horizontal) + 0.1 * _NEGLIGIBLE

    # With hard iron the field may move along itself, and a line through whole turns has no slope.
    moving = square(slope) > 25.0 * variance + _NEGLIGIBLE * _NEGLIGIBLE * horizontal
    scattered = rest.beta.value_scatter > _CIRCLING * horizontal * rest.beta.samples
    if abs(seen) > 3.0 * error or moving or (scattered and abs(claimed) * rest.time > 2.0):
        slow = abs(claimed) < _GYRO_STEADY and abs(claimed - seen) < max(abs(seen), _NEGLIGIBLE)
        return Verdict(True, False, slow, seen, 4.0 * error * error)

    proven = abs(claimed - seen) > 4.0 * error and abs(claimed) > 2.0 * abs(seen)
    if proven or max(abs(claimed), 2.0 * min(doubt, error)) < _NEGLIGIBLE:
        return Verdict(True, True, True, 0.0, 0.0)
    if abs(claimed) < c.rest_max_rate and abs(seen) < 2.0 * error and error > _PRESUMED:
        return Verdict(True, False, True, 0.0, _PRESUMED * _PRESUMED)
    return Verdict(True, False, True, seen, 4.0 * error * error)


def resting_alpha(rest: Rest) -> Vector:
    """The accelerometer's line at the present, in body axes."""
    slope, _ = slope_of(rest.alpha)
    ahead = 0.0 if rest.verdict.still else rest.time - rest.alpha.time
    return add_scaled(rest.alpha.value, slope, ahead)


def learn_bias(rest: Rest, b_hat: Vector, bias: Fit) -> Fit:
    """Take the gyro's mean, less the turn that the verdict saw, as a measurement of the bias."""
    error, up, verdict = subtract(rest.omega_m, b_hat), _up(rest), rest.verdict
    variance = _MEAN_ERROR * _MEAN_ERROR + rest.scatter
    vertical = dot(error, up)
    surprise = square(error) - (0.0 if verdict.still else vertical * vertical)
    if surprise > 9.0 * (variance + trace(bias.covariance)):
        wider = add_diagonal(bias.covariance, 100.0 * surprise)
        bias = Fit(bias.step, wider if verdict.still else add_outer(wider, up, -100.0 * surprise))
    for axis in IDENTITY_MATRIX:
        across = add_scaled(axis, up, -dot(axis, up))
        bias = observe(bias, across, dot(across, error), variance)
    return observe(bias, up, vertical - verdict.turn, variance + verdict.turn_variance)


def is_pushed(alpha: Vector, last_alpha: Vector, alpha_hat: Vector) -> bool:
    """Whether a steady reading is the last rest's plus a horizontal acceleration (body axes).

    A push leaves the vertical part as it was, where a tilt would shorten it.
    """
    change = subtract(alpha, last_alpha)
    size = square(change)
    return (
        size > _ACCEL_STEADY * _ACCEL_STEADY
        and abs(dot(change, last_alpha)) < 0.25 * size
        and square(subtract(alpha_hat, last_alpha)) < 0.5 * size
    )
