"""One correction: the window's means go in, and α̂, β̂ and b̂ move."""

import math
from typing import NamedTuple

from vector_observer.core.algebra.least_squares import Fit, variance_along
from vector_observer.core.algebra.rotation import Quaternion, multiply, normalise
from vector_observer.core.algebra.vector import (
    IDENTITY_MATRIX,
    ZERO,
    ZERO_MATRIX,
    Matrix,
    Vector,
    add,
    add_diagonal,
    norm,
    square,
)
from vector_observer.core.filter.adaptive_heading import hasten_at_rest
from vector_observer.core.filter.heading import (
    NO_HEADING,
    UNKNOWN_VARIANCE,
    Heading,
    predict_heading,
    realign,
)
from vector_observer.core.filter.inertial import (
    Inertial,
    correct_inertial,
    is_lost,
    relevel,
    restart_inertial,
    start_inertial,
    use_rest,
)
from vector_observer.core.filter.mag_rejection import has_learnt_strength
from vector_observer.core.filter.magnetic import Compass, correct_magnetic, discredit, start_compass
from vector_observer.core.filter.recovery import (
    NO_UPSET,
    START_WATCH,
    Upset,
    Watch,
    find_upset,
    watch_field,
    watch_tilt,
)
from vector_observer.core.filter.rest import MOVING, Rest, watch_rest
from vector_observer.core.intake import events
from vector_observer.core.intake.magnetometer import MAG_TIMEOUT
from vector_observer.core.intake.window import (
    Field,
    FieldWindow,
    Motion,
    Window,
    mean_field,
    mean_motion,
)
from vector_observer.core.parameters.coefficients import Coefficients

_GROSS_VARIANCE, _GROSS_BIAS = 0.1, 0.02  # rad², rad/s: errors that spoil what else was learnt
_TILT_FLOOR = math.radians(0.2)  # an accelerometer's own offset, which no filter sees
_HEADING_FLOOR = math.radians(1.0)  # the same for a calibrated magnetometer


class Belief(NamedTuple):
    """All that changes only at a correction."""

    b_hat: Vector  # rad/s
    bias_covariance: Matrix
    inertial: Inertial
    heading: Heading
    compass: Compass
    silence: float  # s since the last correction that had a magnetometer sample
    rest: Rest
    watch: Watch


def start_belief(alpha: Vector, c: Coefficients) -> Belief:
    covariance = add_diagonal(ZERO_MATRIX, c.bias_stddev * c.bias_stddev)
    compass = start_compass(Field(0.0, ZERO, ZERO, IDENTITY_MATRIX), 0.0, c)
    inertial = start_inertial(alpha, c)
    return Belief(
        c.initial_bias, covariance, inertial, NO_HEADING, compass, 0.0, MOVING, START_WATCH
    )


def anchor(s: Belief, first: FieldWindow, unit: float, c: Coefficients) -> Belief:
    """Start β̂ from a magnetometer's first sample."""
    field = mean_field(first, 0.0)
    heading = Heading(field.beta_m, 1.0 if c.adaptive_heading else 0.01, ZERO)
    compass = start_compass(field, unit, c)
    return Belief(s.b_hat, s.bias_covariance, s.inertial, heading, compass, 0.0, s.rest, s.watch)


