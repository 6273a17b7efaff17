"""A velocity in the world's axes, from GNSS or motion capture.

    v(t − d) − Z·v_m = 0 + noise

d is its delay. Z turns true east and north into the level frame (`east.py`).
"""

import math
from dataclasses import dataclass, field

from vector_observer.core.algebra.matrix import diagonal, skew
from vector_observer.core.algebra.rows import put_block, put_column
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    add_scaled,
    level_square,
    scale,
    subtract,
)
from vector_observer.core.filter.kalman import (
    Kalman,
    add_variance,
    begin,
    is_tilt_sure,
    project,
    reset,
    update,
)
from vector_observer.core.filter.measurements.aid import (
    Aid,
    arrive,
    is_used,
    noise_of,
    passes_gate,
    stated_or,
)
from vector_observer.core.filter.measurements.east import (
    clear_east,
    hold_length,
    is_east_known,
    is_east_rough,
    length_misfit,
    let_east_drift,
    point_east,
    to_level,
)
from vector_observer.core.filter.measurements.history import History, gained_since
from vector_observer.core.filter.measurements.velocity_check import (
    VelocityCheck,
    check_velocity,
    denies_east,
    put_on_probation,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import (
    ACCEL_OFFSET,
    AID_TIMEOUT,
    ATTITUDE,
    DELAY,
    EAST,
    LONG_MANOEUVRE,
    MANOEUVRE,
    MOMENT,
    SIGNIFICANT,
    UNKNOWN_SPEED,
    VELOCITY,
    YAW,
    Nominal,
    share,
)
from vector_observer.core.intake.velocity import Velocimeter
from vector_observer.core.parameters.coefficients import GRAVITY

LONGEST_DELAY = 0.5  # s

_NOISE = 0.085  # m/s, where none is stated
_ANTENNA = 0.2  # m from the IMU
_VERTICAL = 4.6  # times the variance
_NO_CLIMB = 1.3  # (m/s)²·s, the noise of "the vertical speed is 0", where none is measured
_USUAL_DELAY, _DELAY_ERROR = 0.1, 0.058  # s
_DELAY_WANDER = 0.00047  # s/√s
_OFFSET = 0.04  # m/s² of accelerometer offset, beyond what could be learnt unaided


@dataclass(slots=True)
class WorldVelocity:
    aid: Aid = field(default_factory=Aid)
    check: VelocityCheck = field(default_factory=VelocityCheck)
    active: bool = False  # it stands in the place of the cruise measurement
    acquired: float = -math.inf  # s, when it last became so
    aligned: bool = False  # Z gives the heading
    denied: bool = False  # the last that it gave was wrong
    last: Vector = ZERO  # m/s, as received
    step: Vector = ZERO  # m/s, from the one before it
    jitter: float = 0.0  # (m/s)², of each component, as the steps show it
    guessed: bool = False  # the field has given its rough north, which it does once
    climb_misfit: float = 0.0  # (m/s)²
    repeated: bool = False  # the last sample was the one before it again


def start_world_velocity(k: Kalman, x: Nominal, s: WorldVelocity) -> None:
    forget_east(k, x, s)
    x.delay = _USUAL_DELAY
    reset(k, DELAY, 1, _DELAY_ERROR * _DELAY_ERROR)


def forget_east(k: Kalman, x: Nominal, s: WorldVelocity) -> None:
    s.aligned = s.active = False
    clear_east(k, x)


def measure_world_velocity(
    k: Kalman, x: Nominal, s: WorldVelocity, sensor: Velocimeter, h: History, m: Motion, lean: float
) -> None:
    """`lean` is the variance by which the unaided tilt may be off, beyond the covariance."""
    east, north, up = sensor.value
    has_climb = not math.isnan(stated_or(sensor.stddev[2], _NOISE) + up)
    value = (east, north, up if has_climb else 0.0)
    stddev = stated_or(sensor.stddev[0], _NOISE) + stated_or(sensor.stddev[1], _NOISE)
    # Zeros sent without a fix and a frozen value repeat. So does a parked receiver, at no loss.
    s.repeated = east == s.last[0] and north == s.last[1]
    if s.repeated or math.isnan(stddev + east + north):
        sensor.rejected += 1
        return
    age = m.now - sensor.time + x.delay
    since, acceleration = gained_since(h, m, age)
    check_velocity(s.check, m, value, age, since)
    time = arrive(s.aid, m)
    _follow_noise(s, value, time)
    if s.check.wrong_axes and (s.active or s.aligned):
        forget_east(k, x, s)
    elif s.aligned and is_east_rough(k) and denies_east(s.check, x.east):
        s.active, s.aligned, s.denied = False, False, True
        point_east(k, x, s.check.turned)
    if not s.active:
        if s.check.wrong_axes or s.check.owed > 0:
            sensor.rejected += 1
            return
        _acquire(k, x, s, m, value, since, lean)

    variance = 0.25 * stddev * stddev
    noise = noise_of(s.aid, variance, time) + _ANTENNA * _ANTENNA * m.spin
    if not s.aligned:
        let_east_drift(k, m, value, time)
    add_variance(k, DELAY, 1, _DELAY_WANDER * _DELAY_WANDER * time)
    if not is_tilt_sure(k):  # a large tilt looks like sinking, which is not linear
        add_variance(k, VELOCITY + 2, 1, UNKNOWN_SPEED * UNKNOWN_SPEED * time)
    then = subtract(x.velocity, since)
    innovation = subtract(to_level(x, value), then)
    jacobian = begin(k)
    put_block(jacobian, ATTITUDE, skew(add_scaled((0.0, 0.0, GRAVITY * age), then, -1.0)))
    put_column(jacobian, YAW, ZERO)  # it turns Z as it does v
    put_block(jacobian, VELOCITY, diagonal(1.0, 1.0, 1.0))
    put_column(jacobian, EAST, (-east, -north, 0.0))
    put_column(jacobian, EAST + 1, (north, -east, 0.0))
    put_column(jacobian, DELAY, scale(acceleration, -1.0))
    predicted = project(k)
    expected, size = 0.5 * (predicted[0][0] + predicted[1][1]), 0.5 * level_square(innovation)
    sensor.residual = math.sqrt(2.0 * size + (innovation[2] * innovation[2] if has_climb else 0.0))
    misfit, by_east = length_misfit(k, x, innovation)
    given_east = max(expected - by_east, 0.0)
    if misfit * (expected + noise) > size * (given_east + noise):
        size, expected = misfit, given_east
    if not passes_gate(s.aid, sensor, m, size, expected, noise, time):
        return
    vertical = _NO_CLIMB / time
    if has_climb:
        misfit = innovation[2] * innovation[2] - predicted[2][2]
        s.climb_misfit = max(misfit, (1.0 - share(time, MOMENT)) * s.climb_misfit)
        vertical = _VERTICAL * (noise + s.climb_misfit)
    noise += s.aid.outlier
    update(k, predicted, innovation, (noise, noise, vertical))
    hold_length(k, x, math.inf if s.aligned else (variance + 4.0 * s.jitter) / noise)


def _follow_noise(s: WorldVelocity, value: Vector, time: float) -> None:
    step = subtract(value, s.last)
    if s.active:  # white noise gives each of the two second differences six times its variance
        jitter = level_square(subtract(step, s.step)) / 12.0
        jitter = min(jitter, 4.0 * (s.jitter + _NOISE * _NOISE))
        s.jitter += (jitter - s.jitter) * share(time, MANOEUVRE)
    s.last, s.step = value, step


def _acquire(
    k: Kalman, x: Nominal, s: WorldVelocity, m: Motion, value: Vector, since: Vector, lean: float
) -> None:
    """Begin, or begin again, from this velocity. Only its changes will count."""
    if s.aligned and s.check.strides > 0:
        apart = subtract(s.check.acceleration, to_level(x, s.check.stated))
        lean += level_square(apart) / (GRAVITY * GRAVITY)
    if s.acquired == -math.inf:
        add_variance(k, ACCEL_OFFSET, 3, _OFFSET * _OFFSET)
    x.velocity = add(to_level(x, value), since)
    s.active, s.acquired, s.aid.misfit = True, m.now, 0.0
    reset(k, VELOCITY, 3, SIGNIFICANT * (UNKNOWN_SPEED * UNKNOWN_SPEED + level_square(value)))
    add_variance(k, ATTITUDE, 2, lean)


def has_ended(k: Kalman, x: Nominal, s: WorldVelocity, m: Motion) -> bool:
    """Whether it has just been out, or rejected, for too long to go on without it."""
    if not s.active or is_used(s.aid, m):
        return False
    s.active = False
    if m.now - s.aid.arrived < 0.5 * AID_TIMEOUT:  # rejected
        put_on_probation(s.check)
        if m.now - s.acquired < LONG_MANOEUVRE:  # and not for the first time: Z may be to blame
            forget_east(k, x, s)
    return True


def correct_east(k: Kalman, x: Nominal, s: WorldVelocity, error: Vector) -> None:
    x.east = add(x.east, error)
    s.aligned = s.aligned or (s.active and is_east_known(k, x))
    s.denied = s.denied and not s.aligned
