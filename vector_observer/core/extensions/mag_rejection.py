"""A weight for the magnetometer that falls smoothly as the field leaves the one learnt.

No refusal lasts. A new field is adopted once it has held for as long as the old one had, within
a limit; one that never holds is adopted in the end too.
"""

import math
from typing import NamedTuple

from vector_observer.core.coefficients import Coefficients
from vector_observer.core.vector import Vector
from vector_observer.core.window import Field

_RISE, _FALL = 0.1, 2.0  # s, for the departure
_LEARNING = 20.0  # s
_YOUTH = 0.6  # a young field learns faster than a running mean: its first tilts were poor
_TILT_ALLOWANCE = 8.0  # variances
_ADOPTION = 30.0  # s, at rest; turning shortens it to a third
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


def start_rejection(beta: Vector, age: float) -> Rejection:
    field = Reference(math.sqrt(beta[0] * beta[0] + beta[1] * beta[1]), beta[2], age)
    return Rejection(field, Reference(field.horizontal, field.vertical, 0.0), 0.0, 0.0, 1.0)


def is_disturbed(rejection: Rejection) -> bool:
    return rejection.weight < 0.1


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
    root = tolerance / (tolerance + departure + swing)
    weight = root * root

    age = r.learnt.age + time
    share = min(weight * time / min(_YOUTH * age, _LEARNING), 1.0)
    learnt = _approach(r.learnt, horizontal, vertical, share, age)
    if departure < 0.5 * tolerance:
        return Rejection(learnt, Reference(horizontal, vertical, 0.0), departure, 0.0, weight)

    held = r.candidate.age + time * (1.0 + 2.0 * spin / (spin + 0.1))
    if _distance(r.candidate, horizontal, vertical) > tolerance:
        candidate = Reference(horizontal, vertical, 0.0)
    else:
        candidate = _approach(r.candidate, horizontal, vertical, time / held, held)
    refused = r.refused + time
    if candidate.age > min(age - refused + 1.0, _ADOPTION) or refused > _LONGEST_REFUSAL:
        return start_rejection((candidate.horizontal, 0.0, candidate.vertical), candidate.age)
    return Rejection(learnt, candidate, departure, refused, weight)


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