def correct_belief(
    s: Belief, window: Window, fields: FieldWindow, c: Coefficients
) -> tuple[Belief, Quaternion, int]:
    """The new belief, the attitude in its level frame, and the events."""
    motion, attitude = mean_motion(window, s.b_hat), window.attitude
    field, has_field = mean_field(fields, s.silence + window.time), fields.samples > 0.0
    missed = window.lost * window.lost if c.recovery else 0.0
    watch, upset = _look_for_upset(s, motion, field, has_field, missed, c)

    wander = c.bias_drift * c.bias_drift + c.turn_bias_drift * c.turn_bias_drift * motion.spin
    wander = wander * motion.time + upset.bias
    bias = Fit(ZERO, add_diagonal(s.bias_covariance, wander))
    blind = window.gyro_blind + window.accel_blind > 0.0
    rest = MOVING if blind else watch_rest(s.rest, motion, field, has_field, bias, c)

    lost = is_lost(s.inertial, motion, upset.tilt + missed)
    if lost:
        inertial, alpha_step = restart_inertial(s.inertial, motion, upset.tilt + missed), ZERO
    else:
        inertial, bias, alpha_step = correct_inertial(
            s.inertial, motion, attitude, upset.tilt + missed, bias, _has_compass(s, field), c
        )
    inertial, bias, jump = use_rest(inertial, rest, attitude, s.b_hat, bias, c)

    heading = predict_heading(
        s.heading, motion, s.bias_covariance, wander, upset.heading + missed, c
    )
    compass, beta_step = s.compass, ZERO
    if has_field and not lost and jump < _GROSS_VARIANCE:  # else the frame is far from level
        if rest.verdict.still and c.rest_detection and c.adaptive_heading:
            heading = hasten_at_rest(heading, field, c)
        heading, compass, bias, beta_step = correct_magnetic(
            heading, compass, field, watch.field.swing, motion, inertial.tilt, attitude, bias, c
        )
    if upset.heading + jump > _GROSS_VARIANCE or square(bias.step) > _GROSS_BIAS * _GROSS_BIAS:
        compass = discredit(compass)

    inertial, turn = relevel(inertial, bias.step)
    heading, turn = realign(heading, turn, bias.step, c.adaptive_heading)

    b_hat = add(add(s.b_hat, bias.step), add(alpha_step, beta_step))
    silence = 0.0 if has_field else field.interval
    found = events.RECOVERY if upset.heading > 0.0 else 0
    return (
        Belief(b_hat, bias.covariance, inertial, heading, compass, silence, rest, watch),
        normalise(multiply(turn, attitude)),
        found,
    )


def _has_compass(s: Belief, field: Field) -> bool:
    return s.compass.unit > 0.0 and field.interval < MAG_TIMEOUT


def _look_for_upset(
    s: Belief, motion: Motion, field: Field, has_field: bool, missed: float, c: Coefficients
) -> tuple[Watch, Upset]:
    if not c.recovery:
        return START_WATCH, NO_UPSET
    of_field, rejection = s.watch.field, s.compass.rejection
    if has_field:
        variance = s.heading.variance + 4.0 * s.inertial.tilt.variance + missed
        fits = has_learnt_strength(rejection, field.beta_m)
        of_field = watch_field(of_field, s.heading.beta_hat, field, variance, fits)
    residual = of_field.residual if _has_compass(s, field) else -1.0
    of_tilt = watch_tilt(s.watch.tilt, motion, norm(s.inertial.at_last_rest), residual, c)
    watch = Watch(of_tilt, of_field, s.watch.calm + motion.time, s.watch.doubt)
    return find_upset(watch, rejection.learnt.age, c)


def uncertainty(s: Belief, c: Coefficients) -> tuple[float, float]:
    """The standard deviations of each tilt axis and of the heading, in rad."""
    if c.orientation_stddev > 0.0:
        return c.orientation_stddev, c.orientation_stddev
    tilt, covariance = s.inertial.tilt, s.bias_covariance
    drifted = variance_along(covariance, tilt.drift_x) + variance_along(covariance, tilt.drift_y)
    of_tilt = _TILT_FLOOR * _TILT_FLOOR + tilt.variance + 0.5 * drifted
    of_heading = _HEADING_FLOOR * _HEADING_FLOOR + s.heading.variance
    of_heading += variance_along(covariance, s.heading.drift)
    return math.sqrt(min(of_tilt, UNKNOWN_VARIANCE)), math.sqrt(min(of_heading, UNKNOWN_VARIANCE))
