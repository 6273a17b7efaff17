"""Which of the velocities are in use, and what that changes for the rest of the filter."""

import math
from dataclasses import dataclass, field

from vector_observer.core.algebra.vector import ZERO, Vector, level_square, square, subtract
from vector_observer.core.dialect import clear
from vector_observer.core.filter.kalman import Kalman, add_variance, variance_towards
from vector_observer.core.filter.measurements.aid import is_used
from vector_observer.core.filter.measurements.body_velocity import (
    BodyVelocity,
    measure_body_velocity,
    start_body_velocity,
)
from vector_observer.core.filter.measurements.cruise import Cruise, forget_velocity, take_over
from vector_observer.core.filter.measurements.history import History, note_window
from vector_observer.core.filter.measurements.rest import MOVING, UNTOLD
from vector_observer.core.filter.measurements.velocity_check import follow_imu
from vector_observer.core.filter.measurements.world_velocity import (
    WorldVelocity,
    forget_east,
    has_ended,
    measure_world_velocity,
    start_world_velocity,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import (
    ACCEL_OFFSET,
    AID_TIMEOUT,
    AIDED_SIZE,
    ATTITUDE,
    BIAS,
    SURE_TILT,
    VELOCITY,
    Nominal,
)
from vector_observer.core.filter.prediction import forget_calibration
from vector_observer.core.intake import events
from vector_observer.core.intake.velocity import Velocimeter
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

# What the cruise measurement's noise covers, and so the prediction must once that is gone:
_FORCE_NOISE = 0.014  # m/s/√s
_FORCE_ERROR = 0.068  # √s, of the acceleration: timing, scale and the antenna's swing
_OFFSET_WANDER = 0.003  # 1/√s, of the acceleration: scale and vibration look like an offset
_UNDER_WAY = 0.5  # m/s of world velocity that no receiver's noise explains
_VISIBLE_TURN = 0.18  # m/s², speed times the doubt of the bias


@dataclass(slots=True)
class Aiding:
    history: History = field(default_factory=History)
    world: WorldVelocity = field(default_factory=WorldVelocity)
    body: BodyVelocity = field(default_factory=BodyVelocity)
    heard: float = -math.inf  # s, when a world velocity last came, usable or not
    unaided_bias: Vector = ZERO  # rad/s, before the world velocity came into use
    refused: float = 0.0  # s for which a velocity has come and not been used
    conditions: int = 0  # bits of `events`


def measure_velocities(
    k: Kalman,
    x: Nominal,
    s: Aiding,
    cruise: Cruise,
    world: Velocimeter,
    body: Velocimeter,
    m: Motion,
    lean: float,
    c: Coefficients,
) -> None:
    """`lean` is the variance by which the unaided tilt may be off, beyond the covariance."""
    if k.size < AIDED_SIZE:
        k.size = AIDED_SIZE
        start_world_velocity(k, x, s.world)
        start_body_velocity(k, x)
    note_window(s.history, m)
    follow_imu(s.world.check, m)
    if s.world.active or is_used(s.body.aid, m):
        pushed = square(m.acceleration)
        noise = _FORCE_NOISE * _FORCE_NOISE + _FORCE_ERROR * _FORCE_ERROR * pushed
        add_variance(k, VELOCITY, 3, noise * m.time)
        add_variance(k, ACCEL_OFFSET, 3, _OFFSET_WANDER * _OFFSET_WANDER * pushed * m.time)
    was_active = s.world.active
    if world.fresh:
        s.heard = m.now
        measure_world_velocity(k, x, s.world, world, s.history, m, lean)
    if s.world.active and not was_active:
        s.unaided_bias = x.bias
    if was_active and s.world.check.wrong_axes:
        _undo_wrong_axes(k, x, s, cruise)
    elif (was_active and not s.world.active) or has_ended(k, x, s.world, m):
        take_over(k, x, cruise, m)
    if body.fresh:
        measure_body_velocity(k, x, s.body, body, s.history, m, not s.world.active, c)
    _note_conditions(s, cruise, m)


def _undo_wrong_axes(k: Kalman, x: Nominal, s: Aiding, cruise: Cruise) -> None:
    """Until it was noticed, it has leaned the estimate by as much as the acceleration."""
    lean = level_square(s.world.check.stated) / (GRAVITY * GRAVITY)
    add_variance(k, ATTITUDE, 2, lean + SURE_TILT * SURE_TILT)
    add_variance(k, BIAS, 3, square(subtract(x.bias, s.unaided_bias)))
    x.bias = s.unaided_bias
    forget_calibration(k, x)
    forget_velocity(k, x, cruise)


def _note_conditions(s: Aiding, cruise: Cruise, m: Motion) -> None:
    # A value that repeats is right for as long as the IMU feels no change of speed.
    passed = s.world.aid.accepted >= s.world.aid.arrived
    steady = s.world.repeated and passed and cruise.innovation < 1.0
    world = m.now - s.heard < AID_TIMEOUT and not (s.world.active or steady)
    body = m.now - s.body.aid.arrived < AID_TIMEOUT and not is_used(s.body.aid, m)
    s.refused = s.refused + m.time if world or body else 0.0
    s.conditions = events.VELOCITY_REJECTED if s.refused > AID_TIMEOUT else 0
    s.conditions = events.VELOCITY_AXES if s.world.check.wrong_axes else s.conditions


def restart_aiding(k: Kalman, x: Nominal, s: Aiding) -> None:
    """The level frame has jumped."""
    if k.size == AIDED_SIZE:
        forget_east(k, x, s.world)
        s.world.guessed = False
        clear(s.history)
        clear(s.world.check)
        s.body.aid.accepted = -math.inf


def travel(s: Aiding, m: Motion) -> int:
    """Whether a velocity says that the body is moving, or stopped."""
    if is_used(s.body.aid, m):
        return s.body.travel
    under_way = s.world.active and level_square(s.world.last) > _UNDER_WAY * _UNDER_WAY
    return MOVING if under_way else UNTOLD


def shows_turns(k: Kalman, x: Nominal, s: Aiding, m: Motion) -> bool:
    """Whether a velocity can tell a turn about the vertical from a bias."""
    if s.world.active and s.world.aligned:
        return True
    if not is_used(s.body.aid, m):
        return False
    false_pull = square(x.velocity) * variance_towards(k, BIAS, m.rotation[2])
    return false_pull > _VISIBLE_TURN * _VISIBLE_TURN
