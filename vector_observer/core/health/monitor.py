"""Watches the input for wrong units and missing calibration. It never changes the estimate."""

import math
from dataclasses import dataclass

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
from vector_observer.core.intake import events
from vector_observer.core.parameters.coefficients import GRAVITY

_STRIDE, _LONGEST_STRIDE = 0.3, 8.0  # s over which a vector's change is compared with the gyro
_VISIBLE = 0.05  # rad; a smaller change of a vector may be noise
_MEMORY = 0.98  # per comparison
_WEAKEST_FIELD, _STRONGEST_FIELD = 5e-6, 5e-4  # T; the Earth's is 2.2e-5 to 6.7e-5
_FIELD_TURNS = 12.0  # rad of turning over which the field's strength is averaged
FIELD_PROOF = 4.0  # rad before it is judged
_CLEAN_SPREAD, _FIELD_SPREAD = 0.04, 0.12  # of its mean
_GRAVITY_TOLERANCE = 0.08  # of g, at rest


@dataclass(slots=True)
class GyroCheck:
    """A regression of how a vector moved on how the gyro says that it should have.

    It finds only a gross factor, such as degrees, but needs no magnetometer for that.
    """

    start: Vector = ZERO
    turned: Vector = ZERO  # rad since `start`, by the gyro
    time: float = 0.0  # s since `start`
    samples: float = 0.0
    predicted: float = 0.0  # sums of squares and products
    seen: float = 0.0
    joint: float = 0.0


@dataclass(slots=True)
class FieldCheck:
    """The field's strength, averaged over angle turned instead of time."""

    turned: float = 0.0  # rad
    mean: float = 0.0
    variance: float = 0.0


def check_gyro(g: GyroCheck, omega_m: Vector, time: float, vector: Vector) -> None:
    """`vector` is constant in the world and given in body axes; zero if there is none."""
    g.turned = add_scaled(g.turned, omega_m, time)
    g.time += time
    if g.time < _STRIDE or vector == ZERO:
        return
    seen = subtract(vector, g.start)
    visible = square(seen) > _VISIBLE * _VISIBLE
    if not visible and g.time < _LONGEST_STRIDE:
        return
    if visible and square(seen) < 0.9 * square(g.start):
        predicted = cross(blend(g.start, vector, 0.5), g.turned)
        g.samples = _MEMORY * g.samples + 1.0
        g.predicted = _MEMORY * g.predicted + square(predicted)
        g.seen = _MEMORY * g.seen + square(seen)
        g.joint = _MEMORY * g.joint + dot(predicted, seen)
    g.start, g.turned, g.time = vector, ZERO, 0.0


def gyro_factor(g: GyroCheck) -> float:
    """How many times the true rate the gyro reads."""
    return g.predicted / g.joint


def gyro_condition(g: GyroCheck, by_field: bool) -> int:
    """An accelerometer moves more than the body turns, so only a field shows a gyro too low."""
    related = g.samples > 5.0 and g.joint * abs(g.joint) > 0.4 * g.predicted * g.seen
    apart = g.predicted > 144.0 * g.seen or (by_field and g.seen > 64.0 * g.predicted)
    return events.GYRO_UNITS if related and apart else 0


def check_field(f: FieldCheck, beta: Vector, angle: float) -> None:
    f.turned = min(f.turned + angle, _FIELD_TURNS)
    share = min(angle / (f.turned + 1e-12), 1.0)
    away = math.sqrt(square(beta)) - f.mean
    f.mean += share * away
    f.variance = (1.0 - share) * (f.variance + share * away * away)


def is_constant(f: FieldCheck) -> bool:
    """Whether the strength is so steady that neither iron nor a disturbance can be at work."""
    return f.turned > FIELD_PROOF and f.variance < (_CLEAN_SPREAD * f.mean) ** 2


def field_condition(f: FieldCheck, strength: float) -> int:
    """`strength` is that of the first sample, as received."""
    varies = f.turned > FIELD_PROOF and f.variance > (_FIELD_SPREAD * f.mean) ** 2
    in_tesla = _WEAKEST_FIELD < strength < _STRONGEST_FIELD
    return (events.MAG_NOT_CONSTANT if varies else 0) | (0 if in_tesla else events.MAG_UNITS)


def gravity_condition(reading: float) -> int:
    """`reading` is what the accelerometer shows for gravity, in m/s²."""
    if reading < 0.7:
        return events.NO_GRAVITY
    return events.ACCEL_UNITS if abs(reading - GRAVITY) > _GRAVITY_TOLERANCE * GRAVITY else 0
