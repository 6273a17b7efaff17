"""Keeps the filter from being sure of a wrong attitude.

A filter that distrusts a lasting acceleration would distrust a lasting error for ever. So a
disagreement that lasts adds its own square to the variances of tilt and bias, at a fixed rate: an
error of any size then decays in about the same time. Where it is too large for the linear model,
or more than any vehicle's acceleration, the estimate starts again from the vectors.
"""

import math
from dataclasses import dataclass

from vector_observer.core.algebra.rotation import Quaternion, levelling, rotate
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add_scaled,
    blend,
    level_square,
    norm,
    scale,
    square,
    subtract,
    unit,
)
from vector_observer.core.filter.kalman import Kalman, add_variance, add_variance_along
from vector_observer.core.filter.measurements.disturbance import Disturbance
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import (
    ATTITUDE,
    BIAS,
    LARGEST_BIAS,
    LONG_MANOEUVRE,
    MOMENT,
    NONLINEAR,
    VELOCITY,
    Nominal,
    share,
)
from vector_observer.core.intake.window import Window
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

UP: Vector = (0.0, 0.0, 1.0)

_USUAL_SPEED = 8.4  # m/s; a smaller change of speed is no disagreement
_TILT_RATE = 0.015  # 1/s at which a disagreement's square goes into the tilt's variance
_TUMBLING_RATE = 0.13  # 1/s more for a body that tumbles, which is no vehicle speeding up
_BIAS_RATE = 1e-4  # 1/s³, the same into the bias's
_WORST_GYRO = 0.42  # s²: times the square of the tumbling rate, what a poor gyro loses
_CLIPPED_SHARE = 0.25  # of a disagreement, that counts while clipping may have leaned the force
_BANKED = 1.1  # g, a lasting force that no error of tilt can mimic
_SHOCK = 3.0  # g from one window to the next, beyond what is usual lately
_SHOCK_TURN = 0.3  # rad per g beyond that, by which a shock may upset the gyro
_WITNESSED = 0.3  # of max_speed_change, if the field shows the same tilt
_REPEAT = 13.0  # the bias may be wrong by this many times the error per time since the last
_FIELD_PATIENCE = 12.0  # s, longer than a magnet takes to pass
_WOUND = 10.0  # rad, well more than the whole turn by which a magnet can take the field round


@dataclass(slots=True)
class Recovery:
    missed: float = 1.0  # rad², of turns that the gyro may have missed, fading; any at the start
    since_missed: float = 0.0  # s
    since_blind: float = MOMENT  # s since the accelerometer was clipped or frozen
    calm: float = 0.0  # s since the estimate last started
    force: Vector = (0.0, 0.0, GRAVITY)  # m/s², of the last window
    jolt: float = 1.0  # g, its usual change
    up: Vector = UP  # g, the force's mean over a moment, or since the last missed turn
    length: float = 1.0  # g, the mean of its length
    tumbling: float = 0.0  # (rad/s)², the mean square of the rate about horizontal axes
    # m/s that the body would have gained lately, were the attitude right:
    gained: Vector = ZERO  # in all
    unexplained: Vector = ZERO  # and beyond what its turns explain


def note_missed_turns(k: Kalman, s: Recovery, m: Motion, w: Window, c: Coefficients) -> float:
    """The variance of what the gyro has missed about any axis: in a gap, frozen, or in a shock."""
    jolt = norm(subtract(m.force, s.force)) / GRAVITY
    shock = (jolt - _SHOCK - 4.0 * s.jolt) * min(10.0 * m.time, 1.0)
    s.force, s.jolt = m.force, s.jolt + (jolt - s.jolt) * m.moment
    s.tumbling += (level_square(m.level_omega) - s.tumbling) * m.manoeuvre
    s.missed *= 1.0 - m.moment
    s.calm += m.time
    s.since_missed += m.time
    s.since_blind = s.since_blind + m.time if w.accel_blind == ZERO else 0.0
    lost = w.lost * w.lost
    if shock > 0.0:
        lost += min(shock * _SHOCK_TURN, NONLINEAR) * min(shock * _SHOCK_TURN, NONLINEAR)
        add_variance(k, VELOCITY, 3, square(scale(m.force, m.time)))
    if lost > 0.0 and c.recovery:
        s.missed, s.since_missed = s.missed + lost, 0.0
    memory = min(max(s.since_missed - m.time, 0.0), MOMENT)  # not of the shock's own window
    s.up = blend(s.up, scale(m.force, 1.0 / GRAVITY), share(m.time, memory))
    s.length += (norm(m.force) / GRAVITY - s.length) * m.moment
    return max(lost - square(w.lost_axes), 0.0) if c.recovery else 0.0


