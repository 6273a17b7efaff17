"""A weight for the magnetometer that falls smoothly as the field leaves the one learnt.

No refusal lasts. A new field is adopted once it has held for longer than a magnet takes to pass,
and one that never holds is adopted in the end too.
"""

import math
from typing import NamedTuple

from vector_observer.core.algebra.vector import Vector, square
from vector_observer.core.filter.heading import horizontal_square
from vector_observer.core.intake.window import Field
from vector_observer.core.parameters.coefficients import Coefficients

ESTABLISHED = 1.5  # s; a field that has held for less gives way at once

_RISE, _FALL = 0.1, 2.0  # s, for the departure
_LEARNING = 10.0  # s
_YOUTH = 0.5  # a young field learns faster than a running mean: its first tilts were poor
_TILT_ALLOWANCE = 8.0  # variances
_TIMING = 0.02  # s by which a sample's time may be off, which moves it in a turn
_SAME_STRENGTH = 0.08  # of the field
_GROSS = 0.3  # of the field
_ADOPTION = 30.0  # s, at rest; turning halves it
_LONGEST_REFUSAL = 120.0  # s


class Reference(NamedTuple):
    """The field's horizontal and vertical parts, which do not depend on the heading."""

    horizontal: float
    vertical: float
    age: float  # s


class Rejection(NamedTuple):
    learnt: Reference
    candidate: Reference  # the field now, and for how long it has held
    departure: float  # squared distance from the learnt field, smoothed
    refused: float  # s
    weight: float  # 0 to 1
    disturbed: bool  # refused, by more than an error of the attitude would explain


def start_rejection(beta: Vector, age: float) -> Rejection:
    field = Reference(math.sqrt(beta[0] * beta[0] + beta[1] * beta[1]), beta[2], age)
    return Rejection(field, Reference(field.horizontal, field.vertical, 0.0), 0.0, 0.0, 1.0, False)


def has_learnt_strength(rejection: Rejection, beta: Vector) -> bool:
    """The one test of a field that no error of the attitude can fail."""
    learnt = _distance(rejection.learnt, 0.0, 0.0)
    return abs(square(beta) - learnt) < 2.0 * _SAME_STRENGTH * learnt


def has_adopted(before: Rejection, after: Rejection) -> bool:
    return before.refused > 0.0 and after.departure == 0.0


def weigh_field(
    r: Rejection, field: Field, swing: float, tilt_variance: float, spin: float, c: Coefficients
) -> Rejection:
    """`swing` is the square of a sideways change that the gyro and the heading do not explain."""
    time = min(field.interval, 1.0)
    x, y, vertical = field.beta_m
    horizontal = math.sqrt(x * x + y * y)
    distance = _distance(r.learnt, horizontal, vertical)
    lag = _RISE if distance > r.departure else _FALL
    departure = r.departure + (distance - r.departure) * time / (time + lag)
    tolerance = c.mag_tolerance * c.mag_tolerance + _TILT_ALLOWANCE * tilt_variance
    tolerance += _TIMING * _TIMING * spin
    root = tolerance / (tolerance + departure + swing)
    weight = root * root
    gross = departure + swing > _GROSS * _GROSS or not has_learnt_strength(r, field.beta_m)
    disturbed = weight < 0.1 and (r.disturbed or gross)

    age = r.learnt.age + time
    share = min(weight * time / min(_YOUTH * age, _LEARNING), 1.0)
    learnt = _approach(r.learnt, horizontal, vertical, share, age)
    if departure < 0.5 * tolerance:
        candidate = Reference(horizontal, vertical, 0.0)
        return Rejection(learnt, candidate, departure, 0.0, weight, disturbed)

    held = r.candidate.age + time * (1.0 + spin / (spin + 0.1))
    if _distance(r.candidate, horizontal, vertical) > tolerance:
        candidate = Reference(horizontal, vertical, 0.0)
    else:
        candidate = _approach(r.candidate, horizontal, vertical, time / held, held)
    refused = r.refused + time
    patience = _ADOPTION if age - refused > ESTABLISHED else 1.0 + age - refused
    if candidate.age > patience or refused > _LONGEST_REFUSAL:
        return start_rejection((candidate.horizontal, 0.0, candidate.vertical), candidate.age)
    return Rejection(learnt, candidate, departure, refused, weight, disturbed)


def move_reference(r: Rejection, beta_hat: Vector, shift: Vector) -> Rejection:
    """Take off the learnt field what has been taken off β̂."""
    along = beta_hat[0] * shift[0] + beta_hat[1] * shift[1]
    horizontal = abs(r.learnt.horizontal - along / math.sqrt(horizontal_square(beta_hat)))
    learnt = Reference(horizontal, r.learnt.vertical - shift[2], r.learnt.age)
    return Rejection(learnt, r.candidate, r.departure, r.refused, r.weight, r.disturbed)


def _distance(field: Reference, horizontal: float, vertical: float) -> float:
    across, up = horizontal - field.horizontal, vertical - field.vertical
    return across * across + up * up


def _approach(
    field: Reference, horizontal: float, vertical: float, share: float, age: float
) -> Reference:
    return Reference(
        field.horizontal + share * (horizontal - field.horizontal),
        field.vertical + share * (vertical - field.vertical),
        age,
    )
