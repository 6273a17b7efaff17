"""A velocity in the world's axes, from GNSS or motion capture.

    v(t − d) − Z·v_m = 0 + noise

d is its delay. Z turns true east and north into the level frame. It starts as a free vector of
length 0, as the paper's vectors may, so the measurement is linear in it and no first yaw is wrong.
Once accelerations have shown its direction, it is held to unit length and gives the heading.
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
    dot,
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
    variance_of,
)
from vector_observer.core.filter.measurements.aid import (
    Aid,
    arrive,
    is_used,
    noise_of,
    passes_gate,
    stated_or,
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
    AID_TIMEOUT,
    ATTITUDE,
    DELAY,
    EAST,
    LONG_MANOEUVRE,
    MOMENT,
    SIGNIFICANT,
    UNKNOWN_SPEED,
    VELOCITY,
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
_ALIGNED = 0.32  # rad, the standard deviation at which Z counts as a heading
_FORGETTING = 0.01  # 1/s, for Z until then
_LENGTH_NOISE = 1e-4  # s, of |Z| = 1


@dataclass(slots=True)
class WorldVelocity:
    aid: Aid = field(default_factory=Aid)
    check: VelocityCheck = field(default_factory=VelocityCheck)
    active: bool = False  # it stands in the place of the cruise measurement
    acquired: float = -math.inf  # s, when it last became so
    aligned: bool = False  # Z gives the heading
    last: Vector = ZERO  # m/s, as received
    step: Vector = ZERO  # m/s, from the one before it
    jitter: float = 0.0  # (m/s)², of each component, as the steps show it
    held: Vector = ZERO  # m/s, what Z is multiplied by
    climb_misfit: float = 0.0  # (m/s)²
    repeated: bool = False  # the last sample was the one before it again


def start_world_velocity(k: Kalman, x: Nominal, s: WorldVelocity) -> None:
    forget_east(k, x, s)
    x.delay = _USUAL_DELAY
    reset(k, DELAY, 1, _DELAY_ERROR * _DELAY_ERROR)


def forget_east(k: Kalman, x: Nominal, s: WorldVelocity) -> None:
    x.east, s.aligned, s.active = ZERO, False, False
    reset(k, EAST, 2, 0.5)


def _to_level(x: Nominal, v: Vector) -> Vector:
    cosine, sine, _ = x.east
    return (cosine * v[0] - sine * v[1], sine * v[0] + cosine * v[1], v[2])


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
    elif s.aligned and denies_east(s.check, x.east):
        lean += level_square(s.check.stated) / (GRAVITY * GRAVITY)
        forget_east(k, x, s)
    if not s.active:
        if s.check.wrong_axes or s.check.owed > 0:
            sensor.rejected += 1
            return
        _acquire(k, x, s, m, add(_to_level(x, value), since), lean)
        s.held = value

    variance = 0.25 * stddev * stddev
    noise = noise_of(s.aid, variance, time) + _ANTENNA * _ANTENNA * m.spin
    noise += _hold(k, x, s, value, max(variance, s.jitter), time)
    add_variance(k, DELAY, 1, _DELAY_WANDER * _DELAY_WANDER * time)
    if not (s.aligned and is_tilt_sure(k)):  # a large tilt looks like sinking, which is not linear
        add_variance(k, VELOCITY + 2, 1, UNKNOWN_SPEED * UNKNOWN_SPEED * time)
    then = subtract(x.velocity, since)
    innovation = subtract(_to_level(x, s.held), then)
    jacobian = begin(k)
    put_block(jacobian, ATTITUDE, skew(add_scaled((0.0, 0.0, GRAVITY * age), then, -1.0)))
    put_block(jacobian, VELOCITY, diagonal(1.0, 1.0, 1.0))
    put_column(jacobian, EAST, (-s.held[0], -s.held[1], 0.0))
    put_column(jacobian, EAST + 1, (s.held[1], -s.held[0], 0.0))
    put_column(jacobian, DELAY, scale(acceleration, -1.0))
    predicted = project(k)
    expected, size = 0.5 * (predicted[0][0] + predicted[1][1]), 0.5 * level_square(innovation)
    sensor.residual = math.sqrt(2.0 * size + (innovation[2] * innovation[2] if has_climb else 0.0))
    if not passes_gate(s.aid, sensor, m, size, expected, noise, time):
        return
    vertical = _NO_CLIMB / time
    if has_climb:
        misfit = innovation[2] * innovation[2] - predicted[2][2]
        s.climb_misfit = max(misfit, (1.0 - share(time, MOMENT)) * s.climb_misfit)
        vertical = _VERTICAL * (noise + s.climb_misfit)
    noise += s.aid.outlier
    update(k, predicted, innovation, (noise, noise, vertical))
    if s.aligned:
        length = math.sqrt(level_square(x.east)) + 1e-12
        jacobian = begin(k)
        jacobian[0, EAST], jacobian[0, EAST + 1] = x.east[0] / length, x.east[1] / length
        update(k, project(k), (1.0 - length, 0.0, 0.0), (_LENGTH_NOISE / time, 1.0, 1.0))


def _follow_noise(s: WorldVelocity, value: Vector, time: float) -> None:
    step = subtract(value, s.last)
    if s.active:  # white noise gives each of the two second differences six times its variance
        jitter = min(
            level_square(subtract(step, s.step)) / 12.0, 4.0 * (s.jitter + _NOISE * _NOISE)
        )
        s.jitter += (jitter - s.jitter) * share(time, LONG_MANOEUVRE)
    s.last, s.step = value, step


def _acquire(
    k: Kalman, x: Nominal, s: WorldVelocity, m: Motion, velocity: Vector, lean: float
) -> None:
    """Begin, or begin again, from this velocity. Only its changes will count."""
    if s.aligned and s.check.strides > 0:
        apart = subtract(s.check.acceleration, _to_level(x, s.check.stated))
        lean += level_square(apart) / (GRAVITY * GRAVITY)
    x.velocity, s.active, s.acquired, s.aid.misfit = velocity, True, m.now, 0.0
    reset(k, VELOCITY, 3, 4.0 * UNKNOWN_SPEED * UNKNOWN_SPEED)
    add_variance(k, ATTITUDE, 2, lean)


def _hold(
    k: Kalman, x: Nominal, s: WorldVelocity, value: Vector, variance: float, time: float
) -> float:
    """Noise in the factor of a free Z would shrink it, so only a clear change is followed.

    Gives the variance of the difference that this leaves.
    """
    apart = level_square(subtract(value, s.held))
    if s.aligned or apart > SIGNIFICANT * variance:
        s.held, apart = value, 0.0
    s.held = (s.held[0], s.held[1], value[2])
    if not s.aligned:  # what shrinkage there is, is forgotten; Z·held must not be
        for i in range(2):
            room = max(0.25 - variance_of(k, EAST + i), 0.0) * abs(1.0 - level_square(x.east))
            shift = (s.held[0], s.held[1], 0.0) if i == 0 else (-s.held[1], s.held[0], 0.0)
            _add_shared_variance(k, EAST + i, shift, _FORGETTING * time * room)
    return 0.25 * SIGNIFICANT * apart


def _add_shared_variance(k: Kalman, at: int, shift: Vector, variance: float) -> None:
    k.covariance[at, at] += variance
    for i in range(2):
        k.covariance[at, VELOCITY + i] += variance * shift[i]
        k.covariance[VELOCITY + i, at] += variance * shift[i]
        for j in range(2):
            k.covariance[VELOCITY + i, VELOCITY + j] += variance * (shift[i] * shift[j])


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
    size = level_square(x.east) + 1e-12
    if s.aligned:  # as a turn and a stretch, so that a large turn does not lengthen it
        angle = (x.east[0] * error[1] - x.east[1] * error[0]) / size
        stretch = 1.0 + dot(x.east, error) / size
        x.east = _to_level(x, (stretch * math.cos(angle), stretch * math.sin(angle), 0.0))
        return
    x.east = add(x.east, error)
    size, variance = level_square(x.east), variance_of(k, EAST) + variance_of(k, EAST + 1)
    plausible = 0.25 < size < 2.25
    s.aligned = s.active and plausible and variance < 2.0 * _ALIGNED * _ALIGNED * size