def tilt_doubt(s: Recovery, c: Coefficients) -> float:
    return s.missed + _WORST_GYRO * s.tumbling if c.recovery else 0.0


def doubt_lasting_disagreement(k: Kalman, s: Recovery, m: Motion, unexplained: Vector) -> None:
    # A tilt shortens the force's vertical part, which a sensor that reads low must not mimic.
    low = GRAVITY * max(1.0 - s.length, 0.0)
    time = m.time if _is_force_sound(s) else _CLIPPED_SHARE * m.time
    kept = 1.0 - share(m.time, LONG_MANOEUVRE)
    s.gained = _gain(s.gained, kept, m.acceleration, low, time)
    s.unexplained = _gain(s.unexplained, kept, unexplained, low, time)
    speed = min(level_square(s.gained), level_square(s.unexplained))
    lean = speed / (GRAVITY * LONG_MANOEUVRE * GRAVITY * LONG_MANOEUVRE)
    lean *= speed / (speed + _USUAL_SPEED * _USUAL_SPEED) * m.time
    add_variance(k, ATTITUDE, 2, lean * (_TILT_RATE + _TUMBLING_RATE * min(s.tumbling, 1.0)))
    add_variance(k, BIAS, 3, lean * _BIAS_RATE)
    add_variance_along(k, BIAS, m.rotation[2], -lean * _BIAS_RATE)


def _gain(speed: Vector, kept: float, acceleration: Vector, low: float, time: float) -> Vector:
    x, y, z = add_scaled(scale(speed, kept), acceleration, time)
    return (x, y, min(z + low * time, 0.0))


def seems_to_fall(s: Recovery) -> bool:
    """Whether the force is over 60° from upwards and bears under half the weight.

    Clipping alone shortens it, and a level push alone leans it.
    """
    return s.up[2] < 0.5 * min(norm(s.up), 1.0)


def _is_force_sound(s: Recovery) -> bool:
    return s.since_blind > 0.5 * MOMENT or seems_to_fall(s)


def trust_velocity(k: Kalman, s: Recovery, m: Motion) -> None:
    """While a world velocity is measured, a lasting acceleration is no sign of an error.

    But an attitude far off only makes the velocity look faulty, so a lasting fall still is.
    """
    if seems_to_fall(s):
        doubt_lasting_disagreement(k, s, m, m.acceleration)
    else:
        s.gained, s.unexplained, s.missed = ZERO, ZERO, 0.0


def follow_turn(s: Recovery, turn: Quaternion) -> None:
    s.up, s.force = rotate(turn, s.up), rotate(turn, s.force)


def disagreement(s: Recovery) -> float:
    """The square of the chord from the vertical to the accelerometer's recent direction."""
    return square(subtract(unit(s.up), UP))


def has_missed_turn(s: Recovery) -> bool:
    """Whether the gyro has missed a turn too large for the linear model."""
    if 9.0 * s.missed < NONLINEAR * NONLINEAR or s.since_missed < 0.5 * MOMENT:
        return False
    return NONLINEAR * NONLINEAR < disagreement(s) < 9.0 * s.missed and square(s.up) > 0.5


def has_run_away(s: Recovery, x: Nominal, d: Disturbance, m: Motion, c: Coefficients) -> bool:
    """Whether the estimate implies more speed than the vehicle can have gained."""
    if not _is_force_sound(s):
        return False
    speed = min(square(s.gained), square(s.unexplained))
    limit = c.max_speed_change * c.max_speed_change
    if speed > limit or speed < _WITNESSED * _WITNESSED * limit or m.field_interval > 1.0:
        return speed > limit
    levelled = rotate(levelling(s.up), d.recent)
    return 9.0 * _misfit(x, levelled) < _misfit(x, d.recent) - c.mag_tolerance * c.mag_tolerance


def _misfit(x: Nominal, beta: Vector) -> float:
    outwards = math.sqrt(level_square(beta)) - x.field_horizontal
    return outwards * outwards + (beta[2] - x.field_vertical) * (beta[2] - x.field_vertical)


def bias_doubt(s: Recovery) -> float:
    """(rad/s)², after a run-away: the sooner it has come, the likelier that the bias caused it."""
    rate = _REPEAT / s.calm if norm(s.up) < _BANKED else 0.0
    return min(rate * rate * disagreement(s), LARGEST_BIAS * LARGEST_BIAS)


def has_lost_north(d: Disturbance) -> bool:
    """Whether the field has pointed elsewhere for too long. A young heading gives way sooner."""
    thrown = d.angle * min(d.astray / _FIELD_PATIENCE, 1.0)
    d.doubt = max(d.doubt, thrown * thrown)
    patience = _FIELD_PATIENCE if d.age - d.astray > MOMENT else MOMENT
    return d.astray > patience or abs(d.wound) > _WOUND
