"""Reads the heading and the uncertainties off the belief.

The covariance knows only of errors that the model has. A lasting acceleration, or a field that has
been thrown over, may be an error that it has not, so each adds an allowance while it goes on.
"""

import math

from vector_observer.core.algebra.matrix import solve
from vector_observer.core.algebra.rotation import IDENTITY, levelling, rotate
from vector_observer.core.algebra.rows import block, part
from vector_observer.core.algebra.vector import dot, square, subtract
from vector_observer.core.filter.belief import MAGNETIC, RELATIVE, TRUE, Belief
from vector_observer.core.filter.kalman import variance_of, variance_towards
from vector_observer.core.filter.measurements.cruise import Cruise
from vector_observer.core.filter.measurements.field import horizontal
from vector_observer.core.filter.nominal import (
    ATTITUDE,
    EAST,
    FIELD,
    IRON,
    UNKNOWN_SPEED,
    UNKNOWN_VARIANCE,
    YAW,
    wrap,
)
from vector_observer.core.intake.magnetometer import MAG_TIMEOUT
from vector_observer.core.parameters.coefficients import Coefficients

TILT_FLOOR = 0.0014  # rad; vibration and timing, which no filter sees
HEADING_FLOOR = math.radians(1.0)  # the same for a calibrated magnetometer
SMALL_IRON = 0.14  # of the field's strength; soft iron and an uneven field mimic less

_PER_SPEED = 0.0099  # rad of tilt for each m/s of innovation
_PER_LEAN = 0.055  # rad for each m/s² that lasts
_GENTLE = 0.015  # rad: the acceleration that a fast vehicle builds up too slowly to be seen
_THROWN = 0.27  # of the square of the angle by which the heading has been thrown over
_DECLINATION = 0.15  # rad, the usual error of the parameter


def tilt_allowance(cruise: Cruise) -> float:
    seen = _PER_SPEED * _PER_SPEED * cruise.innovation + _PER_LEAN * _PER_LEAN * cruise.lean
    under_way = cruise.speed / (cruise.speed + UNKNOWN_SPEED * UNKNOWN_SPEED)
    return seen + _GENTLE * _GENTLE * under_way


def iron_absence(b: Belief) -> float:
    """The chance that there is no iron, as in a calibrated sensor, whatever has been fitted."""
    size = square(b.nominal.iron) / (SMALL_IRON * SMALL_IRON)
    return 1.0 / (1.0 + size * size)


def read_belief(b: Belief, c: Coefficients) -> None:
    r, k, observer = b.reading, b.kalman, b.fixed_gain
    r.north, r.yaw, r.levelling = MAGNETIC if b.north.has_field else RELATIVE, 0.0, IDENTITY
    r.tilt_allowance = TILT_FLOOR * TILT_FLOOR + tilt_allowance(b.cruise)
    r.heading_allowance = HEADING_FLOOR * HEADING_FLOOR
    if c.second_order:
        r.bias = b.nominal.bias
        tilt = 0.5 * (variance_of(k, ATTITUDE) + variance_of(k, ATTITUDE + 1))
        r.tilt_variance = tilt + r.tilt_allowance
    else:
        r.bias = observer.b_hat
        r.levelling = levelling(observer.alpha_hat) if c.extended else IDENTITY
        drift = c.bias_stddev / (c.k_alpha.values[1] + 1.0 / (1.0 + b.recovery.calm))
        r.tilt_variance = TILT_FLOOR * TILT_FLOOR + observer.tilt_variance + drift * drift

    if b.north.has_field and c.adaptive_heading:
        variance = _read_magnetic(b, c)
    elif b.north.has_field or not c.extended:
        beta = rotate(r.levelling, observer.beta_hat)
        r.yaw = math.atan2(beta[0], beta[1]) - c.declination if b.north.has_field else 0.0
        drift = c.bias_stddev * observer.unchecked
        variance = observer.heading_variance + drift * drift
    else:
        variance = variance_of(k, YAW) + b.north.withheld * b.north.withheld
    b.north.was_true = b.north.was_true and not b.aiding.world.check.wrong_axes
    if b.aiding.world.aligned or b.north.was_true:
        variance = _read_true(b, variance, c)
    elif b.north.has_field and b.aiding.world.guessed and not b.aiding.world.check.wrong_axes:
        variance += _DECLINATION * _DECLINATION  # by which it will turn, once true north is found
    r.heading_variance = min(variance + r.heading_allowance, UNKNOWN_VARIANCE)
    r.tilt_variance = min(r.tilt_variance, UNKNOWN_VARIANCE)


def _read_magnetic(b: Belief, c: Coefficients) -> float:
    """A mixture of two estimates: with the iron as fitted, and given that there is none."""
    r, k, x, covariance = b.reading, b.kalman, b.nominal, b.kalman.covariance
    variance = variance_of(k, YAW) + variance_of(k, FIELD) - 2.0 * float(covariance[YAW, FIELD])
    shared = subtract(part(covariance, YAW, IRON), part(covariance, FIELD, IRON))
    per_iron, absence = solve(block(covariance, IRON, IRON), shared), iron_absence(b)
    shift = -absence * dot(per_iron, x.iron)
    r.yaw = shift - x.field_angle - c.declination
    variance = max(variance - absence * dot(per_iron, shared), 0.0) + shift * shift
    r.heading_allowance += _THROWN * b.disturbance.doubt
    if b.motion.field_interval > MAG_TIMEOUT:
        return variance
    dip = x.field_vertical / horizontal(x)  # by which it magnifies a tilt about north
    r.heading_allowance += 0.25 * dip * dip * tilt_allowance(b.cruise)
    return min(variance, 1.0)  # the linear model overrates what a doubtful tilt does to a compass


def _read_true(b: Belief, magnetic_variance: float, c: Coefficients) -> float:
    """With a field too, its heading counts for as much as its declination is known."""
    r, k, north = b.reading, b.kalman, b.north
    r.north = TRUE
    if not b.aiding.world.aligned:  # it has been lost: go by what was last known
        north.declination = c.declination if b.aiding.world.denied else north.declination
        r.yaw = r.yaw + c.declination - north.declination if north.has_field else north.true_yaw
        return magnetic_variance if north.has_field else UNKNOWN_VARIANCE
    x, y, _ = b.nominal.east
    size = x * x + y * y + 1e-12
    across = (y / size, -x / size, 0.0)
    variance = abs(variance_towards(k, EAST, across))
    yaw = -math.atan2(y, x)
    if north.has_field:
        prior = _DECLINATION * _DECLINATION + magnetic_variance + r.heading_allowance
        apart = wrap(yaw - r.yaw)
        weight = prior / (prior + 2.0 * variance)  # Z's holds the field's rough north too
        north.declination = wrap(c.declination - weight * apart)
        yaw, left = r.yaw + c.declination - north.declination, (1.0 - weight) * apart
        variance = weight * variance + left * left  # as the field may be further off than usual
    north.was_true, north.true_yaw = True, yaw
    r.yaw, r.heading_allowance = yaw, HEADING_FLOOR * HEADING_FLOOR
    return variance
