"""Holds a world velocity against the IMU, with no help from the filter that it may have misled.

Over strides of a second both give an acceleration. With their recent means taken off, an error of
tilt drops out. What is left should differ by one turn about the vertical. If a mirror image fits
far better, the velocity is north-east-down; if turning it with the body does, it is the body's.
"""

import math
from dataclasses import dataclass, field

from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    add_scaled,
    apply,
    dot,
    level_square,
    norm,
    scale,
    subtract,
    unit,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import AID_TIMEOUT, LONG_MANOEUVRE, NONLINEAR, SIGNIFICANT

_STRIDE = 0.9  # s
_MEAN_SHARE = 0.3  # of a stride, in the recent mean; and the share by which two may differ
_SLACK = 0.5  # m/s² by which they may differ besides
_FINEST = 1e-3  # (m/s²)², the least residual of a stride
_PROBATION = 4  # strides that must agree, after the velocity was rejected


@dataclass(slots=True)
class Source:
    """One account of the level frame's velocity."""

    last: Vector = ZERO  # m/s, at the last stride
    mean: Vector = ZERO  # m/s²


@dataclass(slots=True)
class VelocityCheck:
    gained: Vector = ZERO  # m/s by the IMU, as if the tilt had never been corrected
    leaned: Vector = ZERO  # m/s² that those corrections have added up to
    time: float = -math.inf  # s, of the last stride's end
    strides: int = 0  # in a row
    imu: Source = field(default_factory=Source)
    world: Source = field(default_factory=Source)
    body: Source = field(default_factory=Source)  # the velocity, taken to be in body axes
    acceleration: Vector = ZERO  # m/s², the IMU's in the last stride
    stated: Vector = ZERO  # and the velocity's
    # Fading sums over the strides. Products are complex numbers, in x and y.
    count: float = 0.0
    squares: float = 0.0
    turned: Vector = ZERO
    mirrored: Vector = ZERO
    body_residual: float = 0.0
    owed: int = 0  # strides that must still agree
    wrong_axes: bool = False


def follow_imu(s: VelocityCheck, m: Motion) -> None:
    s.gained = add_scaled(s.gained, subtract(m.acceleration, s.leaned), m.time)


def put_on_probation(s: VelocityCheck) -> None:
    s.owed = _PROBATION


def check_velocity(s: VelocityCheck, m: Motion, value: Vector, age: float, since: Vector) -> None:
    """`value` is `age` seconds old, and the IMU has gained `since` in that time."""
    span = m.now - age - s.time
    if span < _STRIDE:
        return
    s.time, s.strides = m.now - age, s.strides + 1 if span < AID_TIMEOUT else 0
    then = add_scaled(subtract(s.gained, since), s.leaned, age)
    s.acceleration = add(scale(subtract(then, s.imu.last), 1.0 / span), s.leaned)
    s.stated = scale(subtract(value, s.world.last), 1.0 / span)
    a, g = _stride(s.imu, then, span, s.strides), _stride(s.world, value, span, s.strides)
    b = _stride(s.body, apply(m.last_rotation, value), span, s.strides)
    if s.strides < 2:
        return
    felt, stated = math.sqrt(level_square(a)), math.sqrt(level_square(g))
    agrees = abs(felt - stated) < _SLACK + _MEAN_SHARE * felt
    s.owed = max(s.owed - 1, 0) if agrees else _PROBATION
    if stated > 2.0 * felt + 4.0 * _SLACK:  # a glitch says nothing of the axes
        s.strides = 0
        return

    kept = 1.0 - span / LONG_MANOEUVRE
    xx, xy, yx, yy = a[0] * g[0], a[0] * g[1], a[1] * g[0], a[1] * g[1]
    s.count = kept * s.count + 1.0
    s.squares = kept * s.squares + felt * felt + stated * stated
    s.turned = add_scaled((xx + yy, yx - xy, 0.0), s.turned, kept)
    s.mirrored = add_scaled((xx - yy, yx + xy, 0.0), s.mirrored, kept)
    s.body_residual = kept * s.body_residual + level_square(subtract(a, b))
    odds = _log_odds(s, _residual(s, s.turned), min(_residual(s, s.mirrored), s.body_residual))
    s.wrong_axes = odds > (-SIGNIFICANT if s.wrong_axes else SIGNIFICANT)


def denies_east(s: VelocityCheck, east: Vector) -> bool:
    """Whether the accelerations show true east to be elsewhere, by more than a filter can mend."""
    along = dot(s.turned, unit(east))
    far = along < math.cos(NONLINEAR) * norm(s.turned)
    residual = max(s.squares - 2.0 * along, 0.0)
    return far and _log_odds(s, residual, _residual(s, s.turned)) > 0.5 * SIGNIFICANT


def _log_odds(s: VelocityCheck, residual: float, other: float) -> float:
    """For the account that leaves the `other` residual."""
    floor = _FINEST * s.count + 1e-12
    return s.count * math.log((residual + floor) / (other + floor))


def _stride(source: Source, velocity: Vector, span: float, strides: int) -> Vector:
    """The stride's acceleration less the recent mean."""
    acceleration = scale(subtract(velocity, source.last), 1.0 / span)
    mean = source.mean if strides > 1 else acceleration
    change = subtract(acceleration, mean)
    source.last, source.mean = velocity, add_scaled(mean, change, _MEAN_SHARE)
    return change


def _residual(s: VelocityCheck, products: Vector) -> float:
    """Of the best turn about the vertical."""
    return max(s.squares - 2.0 * math.sqrt(level_square(products)), 0.0)
