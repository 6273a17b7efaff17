"""One correction: the window's means go in, and α̂, β̂ and b̂ move."""

import math
from typing import NamedTuple

from vector_observer.core import events
from vector_observer.core.coefficients import Coefficients
from vector_observer.core.conditions import (
    MAG_TIMEOUT,
    NO_CONDITIONS,
    Conditions,
    watch_conditions,
)
from vector_observer.core.extensions.recovery import (
    NO_UPSET,
    START_WATCH,
    Upset,
    Watch,
    find_upset,
    watch_heading,
    watch_tilt,
)
from vector_observer.core.extensions.rest import MOVING, Rest, watch_rest
from vector_observer.core.heading import NO_HEADING, UNKNOWN_VARIANCE, Heading, predict_heading
from vector_observer.core.inertial import (
    Inertial,
    correct_inertial,
    relevel,
    start_inertial,
    use_rest,
)
from vector_observer.core.least_squares import Fit, variance_along
from vector_observer.core.magnetic import Compass, correct_magnetic, forget_iron, start_compass
from vector_observer.core.rotation import (
    Quaternion,
    from_rotation_vector,
    multiply,
    normalise,
    rotate,
)
from vector_observer.core.tilt import gyro_variance
from vector_observer.core.vector import (
    ZERO,
    ZERO_MATRIX,
    Matrix,
    Vector,
    add,
    add_diagonal,
    dot,
    norm,
    square,
)
from vector_observer.core.window import (
    EMPTY_FIELD_WINDOW,
    Field,
    FieldWindow,
    Motion,
    Window,
    mean_field,
    mean_motion,
)

_HEADING_SCALE_ERROR = 0.6  # of the tilt's: turns about the vertical add no acceleration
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
    conditions: Conditions


def start_belief(alpha: Vector, c: Coefficients) -> Belief:
    covariance = add_diagonal(ZERO_MATRIX, c.bias_stddev * c.bias_stddev)
    compass = start_compass(mean_field(EMPTY_FIELD_WINDOW, 0.0), 0.0, c)
    inertial = start_inertial(alpha, c)
    return Belief(
        c.initial_bias, covariance, inertial, NO_HEADING, compass, 0.0, MOVING, START_WATCH,
        NO_CONDITIONS,
    )  # fmt: skip


def anchor(s: Belief, first: FieldWindow, unit: float, c: Coefficients) -> Belief:
    """Start β̂ from a magnetometer's first sample."""
    field = mean_field(first, 0.0)
    heading = Heading(field.beta_m, 1.0 if c.adaptive_heading else 0.01, ZERO)
    compass = start_compass(field, unit, c)
    return Belief(
        s.b_hat, s.bias_covariance, s.inertial, heading, compass, 0.0, s.rest, s.watch, s.conditions
    )


def correct_belief(
    s: Belief, window: Window, fields: FieldWindow, accel_unit: float, c: Coefficients
) -> tuple[Belief, Quaternion, int]:
    """The new belief, the attitude in its level frame, and the events."""
    motion, attitude = mean_motion(window, s.b_hat), window.attitude
    field, has_field = mean_field(fields, s.silence + window.time), fields.samples > 0.0
    watch, upset = _look_for_upset(s, motion, field, has_field, c)
    missed = window.lost * window.lost if c.recovery else 0.0

    drift = c.bias_drift * c.bias_drift + c.turn_bias_drift * c.turn_bias_drift * motion.spin
    bias = Fit(ZERO, add_diagonal(s.bias_covariance, drift * motion.time + upset.bias))
    rest = watch_rest(s.rest, motion, field, has_field, bias, c)
    inertial, bias, alpha_step = correct_inertial(
        s.inertial, motion, attitude, upset.tilt + missed, bias, c
    )
    inertial, bias, jump = use_rest(inertial, rest, attitude, s.b_hat, bias, c)

    turned = gyro_variance(motion, _HEADING_SCALE_ERROR * c.gyro_scale_error)
    heading = predict_heading(s.heading, motion, turned + upset.heading + missed + jump)
    compass, beta_step = s.compass, ZERO
    if has_field:
        if upset.heading > 0.1:  # what was learnt from a wrong attitude is wrong
            compass, field = forget_iron(compass, field, c)
        heading, compass, bias, beta_step = correct_magnetic(
            heading, compass, field, watch.swing, motion, inertial.tilt, attitude, bias, c
        )

    inertial, turn = relevel(inertial, bias.step)
    beta_hat = rotate(from_rotation_vector((0.0, 0.0, dot(heading.drift, bias.step))), heading[0])
    if not c.adaptive_heading and field.interval < MAG_TIMEOUT:
        beta_hat = rotate(turn, beta_hat)  # the paper's β̂ does not move with α̂

    conditions = watch_conditions(
        s.conditions, motion, field, has_field, compass, rest, inertial.at_last_rest, accel_unit, c
    )
    belief = Belief(
        add(add(s.b_hat, bias.step), add(alpha_step, beta_step)),
        bias.covariance,
        inertial,
        Heading(beta_hat, heading.variance, heading.drift),
        compass,
        0.0 if has_field else field.interval,
        rest,
        watch,
        conditions,
    )
    found = conditions.active & ~s.conditions.active
    found |= events.RECOVERY if upset.heading > 0.0 else 0
    return belief, normalise(multiply(turn, attitude)), found


def _look_for_upset(
    s: Belief, motion: Motion, field: Field, has_field: bool, c: Coefficients
) -> tuple[Watch, Upset]:
    if not c.recovery:
        return START_WATCH, NO_UPSET
    resting = s.inertial.at_last_rest
    watch = watch_tilt(s.watch, motion, norm(resting) if square(resting) > 0.0 else 1.0, c)
    rejection = s.compass.rejection
    if has_field:
        variance = s.heading.variance + 4.0 * s.inertial.tilt.variance
        watch = watch_heading(watch, s.heading, field, variance, rejection.refused == 0.0)
    return find_upset(watch, rejection.learnt.age)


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
