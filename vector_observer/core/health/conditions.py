"""The lasting conditions of the input, gathered once per correction."""

from typing import NamedTuple

from vector_observer.core.algebra.vector import Vector, norm
from vector_observer.core.filter.magnetic import Compass
from vector_observer.core.filter.rest import Rest, has_verdict
from vector_observer.core.health import events
from vector_observer.core.health.monitor import (
    NO_FIELD_CHECK,
    NO_GYRO_CHECK,
    FieldCheck,
    GyroCheck,
    check_field,
    check_gyro,
    field_condition,
    gravity_condition,
    gyro_condition,
)
from vector_observer.core.intake.window import Field, Motion
from vector_observer.core.parameters.coefficients import Coefficients

MAG_TIMEOUT = 2.5  # s
_ACCEL_MEMORY = 10.0  # s
_SLOWEST_TURN = 0.03  # rad/s
_WIDEST_ARC = 0.8  # rad
_SETTLING = 0.5  # s before units are judged


class Conditions(NamedTuple):
    active: int  # bits of `events`
    age: float  # s
    gyro: GyroCheck
    field: FieldCheck
    mean_accel: float  # m/s², of the length
    resting: float  # m/s², the length at rest; 0 until there has been one
    gravity: float  # m/s², the one of those two that is judged


NO_CONDITIONS = Conditions(0, 0.0, NO_GYRO_CHECK, NO_FIELD_CHECK, 0.0, 0.0, 0.0)


def watch_conditions(
    s: Conditions,
    motion: Motion,
    field: Field,
    has_field: bool,
    compass: Compass,
    rest: Rest,
    at_last_rest: Vector,
    accel_unit: float,
    c: Coefficients,
) -> Conditions:
    """`accel_unit` is the m/s² that a vector of length 1 stands for."""
    age = s.age + motion.time
    silent = field.interval > MAG_TIMEOUT and not has_field
    by_field = c.use_mag and compass.unit > 0.0 and not silent
    if by_field:
        gyro = check_gyro(s.gyro, motion, field.beta_body, has_field)
    else:
        gyro = check_gyro(s.gyro, motion, motion.alpha_body, True)
    spread = s.field
    rate = norm(motion.omega_m)  # with strong iron, a slow turn may have gone into the bias
    # In a fast turn the window's mean is shorter than the field.
    if has_field and not rest.verdict.still and _SLOWEST_TURN < rate < _WIDEST_ARC / motion.time:
        spread = check_field(spread, field.beta_body, rate * min(field.interval, 1.0))

    length = norm(motion.alpha_body) * accel_unit
    mean_accel = s.mean_accel + (length - s.mean_accel) * motion.time / min(age, _ACCEL_MEMORY)
    # One rest at g settles it: any other steady reading after that is a lift or a turn.
    resting = s.resting
    if has_verdict(rest) and rest.verdict.level and (not resting or gravity_condition(resting)):
        resting = norm(at_last_rest) * accel_unit
    beyond_manoeuvres = age > _SETTLING and not 3.0 < mean_accel < 60.0
    gravity = mean_accel if beyond_manoeuvres else resting

    active = gyro_condition(gyro, by_field) | (gravity_condition(gravity) if gravity > 0.0 else 0)
    if c.use_mag and silent:
        active |= events.MAG_SILENT
    elif by_field:
        active |= field_condition(spread, 1.0 / compass.unit) if age > _SETTLING else 0
        active |= events.MAG_DISTURBED if compass.rejection.disturbed else 0
    return Conditions(active, age, gyro, spread, mean_accel, resting, gravity)
