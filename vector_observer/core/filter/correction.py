"""One correction: predict through the window, take each measurement, and move the estimate."""

from vector_observer.core.algebra.matrix import trace
from vector_observer.core.algebra.rotation import (
    Quaternion,
    conjugate,
    from_rotation_vector,
    levelling,
    multiply,
    normalise,
    rotate,
    to_matrix,
)
from vector_observer.core.algebra.rows import block, clear_rows, part
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    add_scaled,
    apply,
    blend,
    dot,
    norm,
    scale,
    square,
    subtract,
)
from vector_observer.core.dialect import clear
from vector_observer.core.filter.aiding import measure_velocities, shows_turns, travel
from vector_observer.core.filter.belief import Belief
from vector_observer.core.filter.fixed_gain import pull_heading, pull_tilt, turn_frame
from vector_observer.core.filter.kalman import (
    add_variance_along,
    is_tilt_sure,
    variance_of,
    variance_towards,
)
from vector_observer.core.filter.measurements.aid import is_used
from vector_observer.core.filter.measurements.cruise import (
    follow_correction,
    free_axis,
    measure_cruise,
    stand_by,
)
from vector_observer.core.filter.measurements.field import (
    LONGEST_LATENCY,
    measure_field,
    with_iron,
)
from vector_observer.core.filter.measurements.rest import measure_rest
from vector_observer.core.filter.measurements.world_velocity import LONGEST_DELAY, correct_east
from vector_observer.core.filter.motion import describe_window
from vector_observer.core.filter.nominal import (
    ACCEL_OFFSET,
    AIDED_SIZE,
    ATTITUDE,
    BIAS,
    BODY_SCALE,
    CRUISE,
    EAST,
    FIELD,
    GYRO_GAIN,
    IRON,
    MOMENT,
    VELOCITY,
)
from vector_observer.core.filter.prediction import note_bias_step, predict
from vector_observer.core.filter.reading import tilt_allowance
from vector_observer.core.filter.recovery import (
    NONLINEAR,
    bias_doubt,
    disagreement,
    doubt_lasting_disagreement,
    follow_turn,
    has_lost_north,
    has_missed_turn,
    has_run_away,
    note_missed_turns,
    tilt_doubt,
    trust_velocity,
)
from vector_observer.core.filter.start import anchor, restart
from vector_observer.core.intake import events
from vector_observer.core.intake.magnetometer import MAG_TIMEOUT
from vector_observer.core.intake.velocity import Velocimeter
from vector_observer.core.intake.window import FieldWindow, Window
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

_LARGEST_BIAS = 20.0  # rad/s; beyond it the estimate has diverged
_FAR_OFF = 0.3  # rad
_WIDE_BIAS = 0.04  # rad/s; so wide a doubt is worth settling by any means


def correct_belief(
    b: Belief,
    w: Window,
    fields: FieldWindow,
    world: Velocimeter,
    body: Velocimeter,
    now: float,
    trusts_field: bool,
    c: Coefficients,
) -> int:
    """Gives the events. The attitude in the corrected level frame is `b.nominal.attitude`."""
    k, x, m = b.kalman, b.nominal, b.motion
    x.attitude = w.attitude
    describe_window(m, x, w, fields, now)
    if w.gyro_blind > 0.0 or w.accel_blind != ZERO:
        clear(b.rest)
    if not c.extended:
        return _correct_fixed_gain(b, w, c)

    b.missed = missed = note_missed_turns(k, b.recovery, m, w, c)
    if missed > NONLINEAR * NONLINEAR:
        b.north.relearn = b.north.provisional = b.north.has_field
    predict(k, x, b.drift, m, w, missed, c)
    _measure_motion(b, world, body, trusts_field, c)
    found = _measure_field(b, fields, c) if m.has_field and trusts_field else 0
    measure_rest(k, x, b.rest, m, travel(b.aiding, m), tilt_doubt(b.recovery, c), c)
    if not _is_sound(b):
        return events.DIVERGED
    _apply_errors(b)
    if not (c.second_order and c.adaptive_heading):
        _follow_with_fixed_gain(b, w, c)
    return found | _recover(b, c)


