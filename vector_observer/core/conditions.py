"""The lasting conditions of the input, gathered once per correction."""

from typing import NamedTuple

from vector_observer.core import events
from vector_observer.core.coefficients import Coefficients
from vector_observer.core.extensions.mag_rejection import is_disturbed
from vector_observer.core.extensions.rest import Rest, has_verdict
from vector_observer.core.magnetic import Compass
from vector_observer.core.monitor import (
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
from vector_observer.core.vector import Vector, norm
from vector_observer.core.window import Field, Motion

MAG_TIMEOUT = 2.5  # s
_ACCEL_MEMORY = 10.0  # s
_SETTLING = 0.5  # s before units are judged


class Conditions(NamedTuple):
    active: int  # bits of `events`
    age: float  # s
    gyro: GyroCheck
    field: FieldCheck
    mean_accel: float  # m/s², of the length
    gravity: float  # m/s², at the last rest or else the mean


NO_CONDITIONS = Conditions(0, 0.0, NO_GYRO_CHECK, NO_FIELD_CHECK, 0.0, 0.0)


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
    if has_field and motion.spin > 0.01:
        spread = check_field(spread, field.beta_body, norm(motion.omega) * min(field.interval, 1.0))

    length = norm(motion.alpha_body) * accel_unit
    mean_accel = s.mean_accel + (length - s.mean_accel) * motion.time / min(age, _ACCEL_MEMORY)
    gravity = s.gravity
    if has_verdict(rest) and rest.level:
        gravity = norm(at_last_rest) * accel_unit
    elif age > _SETTLING and not 3.0 < mean_accel < 60.0:  # too far off for any manoeuvre
        gravity = mean_accel
    elif gravity == s.mean_accel:
        gravity = 0.0

    active = gyro_condition(gyro, by_field) | (gravity_condition(gravity) if gravity > 0.0 else 0)
    if c.use_mag and silent:
        active |= events.MAG_SILENT
    elif by_field:
        active |= field_condition(spread, 1.0 / compass.unit) if age > _SETTLING else 0
        active |= events.MAG_DISTURBED if is_disturbed(compass.rejection) else 0
    return Conditions(active, age, gyro, spread, mean_accel, gravity)
