"""Rest: a steady gyro while both vectors stand still in body axes.

The gyro's reading alone cannot tell a slow turn from a bias, nor a large bias from a turn. The
vectors can: a line fitted to each over time gives the true rate, with its own error bar.
"""

import math
from typing import NamedTuple

from vector_observer.core.coefficients import Coefficients
from vector_observer.core.least_squares import Fit, observe, variance_along
from vector_observer.core.vector import (
    IDENTITY_MATRIX,
    ZERO,
    Vector,
    add_diagonal,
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
from vector_observer.core.window import Field, Motion

_SEGMENT = 1.2  # s of steady readings for each verdict
_LONGEST_TREND = 30.0  # s
_SLOW_TURN_TREND = 8.0  # s for which the field of a slow turn is followed, to measure its rate
_GYRO_STEADY = 0.04  # rad/s from the mean
_ACCEL_STEADY = 0.05  # g from the mean
_NEGLIGIBLE = 0.003  # rad/s that may be called bias without proof
_CREEP = 0.01  # rad/s of tilting that still counts as level
_MEAN_ERROR = 0.0002  # rad/s, of the gyro's mean over a quiet segment
_CIRCLING = 0.02  # of the horizontal field's square
_USEFUL_RATE = 4.0  # Hz, of the magnetometer
_DOUBT_GROWTH = 5e-4  # rad/s per steady second that may be bias, without a magnetometer


class Trend(NamedTuple):
    """A least-squares line through a vector's samples."""

    samples: float
    time: float  # mean
    value: Vector  # mean
    time_scatter: float
    joint_scatter: Vector
    value_scatter: float


class Rest(NamedTuple):
    time: float  # s since the trends began
    segment: float  # s since the last verdict
    omega_m: Vector  # the segment's mean
    scatter: float  # (rad/s)² about it
    alpha: Trend
    beta: Trend
    level: bool  # the last verdict: the accelerometer shows gravity
    still: bool  # the last verdict: the gyro shows its bias
    undecided: bool  # the last verdict: not still, but longer trends may show the bias


_NO_TREND = Trend(0.0, 0.0, ZERO, 0.0, ZERO, 0.0)
MOVING = Rest(0.0, 0.0, ZERO, 0.0, _NO_TREND, _NO_TREND, False, False, False)


def has_verdict(rest: Rest) -> bool:
    """Whether `level` and `still` were decided in this window."""
    return rest.segment > _SEGMENT - 1e-6


def watch_rest(
    rest: Rest, motion: Motion, field: Field, has_field: bool, bias: Fit, c: Coefficients
) -> Rest:
    surprise = subtract(motion.omega_m, rest.omega_m)
    jolt = square(subtract(motion.alpha_body, rest.alpha.value))
    if square(surprise) > _GYRO_STEADY * _GYRO_STEADY or jolt > _ACCEL_STEADY * _ACCEL_STEADY:
        first = Trend(1.0, 0.0, motion.alpha_body, 0.0, ZERO, 0.0)
        return Rest(0.0, 0.0, motion.omega_m, 0.0, first, _NO_TREND, False, False, False)

    time, segment, alpha, beta = rest.time, rest.segment, rest.alpha, rest.beta
    if has_verdict(rest):
        segment = 0.0
        if time > _LONGEST_TREND or not rest.undecided:
            time, alpha, beta = 0.0, _NO_TREND, _NO_TREND
    time += motion.time
    segment += motion.time
    share = motion.time / segment
    omega_m = blend(rest.omega_m, motion.omega_m, share)
    scatter = (1.0 - share) * (rest.scatter + share * square(surprise))
    alpha = _extend(alpha, time, motion.alpha_body)
    if has_field:
        beta = _extend(beta, time, field.beta_body)
    rest = Rest(time, segment, omega_m, scatter, alpha, beta, rest.level, rest.still, False)
    if not has_verdict(rest):
        return rest

    b_hat = subtract(motion.omega_m, motion.omega)
    level, still, undecided = _judge(rest, subtract(omega_m, b_hat), bias, c)
    return Rest(time, segment, omega_m, scatter, alpha, beta, level, still, undecided)


def _extend(trend: Trend, time: float, value: Vector) -> Trend:
    samples = trend.samples + 1.0
    share = 1.0 / samples
    later, away = time - trend.time, subtract(value, trend.value)
    kept = 1.0 - share
    return Trend(
        samples,
        trend.time + share * later,
        add_scaled(trend.value, away, share),
        trend.time_scatter + kept * later * later,
        add_scaled(trend.joint_scatter, away, kept * later),
        trend.value_scatter + kept * square(away),
    )


def _slope(trend: Trend) -> tuple[Vector, float]:
    """The line's slope, and the variance of each of its components."""
    inverse = 1.0 / (trend.time_scatter + 1e-12)
    unexplained = abs(trend.value_scatter - square(trend.joint_scatter) * inverse)
    noise = unexplained / (3.0 * max(trend.samples - 2.0, 0.1))
    return scale(trend.joint_scatter, inverse), noise * inverse


def _up(rest: Rest) -> Vector:
    return scale(rest.alpha.value, 1.0 / (norm(rest.alpha.value) + 1e-12))


def _turn_of_field(beta: Trend, up: Vector) -> tuple[float, float]:
    """The rate about the vertical that the field shows, and its standard deviation."""
    east = cross(beta.value, up)
    inverse = 1.0 / (square(east) + 1e-12)
    slope, variance = _slope(beta)
    return dot(slope, east) * inverse, math.sqrt(variance * inverse) + 0.1 * _NEGLIGIBLE


def _field_moves(rest: Rest, up: Vector, claimed: float) -> bool:
    """The signs of a turn that its rate about the vertical misses.

    With hard iron the field may move along itself, and a line through whole turns has no slope.
    """
    slope, variance = _slope(rest.beta)
    horizontal = square(cross(rest.beta.value, up))
    if square(slope) > 25.0 * variance + _NEGLIGIBLE * _NEGLIGIBLE * horizontal:
        return True
    circling = rest.beta.value_scatter > _CIRCLING * horizontal * rest.beta.samples
    return circling and abs(claimed) * rest.time > 2.0


def _judge(rest: Rest, apparent: Vector, bias: Fit, c: Coefficients) -> tuple[bool, bool, bool]:
    """`level`, `still` and `undecided`, given the rate that the gyro and the present bias claim."""
    slope, variance = _slope(rest.alpha)
    tilting = norm(slope) - 5.0 * math.sqrt(variance)
    if tilting > _CREEP:
        return False, False, False
    up = _up(rest)
    claimed = dot(apparent, up)

    # Without a field that is sampled well enough to decide, go by what a bias could be.
    plausible = _NEGLIGIBLE
    if rest.beta.samples < _USEFUL_RATE * rest.time:
        doubt = 3.0 * math.sqrt(variance_along(bias.covariance, up)) + _DOUBT_GROWTH * rest.time
        plausible = min(doubt + _NEGLIGIBLE, c.rest_max_rate)
    no_turn, turning, tipping = abs(claimed) < plausible, False, tilting > 0.1 * _NEGLIGIBLE
    if rest.beta.samples >= 3.0:
        seen, error = _turn_of_field(rest.beta, up)
        proven = abs(claimed - seen) > 4.0 * error and abs(claimed) > 2.0 * abs(seen)
        turning = abs(seen) > 3.0 * error or _field_moves(rest, up, claimed)
        no_turn = proven or no_turn

    still, slow = no_turn and not (turning or tipping), abs(claimed) < _GYRO_STEADY
    # In a banked turn the accelerometer is steady too, but it does not show gravity.
    level = still or slow or square(cross(apparent, up)) < _CREEP * _CREEP
    measurable = not turning or (slow and rest.time < _SLOW_TURN_TREND)
    return level, still, measurable and not (still or tipping)


def resting_alpha(rest: Rest) -> Vector:
    """The accelerometer's line at the present, in body axes."""
    slope, _ = _slope(rest.alpha)
    return add_scaled(rest.alpha.value, slope, 0.0 if rest.still else rest.time - rest.alpha.time)


def learn_bias(rest: Rest, b_hat: Vector, bias: Fit) -> Fit:
    """Take the gyro's mean as the bias; about the vertical, only as far as the verdict allows."""
    error, up = subtract(rest.omega_m, b_hat), _up(rest)
    variance = _MEAN_ERROR * _MEAN_ERROR + rest.scatter
    vertical = dot(error, up)
    surprise = square(error) - (0.0 if rest.still else vertical * vertical)
    if surprise > 9.0 * (variance + trace(bias.covariance)):
        bias = Fit(bias.step, add_diagonal(bias.covariance, 100.0 * surprise))
    for axis in IDENTITY_MATRIX:
        across = add_scaled(axis, up, -dot(axis, up))
        bias = observe(bias, across, dot(across, error), variance)
    if rest.still:
        return observe(bias, up, vertical, variance)
    if rest.beta.samples < 3.0:
        return bias
    seen, stddev = _turn_of_field(rest.beta, up)
    return observe(bias, up, vertical - seen, variance + 4.0 * stddev * stddev)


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