def _measure_motion(
    b: Belief, world: Velocimeter, body: Velocimeter, trusts_field: bool, c: Coefficients
) -> None:
    """With no compass, the bias and the gain about the vertical would take up every model error.

    So they are only considered: they count in the gains, and are left as they were.
    """
    k, x, m, aiding = b.kalman, b.nominal, b.motion, b.aiding
    b.north.up = blend(b.north.up, m.rotation[2], m.manoeuvre if b.north.up != ZERO else 1.0)
    up = scale(b.north.up, 1.0 / max(norm(b.north.up), 0.8))  # shorter for a body that tumbles
    of_bias, of_gain = variance_towards(k, BIAS, up), variance_of(k, GYRO_GAIN)
    has_compass = b.north.has_field and trusts_field and m.field_interval < MAG_TIMEOUT

    if k.size == AIDED_SIZE or (c.second_order and (world.fresh or body.fresh)):
        lean = tilt_allowance(b.cruise)
        measure_velocities(k, x, aiding, b.cruise, world, body, m, lean, c)
        has_compass = has_compass or shows_turns(k, x, aiding, m)
    if aiding.world.active:
        stand_by(b.cruise, m)
        trust_velocity(b.recovery)
    else:
        for i in range(3 if is_used(aiding.body.aid, m) else 0):
            if aiding.body.measured[i] > 0.0:
                free_axis(k, x, b.cruise, m, c.body_velocity_axes[i])
        measure_cruise(k, x, b.cruise, m, c)
        if c.recovery:
            doubt_lasting_disagreement(k, b.recovery, m, b.cruise.unexplained)

    if not has_compass:
        k.error[0, GYRO_GAIN], k.covariance[GYRO_GAIN, GYRO_GAIN] = 0.0, of_gain
        if of_bias < _WIDE_BIAS * _WIDE_BIAS:
            step = part(k.error, 0, BIAS)
            step = add_scaled(step, up, -dot(step, up))
            k.error[0, BIAS], k.error[0, BIAS + 1], k.error[0, BIAS + 2] = step
            add_variance_along(k, BIAS, up, max(of_bias - variance_towards(k, BIAS, up), 0.0))


def _measure_field(b: Belief, fields: FieldWindow, c: Coefficients) -> int:
    k, x, m, north = b.kalman, b.nominal, b.motion, b.north
    rotation = to_matrix(fields.attitude)
    sure = is_tilt_sure(k)
    # A field that was first seen at a tilt far off is worth no more than the present sample.
    unsettled = b.disturbance.age < MOMENT and variance_of(k, ATTITUDE) > _FAR_OFF * _FAR_OFF
    if north.relearn or unsettled or (north.provisional and sure):
        m.beta_m, north.provisional = with_iron(x, m, rotation, c), north.provisional and not sure
        doubt = b.disturbance.doubt
        anchor(b, m.beta_m, c)
        b.disturbance.doubt = doubt
    measure_field(k, x, b.disturbance, m, rotation, c)
    if not (has_lost_north(b.disturbance) and c.recovery):
        return 0
    north.relearn, swing = True, b.disturbance.swing_rate
    add_variance_along(k, BIAS, m.rotation[2], swing * swing)
    return events.RECOVERY


def _is_sound(b: Belief) -> bool:
    """Only absurd gains on absurd input fail this; NaN fails each comparison."""
    k, x = b.kalman, b.nominal
    errors = square(part(k.error, 0, ATTITUDE)) + square(part(k.error, 0, FIELD))
    errors += square(part(k.error, 0, GYRO_GAIN)) + square(part(k.error, 0, EAST))
    sizes = errors + square(x.iron) + x.gyro_gain * x.gyro_gain + x.accel_gain * x.accel_gain
    return (
        square(add(x.bias, part(k.error, 0, BIAS))) < _LARGEST_BIAS * _LARGEST_BIAS
        and sizes < 1e4
        and square(x.velocity) + square(x.cruise) + square(x.accel_offset) < 1e12
        and abs(trace(block(k.covariance, ATTITUDE, ATTITUDE))) < 1e12
    )


