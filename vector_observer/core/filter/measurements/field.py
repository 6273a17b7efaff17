"""The magnetometer's measurement, in the level frame.

    β_m = β − θ × β + R·δh + (R·ω × β)·δτ + noise

The innovation is taken round the vertical, outwards and upwards, so that it is linear in a heading
error of any size. For a quiet body in an even field, the noise leaves the bandwidth k_β.
"""

import math

from vector_observer.core.algebra.matrix import product, skew, trace
from vector_observer.core.algebra.rows import block, put_block, put_column
from vector_observer.core.algebra.vector import (
    ZERO,
    Matrix,
    Vector,
    add,
    apply,
    cross,
    dot,
    level_square,
    scale,
    square,
)
from vector_observer.core.dialect import clear
from vector_observer.core.filter.kalman import (
    Kalman,
    add_variance,
    begin,
    project,
    reset,
    update,
    variance_of,
)
from vector_observer.core.filter.measurements.disturbance import (
    Disturbance,
    has_held,
    has_iron_gone,
    iron_change,
    watch_departure,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import ATTITUDE, FIELD, IRON, LATENCY, Nominal
from vector_observer.core.parameters.coefficients import Coefficients

LONGEST_LATENCY = 0.1  # s

_FIRST_LATENCY = 0.044  # s
_WANDER = 0.00027  # of the field's strength per √s, for the field and the iron alike
_TURN_NOISE = 5.2e-05  # s³: soft iron, timing and an uneven field show in a turn
_DEPARTURE_TIME = 0.36  # s for which a departure counts as one draw of the noise
_DIP_NOISE = 2.1  # times the noise, for the two parts that speak of tilt rather than heading
_YOUTH = 2.9  # s; iron that shows so soon was probably in the first field too
_POLE = 0.01  # of the field's strength, the least horizontal part


def anchor_field(k: Kalman, x: Nominal, s: Disturbance, beta: Vector, c: Coefficients) -> None:
    """Start from one sample, from which no iron has been taken."""
    clear(s)
    s.recent, x.latency = beta, 0.0
    _take_field(k, x, beta)
    _forget_iron(k, x, c)
    reset(k, LATENCY, 1, _FIRST_LATENCY * _FIRST_LATENCY)


def _take_field(k: Kalman, x: Nominal, beta: Vector) -> None:
    x.field_angle = math.atan2(-beta[0], beta[1])
    x.field_horizontal, x.field_vertical = math.sqrt(level_square(beta)), beta[2]
    reset(k, FIELD, 3, 1.0)
    add_variance(k, FIELD, 1, 1.0 / (horizontal(x) * horizontal(x)))


def _forget_iron(k: Kalman, x: Nominal, c: Coefficients) -> None:
    x.iron = ZERO
    reset(k, IRON, 3, c.hard_iron_stddev * c.hard_iron_stddev)


def horizontal(x: Nominal) -> float:
    return max(x.field_horizontal, _POLE)


def with_iron(x: Nominal, m: Motion, rotation: Matrix, c: Coefficients) -> Vector:
    """The window's field before the iron was taken off."""
    return add(m.beta_m, apply(rotation, x.iron)) if c.hard_iron else m.beta_m


def measure_field(
    k: Kalman, x: Nominal, s: Disturbance, m: Motion, rotation: Matrix, c: Coefficients
) -> None:
    """`rotation` is the mean from body to level at the magnetometer's samples."""
    time, radius = min(m.field_interval, 1.0), horizontal(x)
    north = (-math.sin(x.field_angle), math.cos(x.field_angle), 0.0)
    axes = ((-north[1], north[0], 0.0), north, (0.0, 0.0, 1.0))  # west, north, up
    beta = (radius * north[0], radius * north[1], x.field_vertical)
    changed = iron_change(s, m, time) if c.hard_iron else 0.0
    youth = _YOUTH / (s.age + time)
    add_variance(k, IRON, 6, _WANDER * _WANDER * time)
    if changed > 0.0:
        add_variance(k, IRON, 3, changed)
        add_variance(k, FIELD + 1, 2, changed * youth * youth)
        add_variance(k, FIELD, 1, changed * youth * youth / (radius * radius))

    jacobian = begin(k)
    put_block(jacobian, ATTITUDE, product(axes, skew(beta)))
    jacobian[0, FIELD], jacobian[1, FIELD + 1], jacobian[2, FIELD + 2] = radius, 1.0, 1.0
    if c.hard_iron:
        put_block(jacobian, IRON, product(axes, rotation))
    if c.mag_latency:
        put_column(jacobian, LATENCY, apply(axes, cross(apply(rotation, m.omega), beta)))
    predicted = project(k)

    angle = math.atan2(dot(m.beta_m, axes[0]), dot(m.beta_m, north))
    measured = math.sqrt(level_square(m.beta_m))
    innovation = (angle * math.sqrt(radius * measured), measured - radius, m.beta_m[2] - beta[2])
    tilt = variance_of(k, ATTITUDE) + variance_of(k, ATTITUDE + 1)
    iron = trace(block(k.covariance, IRON, IRON)) if c.hard_iron else 0.0
    watch_departure(s, m, time, innovation, angle, beta, (predicted[0][0], tilt, iron), c)
    if c.mag_rejection and has_held(s, m, time, angle):
        _take_field(k, x, m.beta_m)
        add_variance(k, IRON, 3, square(x.iron))  # it may have been fitted to the change
    elif c.hard_iron and has_iron_gone(s, m, time, beta, apply(rotation, x.iron)):
        _forget_iron(k, x, c)
    else:
        quiet = c.gyro_noise / (c.k_beta.values[0] + 1e-12)
        density = quiet * quiet + _TURN_NOISE * m.spin + 1e-12
        if c.mag_rejection:
            density += _DEPARTURE_TIME * s.departure * (1.0 + s.departure / s.tolerance)
        update(k, predicted, innovation, scale((1.0, _DIP_NOISE, _DIP_NOISE), density / time))
