"""One correction: predict through the window, take each measurement, and move the estimate."""

from vector_observer.core.algebra.rotation import (
    rotate,
    to_matrix,
)
from vector_observer.core.algebra.rows import part
from vector_observer.core.algebra.vector import (
    ZERO,
    Matrix,
    add_scaled,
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
from vector_observer.core.filter.injection import apply_errors, is_sound
from vector_observer.core.filter.kalman import (
    add_variance_along,
    is_tilt_sure,
    reset,
    variance_of,
    variance_towards,
)
from vector_observer.core.filter.measurements.aid import is_used
from vector_observer.core.filter.measurements.cruise import (
    free_axis,
    measure_cruise,
    stand_by,
)
from vector_observer.core.filter.measurements.east import guess_east
from vector_observer.core.filter.measurements.field import (
    measure_field,
    with_iron,
)
from vector_observer.core.filter.measurements.rest import measure_rest
from vector_observer.core.filter.motion import describe_window
from vector_observer.core.filter.nominal import (
    AIDED_SIZE,
    ATTITUDE,
    BIAS,
    GYRO_GAIN,
    MANOEUVRE,
    MOMENT,
    NONLINEAR,
    SIGNIFICANT,
    SURE_TILT,
)
from vector_observer.core.filter.paper_mode import correct_paper_alone, follow_beside
from vector_observer.core.filter.prediction import predict
from vector_observer.core.filter.reading import tilt_allowance
from vector_observer.core.filter.recovery import (
    bias_doubt,
    disagreement,
    doubt_lasting_disagreement,
    has_lost_north,
    has_missed_turn,
    has_run_away,
    note_missed_turns,
    tilt_doubt,
    trust_velocity,
)
from vector_observer.core.filter.start import anchor, restart
from vector_observer.core.filter.supervisor import overrules, supervise
from vector_observer.core.intake import events
from vector_observer.core.intake.magnetometer import MAG_TIMEOUT
from vector_observer.core.intake.velocity import Velocimeter
from vector_observer.core.intake.window import FieldWindow, Window
from vector_observer.core.parameters.coefficients import Coefficients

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
        return correct_paper_alone(b, w, c)

    b.missed = missed = note_missed_turns(k, b.recovery, m, w, c)
    if missed > NONLINEAR * NONLINEAR:
        b.north.relearn = b.north.provisional = b.north.has_field
    predict(k, x, b.drift, m, w, missed, c)
    _measure_motion(b, world, body, trusts_field, c)
    has_field = m.has_field and trusts_field
    rotation = to_matrix(fields.attitude) if has_field else m.rotation
    if c.recovery and b.north.has_field and trusts_field:
        beta = with_iron(x, m, rotation, c) if has_field else ZERO
        supervise(b.supervisor, m, x.bias, beta, c.mag_tolerance)
    found = _measure_field(b, rotation, c) if has_field else 0
    measure_rest(k, x, b.rest, m, travel(b.aiding, m), tilt_doubt(b.recovery, c), c)
    if not is_sound(b):
        return events.DIVERGED
    apply_errors(b)
    if not (c.second_order and c.adaptive_heading):
        follow_beside(b, w, c)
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
        if c.recovery:
            trust_velocity(k, b.recovery, m)
    else:
        for i in range(3 if is_used(aiding.body.aid, m) else 0):
            if aiding.body.measured[i] > 0.0:
                free_axis(k, x, b.cruise, m, c.body_velocity_axes[i])
        measure_cruise(k, x, b.cruise, m, c)
        b.cruise.speed = 0.0 if is_used(aiding.body.aid, m) else square(x.cruise)
        if c.recovery:
            doubt_lasting_disagreement(k, b.recovery, m, b.cruise.unexplained)

    if not has_compass:
        k.error[0, GYRO_GAIN], k.covariance[GYRO_GAIN, GYRO_GAIN] = 0.0, of_gain
        if of_bias < _WIDE_BIAS * _WIDE_BIAS:
            step = part(k.error, 0, BIAS)
            step = add_scaled(step, up, -dot(step, up))
            k.error[0, BIAS], k.error[0, BIAS + 1], k.error[0, BIAS + 2] = step
            add_variance_along(k, BIAS, up, max(of_bias - variance_towards(k, BIAS, up), 0.0))


def _measure_field(b: Belief, rotation: Matrix, c: Coefficients) -> int:
    k, x, m, north = b.kalman, b.nominal, b.motion, b.north
    sure = is_tilt_sure(k)
    # A field that was first seen at a tilt far off is worth no more than the present sample.
    unsettled = b.disturbance.age < MOMENT and variance_of(k, ATTITUDE) > _FAR_OFF * _FAR_OFF
    # Nor is what was learnt from a young field while the tilt moved so far: it went into the iron.
    young = b.disturbance.age < MANOEUVRE and b.rest.still
    if young and disagreement(b.recovery) > SIGNIFICANT * SURE_TILT * SURE_TILT:
        north.relearn = north.provisional = True
    if north.relearn or unsettled or (north.provisional and sure):
        m.beta_m, north.provisional = with_iron(x, m, rotation, c), north.provisional and not sure
        doubt = b.disturbance.doubt
        anchor(b, m.beta_m, c)
        b.disturbance.doubt = doubt
    measure_field(k, x, b.disturbance, m, rotation, c)
    # Not at once: while the tilt rests on a few velocity samples, it would follow their noise.
    if b.aiding.world.active and not b.aiding.world.guessed and b.recovery.calm > 2.0 * MOMENT:
        b.aiding.world.guessed = guess_east(k, x, c.declination)
    if not (has_lost_north(b.disturbance) and c.recovery):
        return 0
    north.relearn, swing = True, b.disturbance.swing_rate
    add_variance_along(k, BIAS, m.rotation[2], swing * swing)
    return events.RECOVERY


def _recover(b: Belief, c: Coefficients) -> int:
    k, x, m, r = b.kalman, b.nominal, b.motion, b.recovery
    if c.recovery and overrules(b.supervisor):
        error = square(subtract(b.supervisor.bias, x.bias))
        x.bias = b.supervisor.bias
        reset(k, BIAS, 3, error / SIGNIFICANT)
        restart(b, b.supervisor.alpha_hat, error)
        return events.RECOVERY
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