def _apply_errors(b: Belief) -> None:
    k, x, north, error = b.kalman, b.nominal, b.north, b.kalman.error
    theta = part(error, 0, ATTITUDE)
    leaned = (GRAVITY * theta[1], -GRAVITY * theta[0], 0.0)
    # A relative heading is used for its changes, so it must not jump when a bias is found.
    withheld = 0.0 if north.has_field or b.aiding.world.aligned else theta[2]
    turn = from_rotation_vector((theta[0], theta[1], theta[2] - withheld))
    north.withheld += withheld
    x.attitude = normalise(multiply(turn, x.attitude))
    x.velocity = add(rotate(turn, x.velocity), part(error, 0, VELOCITY))
    bias_step = part(error, 0, BIAS)
    x.bias = add(x.bias, bias_step)
    x.accel_offset = add(x.accel_offset, part(error, 0, ACCEL_OFFSET))
    gyro_gain, accel_gain, latency = part(error, 0, GYRO_GAIN)
    x.gyro_gain += gyro_gain
    x.accel_gain += accel_gain
    x.latency = min(max(x.latency + latency, -LONGEST_LATENCY), LONGEST_LATENCY)
    x.cruise, x.iron = add(x.cruise, part(error, 0, CRUISE)), add(x.iron, part(error, 0, IRON))
    angle, horizontal, vertical = part(error, 0, FIELD)
    x.field_angle += angle
    x.field_horizontal = abs(x.field_horizontal + horizontal)
    x.field_vertical += vertical
    if k.size == AIDED_SIZE:
        east_x, east_y, delay = part(error, 0, EAST)
        correct_east(k, x, b.aiding.world, (east_x, east_y, 0.0))
        x.east = rotate(from_rotation_vector((0.0, 0.0, -withheld)), x.east)
        x.delay = min(max(x.delay + delay, 0.0), LONGEST_DELAY)
        x.body_scale = min(max(x.body_scale + float(error[0, BODY_SCALE]), 0.5), 2.0)
        b.aiding.world.check.leaned = add(b.aiding.world.check.leaned, leaned)
    clear_rows(error)
    note_bias_step(b.drift, bias_step, b.motion)
    follow_correction(b.cruise, x, leaned)
    follow_turn(b.recovery, turn)


def _recover(b: Belief, c: Coefficients) -> int:
    k, x, m, r = b.kalman, b.nominal, b.motion, b.recovery
    if c.recovery and has_run_away(r, x, b.disturbance, m, c):
        doubt = bias_doubt(r)
        restart(b, r.up, disagreement(r))
        for i in range(3 if b.north.has_field else 2):
            add_variance_along(k, BIAS, m.rotation[i], doubt)
        return events.RECOVERY
    if c.recovery and has_missed_turn(r):  # the gap or the clipping has its own finding
        restart(b, r.up, disagreement(r))
    elif b.rest.reopened > 4.0 * c.rest_max_rate * c.rest_max_rate:
        restart(b, rotate(x.attitude, m.alpha_body), b.rest.reopened)
    return 0


def _correct_fixed_gain(b: Belief, w: Window, c: Coefficients) -> int:
    """The paper's observer alone. Rest is judged, against the bias's prior, but not used."""
    x, observer = b.nominal, b.fixed_gain
    b.recovery.calm += w.time
    measure_rest(b.kalman, x, b.rest, b.motion, 0, 0.0, c)
    _pull_vectors(b, w, w.attitude, 1.0, c)
    turn = levelling(observer.alpha_hat)
    turn_frame(observer, turn)
    x.attitude, x.bias = normalise(multiply(turn, w.attitude)), observer.b_hat
    sound = square(x.bias) < _LARGEST_BIAS * _LARGEST_BIAS and square(observer.beta_hat) < 1e6
    return 0 if sound else events.DIVERGED


def _follow_with_fixed_gain(b: Belief, w: Window, c: Coefficients) -> None:
    """The window followed the Kalman filter's bias, and the paper's observer has its own."""
    x, m, observer, d = b.nominal, b.motion, b.fixed_gain, b.disturbance
    apart = apply(m.rotation, subtract(observer.b_hat, x.bias))
    turn_frame(observer, from_rotation_vector(scale(apart, m.time)))
    weight = d.tolerance / (d.tolerance + d.departure) if c.mag_rejection else 1.0
    _pull_vectors(b, w, w.attitude, weight * weight, c)
    turn_frame(observer, multiply(x.attitude, conjugate(w.attitude)))
    if (b.rest.still and c.rest_detection) or not square(observer.b_hat) < _LARGEST_BIAS:
        observer.b_hat = x.bias


def _pull_vectors(b: Belief, w: Window, q: Quaternion, weight: float, c: Coefficients) -> None:
    alpha_m: Vector = scale(w.alpha_m, 1.0 / w.time)
    pull_tilt(b.fixed_gain, b.motion, alpha_m, q, c)
    if b.motion.has_field:
        pull_heading(b.fixed_gain, b.motion, weight, q, c)
