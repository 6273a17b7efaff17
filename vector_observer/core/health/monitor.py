"""Watches the input for wrong units and missing calibration. It never changes the estimate."""

import math
from typing import NamedTuple

from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add_scaled,
    blend,
    cross,
    dot,
    square,
    subtract,
)
from vector_observer.core.health import events
from vector_observer.core.intake.window import Motion
from vector_observer.core.parameters.coefficients import GRAVITY

_STRIDE, _LONGEST_STRIDE = 0.3, 8.0  # s over which a vector's change is compared with the gyro
_VISIBLE = 0.05  # rad; a smaller change of a vector may be noise
_MEMORY = 0.98  # per comparison
_WEAKEST_FIELD, _STRONGEST_FIELD = 5e-6, 5e-4  # T; the Earth's is 2.2e-5 to 6.7e-5
_FIELD_TURNS = 12.0  # rad of turning over which the field's strength is averaged
_FIELD_SPREAD = 0.12  # of its mean
_GRAVITY_TOLERANCE = 0.08  # of g, at rest


class GyroCheck(NamedTuple):
    """A regression of how a vector moved on how the gyro says that it should have."""

    start: Vector
    turned: Vector  # rad since `start`, by the gyro
    time: float  # s since `start`
    samples: float
    predicted: float  # sums of squares and products
    seen: float
    joint: float


class FieldCheck(NamedTuple):
    """The field's strength, averaged over angle turned instead of time."""

    turned: float  # rad
    mean: float
    variance: float


NO_GYRO_CHECK = GyroCheck(ZERO, ZERO, 0.0, 0.0, 0.0, 0.0, 0.0)
NO_FIELD_CHECK = FieldCheck(0.0, 0.0, 0.0)


def check_gyro(g: GyroCheck, motion: Motion, vector: Vector, usable: bool) -> GyroCheck:
    """`vector` is constant in the world and given in body axes, if `usable`."""
    turned, time = add_scaled(g.turned, motion.omega_m, motion.time), g.time + motion.time
    seen = subtract(vector, g.start)
    visible = square(seen) > _VISIBLE * _VISIBLE
    if not usable or time < (_STRIDE if visible else _LONGEST_STRIDE):
        return GyroCheck(g.start, turned, time, g.samples, g.predicted, g.seen, g.joint)
    if not (visible and square(seen) < 0.9 * square(g.start)):
        return GyroCheck(vector, ZERO, 0.0, g.samples, g.predicted, g.seen, g.joint)
    predicted = cross(blend(g.start, vector, 0.5), turned)
    return GyroCheck(
        vector,
        ZERO,
        0.0,
        _MEMORY * g.samples + 1.0,
        _MEMORY * g.predicted + square(predicted),
        _MEMORY * g.seen + square(seen),
        _MEMORY * g.joint + dot(predicted, seen),
    )


def gyro_factor(g: GyroCheck) -> float:
    """How many times the true rate the gyro reads."""
    return g.predicted / g.joint


def gyro_condition(g: GyroCheck, by_field: bool) -> int:
    """An accelerometer moves more than the body turns, so only a field shows a gyro too low."""
    related = g.samples > 5.0 and g.joint * abs(g.joint) > 0.4 * g.predicted * g.seen
    apart = g.predicted > 144.0 * g.seen or (by_field and g.seen > 64.0 * g.predicted)
    return events.GYRO_UNITS if related and apart else 0


def check_field(f: FieldCheck, beta: Vector, angle: float) -> FieldCheck:
    turned = min(f.turned + angle, _FIELD_TURNS)
    share = min(angle / (turned + 1e-12), 1.0)
    away = math.sqrt(square(beta)) - f.mean
    return FieldCheck(
        turned, f.mean + share * away, (1.0 - share) * (f.variance + share * away * away)
    )


def field_condition(f: FieldCheck, strength: float) -> int:
    """`strength` is that of the first sample, as received."""
    varies = f.turned > 4.0 and f.variance > _FIELD_SPREAD * _FIELD_SPREAD * f.mean * f.mean
    in_tesla = _WEAKEST_FIELD < strength < _STRONGEST_FIELD
    return (events.MAG_NOT_CONSTANT if varies else 0) | (0 if in_tesla else events.MAG_UNITS)


def gravity_condition(reading: float) -> int:
    """`reading` is what the accelerometer shows for gravity, in m/s²."""
    if reading < 0.7:
        return events.NO_GRAVITY
    return events.ACCEL_UNITS if abs(reading - GRAVITY) > _GRAVITY_TOLERANCE * GRAVITY else 0
