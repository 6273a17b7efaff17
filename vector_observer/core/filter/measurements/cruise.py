"""The measurement that stands in for a velocity: the body keeps to one that turns with it.

    v − R·u = 0 + noise

u, the cruise velocity, is about zero for a hand, a gimbal or a hover. Then this says that the
velocity stays bounded, so that accelerations which come and go cancel before they tilt anything.
For a car, a boat or an aeroplane, turns show u, and their acceleration ω × u is then explained.
The noise is measured: it is the square of the recent innovation, and for a quiet body it leaves
the bandwidth k_α.
"""

from dataclasses import dataclass

from vector_observer.core.algebra.matrix import apply_transposed, diagonal, outer, plus, scaled
from vector_observer.core.algebra.rotation import rotate
from vector_observer.core.algebra.rows import add_block, put_block
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    add_scaled,
    apply,
    blend,
    cross,
    dot,
    level_square,
    scale,
    square,
    subtract,
)
from vector_observer.core.dialect import clear
from vector_observer.core.filter.kalman import (
    Kalman,
    add_variance_along,
    begin,
    is_tilt_sure,
    project,
    reset,
    update,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import (
    CRUISE,
    LONG_MANOEUVRE,
    UNKNOWN_SPEED,
    VELOCITY,
    Nominal,
    share,
)
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

_FIRST_CRUISE = 6.6  # m/s
_FIRST_ACTIVITY = 0.04  # (m/s²)² and (m/s)², presumed of a body that is not known yet
_CORRELATION = 0.37  # s for which an innovation counts as one draw of the noise
_HINDSIGHT = 1.7  # times that, for the smoother, which need not catch up with an error quickly
_VERTICAL = 2.1  # times the noise: climbs are not explained, and the scale errs along gravity
_ONSET = 30.0  # s; an acceleration that is older, or grows more slowly, may be a tilt
# How much of an acceleration goes into u, in seconds: in the direction that it has in body axes,
_PUSH_TIME = 0.024
_SPEED_TIME = 0.15  # as a change of speed along u,
_TURN_TIME = 0.0078  # and, per s², as the u that would explain it by the present turn.
_SLOW = 0.94  # m/s, below which u has no direction
_STRAIGHT = 0.059  # rad/s, below which a turn shows nothing


@dataclass(slots=True)
class Cruise:
    """Accelerations are those that u does not explain, in m/s²."""

    residual: Vector = ZERO  # m/s, R·u − v after the last correction
    unexplained: Vector = ZERO  # in this window
    recent: Vector = ZERO  # its mean over a moment
    lasting: Vector = ZERO  # the mean of that over _ONSET
    in_body: Vector = ZERO  # its mean over a moment in body axes
    omega: Vector = ZERO  # rad/s, the same of the rate
    speed: float = 0.0  # (m/s)², |u|² unless a velocity is measured
    # Squares, each at its peak and then fading.
    activity: float = _FIRST_ACTIVITY  # of recent − lasting, level
    lean: float = 0.0  # of lasting, level
    innovation: float = _FIRST_ACTIVITY  # level
    climb: float = 0.0  # the innovation, vertical


def forget_velocity(k: Kalman, x: Nominal, s: Cruise) -> None:
    x.velocity = x.cruise = ZERO
    reset(k, VELOCITY, 3, UNKNOWN_SPEED * UNKNOWN_SPEED)
    reset(k, CRUISE, 3, _FIRST_CRUISE * _FIRST_CRUISE)
    clear(s)


def take_over(k: Kalman, x: Nominal, s: Cruise, m: Motion) -> None:
    """From a world velocity that has ended: cruise on as now, so that nothing jumps."""
    x.cruise = apply_transposed(m.last_rotation, x.velocity)
    reset(k, CRUISE, 3, UNKNOWN_SPEED * UNKNOWN_SPEED)
    clear(s)


def stand_by(s: Cruise, m: Motion) -> None:
    """While a world velocity is measured."""
    s.innovation *= 1.0 - m.moment
    s.lean *= 1.0 - m.moment
    s.speed = 0.0
    s.unexplained = ZERO


def free_axis(k: Kalman, x: Nominal, s: Cruise, m: Motion, axis: Vector) -> None:
    """Claim nothing along a body axis whose velocity is measured."""
    level = apply(m.last_rotation, axis)
    x.cruise = add_scaled(x.cruise, axis, dot(level, x.velocity) - dot(axis, x.cruise))
    s.residual = add_scaled(s.residual, level, -dot(level, s.residual))
    add_variance_along(k, CRUISE, axis, UNKNOWN_SPEED * UNKNOWN_SPEED)


def measure_cruise(k: Kalman, x: Nominal, s: Cruise, m: Motion, c: Coefficients) -> None:
    innovation = subtract(apply(m.last_rotation, x.cruise), x.velocity)
    _follow(s, innovation, m)
    turning = scale(cross(s.in_body, s.omega), 1.0 / (square(s.omega) + _STRAIGHT * _STRAIGHT))
    speeding = _SPEED_TIME * s.activity / (square(x.cruise) + _SLOW * _SLOW)
    change = plus(outer(s.in_body, _PUSH_TIME * m.time), outer(x.cruise, speeding * m.time))
    add_block(k.covariance, CRUISE, CRUISE, plus(change, outer(turning, _TURN_TIME * m.time)))

    quiet = GRAVITY * c.gyro_noise / (c.k_alpha.values[0] * c.k_alpha.values[0] + 1e-12)
    tolerance = c.acceleration_tolerance * c.acceleration_tolerance
    correlation = _CORRELATION * (_HINDSIGHT if k.journal.kept and is_tilt_sure(k) else 1.0)
    density = quiet * quiet * (1.0 + s.activity / tolerance) + correlation * s.innovation + 1e-12
    level, vertical = density / m.time, _VERTICAL * (density + correlation * s.climb) / m.time
    jacobian = begin(k)
    put_block(jacobian, VELOCITY, diagonal(1.0, 1.0, 1.0))
    put_block(jacobian, CRUISE, scaled(m.last_rotation, -1.0))
    update(k, project(k), innovation, (level, level, vertical))


def _follow(s: Cruise, innovation: Vector, m: Motion) -> None:
    s.unexplained = scale(subtract(s.residual, innovation), 1.0 / m.time)
    s.recent = blend(s.recent, s.unexplained, m.moment)
    s.lasting = blend(s.lasting, s.recent, share(m.time, _ONSET))
    s.in_body = blend(s.in_body, apply_transposed(m.rotation, s.unexplained), m.moment)
    s.omega = blend(s.omega, m.omega, m.moment)
    kept = 1.0 - m.manoeuvre
    s.activity = max(level_square(subtract(s.recent, s.lasting)), kept * s.activity)
    s.innovation = max(level_square(innovation), kept * s.innovation)
    s.climb = max(innovation[2] * innovation[2], kept * s.climb)
    s.lean = max(level_square(s.lasting), (1.0 - share(m.time, LONG_MANOEUVRE)) * s.lean)


def follow_correction(s: Cruise, x: Nominal, leaned: Vector) -> None:
    """`leaned` is what the correction of the tilt has added to every acceleration."""
    s.residual = subtract(rotate(x.attitude, x.cruise), x.velocity)
    s.recent, s.lasting = add(s.recent, leaned), add(s.lasting, leaned)
