"""Rest, as two measurements whose variances say how sure it is.

    ω_m − b = 0 + noise            the gyro reads its bias
    R·α_m, horizontal = 0 + noise  the accelerometer reads gravity

Each variance grows by the chance that the body is turning, times the square of that turn. The
chance is high if the gyro sways more than its own noise, if it disagrees with a bias that is known,
if a vector moves, or if a velocity says so. A wrong verdict thus costs little.
"""

import math
from dataclasses import dataclass, field

from vector_observer.core.algebra.matrix import scaled
from vector_observer.core.algebra.rotation import rotate
from vector_observer.core.algebra.rows import put_block
from vector_observer.core.algebra.trend import UNKNOWN_SLOPE, slope_of, slope_variance, value_at
from vector_observer.core.algebra.vector import (
    IDENTITY_MATRIX,
    ZERO,
    Matrix,
    Vector,
    add_scaled,
    apply,
    cross,
    dot,
    level_square,
    scale,
    square,
    subtract,
    unit,
)
from vector_observer.core.dialect import clear
from vector_observer.core.filter.kalman import (
    Kalman,
    add_variance,
    add_variance_along,
    begin,
    project,
    update,
    variance_towards,
)
from vector_observer.core.filter.measurements.steadiness import (
    Stretch,
    end_segment,
    gather,
    has_jumped,
    noise_of,
    sway_of,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import ACCEL_OFFSET, ATTITUDE, BIAS, SIGNIFICANT, Nominal
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

MOVING, UNTOLD, STOPPED = 1, 0, -1
"""What a velocity says of the body."""

_FINEST = 2e-4  # rad/s that a gyro's mean over a segment can be trusted to
_TURN_LENGTH = 470.0  # segments for which a slow turn may go on, and so count as one error
_ODDS = 15.0  # the logarithm of those for rest, when the readings are as steady as their noise
_SWAY_ODDS = 26.0  # taken off it for a sway as large as the noise
_CREEP = 0.06  # rad/s, up to which a turn can be as steady as a bias
_CREEP_SHARE = 0.25  # of the square of such a rate, that stays in doubt until gravity can test it
_TILTED = 0.97  # the cosine from which gravity shows a turn about an axis that was vertical
_SWAY_SHARE = 0.33  # of a segment, in the memory of sway
_STILL = 0.003  # rad/s; a doubt below it is reported as rest
_CIRCLING = 0.02  # of the horizontal field's square
_LEVEL_NOISE = 0.0012  # rad, of the accelerometer's line
_PUSH_LENGTH = 24.0  # segments for which a steady acceleration may go on
_DOUBT_TIME = 150.0  # s², from a doubt about the rate to one about the level


@dataclass(slots=True)
class Rest:
    stretch: Stretch = field(default_factory=Stretch)
    still: bool = False  # the last verdict
    swayed: float = 0.0  # the share of the latest segments that did
    learnt: bool = False  # a rest has shown the bias
    new_stop: bool = False  # a velocity has shown motion since the last steady one
    reopened: float = 0.0  # (rad/s)², the error of the bias that this window has proved
    # The vectors' evidence, about two horizontal axes and the vertical.
    axes: Matrix = IDENTITY_MATRIX
    seen: Vector = ZERO  # rad/s at which they turn
    seen_variance: Vector = ZERO
    unproved: Vector = ZERO  # the body axis whose bias only a rest without a field has shown
    field_turns: bool = False


def measure_rest(
    k: Kalman, x: Nominal, s: Rest, m: Motion, travel: int, tilt_doubt: float, c: Coefficients
) -> None:
    """`tilt_doubt` is tilt's variance if the gyro is worse than it is said to be."""
    stretch, s.reopened = s.stretch, 0.0
    if travel == MOVING or has_jumped(stretch, m):
        clear(stretch)
        s.still, s.swayed, s.new_stop = False, 0.0, s.new_stop or travel == MOVING
    if s.unproved != ZERO and dot(s.unproved, m.rotation[2]) < _TILTED:
        rate = dot(x.bias, s.unproved)
        add_variance_along(k, BIAS, s.unproved, _creep(rate * rate + c.bias_stddev * c.bias_stddev))
        s.unproved = ZERO
    if not gather(stretch, m):
        return
    claimed = add_scaled(scale(x.bias, -1.0), stretch.turned, 1.0 / stretch.segment)
    jitter, sway = noise_of(stretch.gyro), sway_of(stretch.gyro)
    # Of many swaying segments one will look white by chance, so it takes several in a row.
    earlier, s.swayed = s.swayed, s.swayed + _SWAY_SHARE * ((1.0 if sway > 0.0 else 0.0) - s.swayed)
    if travel != STOPPED and earlier > 0.5:
        sway = max(sway, earlier * jitter)
    noise = jitter / 3.0 * m.time / stretch.segment + _FINEST * _FINEST
    doubt = sway if travel == STOPPED else _TURN_LENGTH * sway
    _read_vectors(s)
    vertical = dot(claimed, s.axes[2])
    untold = s.field_turns or vertical * vertical < SIGNIFICANT * s.seen_variance[2]
    too_fast = abs(vertical) > c.rest_max_rate and untold
    if c.rest_detection and not too_fast:
        _reopen_bias(k, x, s, claimed, noise + doubt, travel, c)
    s.new_stop = s.new_stop and sway > 0.0

    turn, surprise = _likely_turn(k, s, claimed, noise + doubt, c)
    odds = _ODDS - 0.5 * surprise
    if travel != STOPPED:
        odds -= _SWAY_ODDS * sway / (jitter + _FINEST * _FINEST)
    chance = 1.0 / (1.0 + math.exp(min(odds, 50.0)))
    if too_fast or s.field_turns:
        chance, turn = 1.0, max(turn, vertical * vertical)
    doubt += _TURN_LENGTH * chance * turn
    s.still = doubt < _STILL * _STILL and not s.field_turns
    s.learnt = s.learnt or s.still
    if c.rest_detection:
        _measure_rate(k, s, claimed, noise + doubt, travel == STOPPED)
        if not too_fast:
            _measure_level(k, x, stretch, m, doubt, tilt_doubt)
    undecided = chance < 0.5 or stretch.mag.samples >= 3.0
    end_segment(stretch, m, undecided and sway + sway_of(stretch.accel) == 0.0)


def _measure_rate(k: Kalman, s: Rest, claimed: Vector, noise: float, stopped: bool) -> None:
    """A smooth hover or pan is as steady as rest, so one segment proves no step of the bias."""
    rates = apply(s.axes, claimed)
    level = noise if stopped else noise + _creep(level_square(rates))
    put_block(begin(k), BIAS, s.axes)
    update(k, project(k), rates, (level, level, noise))
    if s.still and not stopped and s.stretch.mag.samples < 3.0:
        s.unproved = s.axes[2]


def _creep(size: float) -> float:
    """The variance of the turn that may hide in a steady rate with this square."""
    excess = size / (_CREEP * _CREEP)
    return _CREEP_SHARE * size / (1.0 + excess * excess)


def _read_vectors(s: Rest) -> None:
    """The accelerometer's line shows a turn about the horizontal, and the field's the rest."""
    accel, mag = s.stretch.accel, s.stretch.mag
    up, inverse = unit(accel.value), 1.0 / (square(accel.value) + 1e-12)
    first = unit(cross(up, IDENTITY_MATRIX[0] if abs(up[0]) < 0.5 else IDENTITY_MATRIX[1]))
    second = cross(up, first)
    tilting = scale(cross(slope_of(accel), accel.value), inverse)
    floor = 0.25 * _FINEST * _FINEST
    turning, variance, s.field_turns = 0.0, UNKNOWN_SLOPE, False
    if mag.samples >= 3.0:
        east, slope, each = cross(mag.value, up), slope_of(mag), slope_variance(mag)
        horizontal = square(east) + 1e-6
        turning, variance = dot(slope, east) / horizontal, each / horizontal + floor
        # With iron the field may move along itself, and a line through whole turns has no slope.
        circles = mag.value_scatter > _CIRCLING * (horizontal + 0.15) * mag.samples
        s.field_turns = circles or square(slope) > SIGNIFICANT * each + floor
    level = slope_variance(accel) * inverse + floor
    s.axes, s.seen_variance = (first, second, up), (level, level, variance)
    s.seen = (dot(tilting, first), dot(tilting, second), turning)


def _reopen_bias(
    k: Kalman, x: Nominal, s: Rest, claimed: Vector, noise: float, travel: int, c: Coefficients
) -> None:
    """A known bias is given up only if the vectors, or a stop, prove it wrong."""
    mag, up = s.stretch.mag, s.axes[2]
    has_field = mag.samples >= 3.0
    tilting = s.seen[0] * s.seen[0] + s.seen[1] * s.seen[1]
    still = not s.field_turns and tilting < SIGNIFICANT * s.seen_variance[0]
    # Thrust is steady however the body turns, so it takes the field to deny the gyro's claim.
    denied = still and square(cross(mag.value, claimed)) > 2.0 * SIGNIFICANT * slope_variance(mag)
    stopped = still and travel == STOPPED and s.new_stop
    stopped = stopped and abs(dot(claimed, up)) < 0.5 * c.rest_max_rate
    for i in range(3):
        axis = s.axes[i]
        rate, variance = dot(claimed, axis), variance_towards(k, BIAS, axis)
        error = rate - s.seen[i]
        proved = error * error > SIGNIFICANT * (variance + noise + s.seen_variance[i])
        if not s.field_turns:
            unknown = variance > 0.1 * c.bias_stddev * c.bias_stddev and not s.learnt
            proved = proved and (denied or unknown)
        elif i == 2:  # a slow turn has gone into the bias, if the field moves as in a turn
            round_about = square(cross(mag.value, up)) * s.seen[2] * s.seen[2]
            proved = proved and abs(rate) < abs(error) < 2.0 * c.rest_max_rate
            proved = proved and round_about > 0.8 * square(slope_of(mag))
        else:
            proved = False
        if i == 2 and still and not has_field:  # of two steady rates, the lesser is the bias
            before = dot(x.bias, up)
            lesser = abs(before + rate) < 0.5 * abs(before)
            proved = proved or (lesser and rate * rate > SIGNIFICANT * (variance + noise))
        if proved or (stopped and rate * rate > 0.25 * SIGNIFICANT * (variance + noise)):
            add_variance_along(k, BIAS, axis, 2.0 * SIGNIFICANT * error * error)
            s.reopened += error * error


def _likely_turn(
    k: Kalman, s: Rest, claimed: Vector, noise: float, c: Coefficients
) -> tuple[float, float]:
    """If the body does turn: the mean square of its rate, and the χ² by which that is not 0."""
    turn = surprise = 0.0
    for i in range(3):
        by_gyro = 1.0 / (variance_towards(k, BIAS, s.axes[i]) + noise)
        by_vector = 1.0 / s.seen_variance[i]
        weight = by_gyro + by_vector + 1.0 / (c.rest_max_rate * c.rest_max_rate + 1e-12)
        rate = (dot(claimed, s.axes[i]) * by_gyro + s.seen[i] * by_vector) / weight
        turn += rate * rate + 1.0 / weight
        surprise += rate * rate * weight
    return turn, surprise


def _measure_level(
    k: Kalman, x: Nominal, stretch: Stretch, m: Motion, doubt: float, tilt_doubt: float
) -> None:
    """A lean is believed as far as `tilt_doubt` explains it. The rest of it may be a push."""
    alpha = value_at(stretch.accel, stretch.time)
    lean = rotate(x.attitude, subtract(alpha, scale(x.accel_offset, 1.0 / GRAVITY)))
    size = level_square(lean)
    tilted = tilt_doubt / (tilt_doubt + size + 1e-12)
    add_variance(k, ATTITUDE, 2, size * tilted * tilted)
    pushed = (1.0 - tilted) * (1.0 - tilted) * (_PUSH_LENGTH * size + _DOUBT_TIME * doubt)
    noise = _LEVEL_NOISE * _LEVEL_NOISE + pushed
    jacobian = begin(k)
    jacobian[0, ATTITUDE + 1], jacobian[1, ATTITUDE] = -1.0, 1.0
    rotation = m.last_rotation
    put_block(jacobian, ACCEL_OFFSET, scaled((rotation[0], rotation[1], ZERO), 1.0 / GRAVITY))
    update(k, project(k), (lean[0], lean[1], 0.0), (noise, noise, 1.0))
