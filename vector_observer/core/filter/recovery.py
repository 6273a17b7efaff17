"""Notices that the estimate is wrong, and says by how much, so that the gains rise.

A gap or a clipped gyro announces itself. Any other fault shows as a vector that keeps its length
but points elsewhere for too long. If that soon happens again, the bias is wrong as well.
"""

import math
from typing import NamedTuple

from vector_observer.core.algebra.vector import Vector, blend, dot, norm, square, subtract
from vector_observer.core.filter.heading import horizontal_square
from vector_observer.core.filter.mag_rejection import ESTABLISHED
from vector_observer.core.intake.window import Field, Motion
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

_SMOOTHING = 0.7  # s
_LEAST_TILT = 0.06  # rad
_PLAIN_TILT = 0.35  # rad; from here on the vector's length alone tells a tilt from an acceleration
_LENGTH_MARGIN = 0.12  # g
_TILT_PATIENCE = 1.5  # s
_WITNESS = 0.4  # share of a tilt error that should show in the field too
_UNWITNESSED = 0.1  # the weight of a disagreement without that
_TURN_SPEEDS = 4.0  # times max_speed_change: the highest speed at which a turn explains a lean
_HEADING_PATIENCE, _YOUNG_PATIENCE = 12.0, 2.0  # s; the first is longer than a magnet takes to pass
_SWING_ANGLE = 0.3  # rad of heading that the field may be off in ordinary use
_SOON = 45.0  # s
_FIRST_DOUBT, _ESCALATION, _MOST_DOUBT = 0.05, 3.0, 0.4  # rad/s, a factor, rad/s
_GROSS_TILT = 0.25  # rad; a smaller upset casts no doubt on the bias
_SHOCK = 1.7  # g, of a window's mean from the smoothed one
_ALERT_TIME = 8.0  # s after a shock
_ALERT_SPEED = 3.0  # m/s; takes the place of max_speed_change in that time


class TiltWatch(NamedTuple):
    alpha_m: Vector  # smoothed
    length: float  # of the windows' means, smoothed
    yaw_rate: float  # rad/s, smoothed
    time: float  # s for which it has disagreed with α̂
    speed: float  # m/s that the body would have gained, were α̂ right
    alert: float  # s left


class FieldWatch(NamedTuple):
    residual: float  # |β_m − β̂|², smoothed
    swing: float  # the square of its sideways part beyond the ordinary
    time: float  # s for which the field has swung though its strength is as learnt


class Watch(NamedTuple):
    tilt: TiltWatch
    field: FieldWatch
    calm: float  # s since the last upset, or the start
    doubt: float  # rad/s by which the bias may be wrong, if the next upset comes soon


class Upset(NamedTuple):
    """Variances to add."""

    tilt: float  # rad²
    heading: float  # rad²
    bias: float  # (rad/s)²


START_WATCH = Watch(
    TiltWatch((0.0, 0.0, 1.0), 1.0, 0.0, 0.0, 0.0, 0.0),
    FieldWatch(0.0, 0.0, 0.0),
    0.0,
    _FIRST_DOUBT,
)
NO_UPSET = Upset(0.0, 0.0, 0.0)


def watch_tilt(
    w: TiltWatch, motion: Motion, gravity: float, field_residual: float, c: Coefficients
) -> TiltWatch:
    """`gravity` is the reading at the last rest, in g; `field_residual` is −1 without a field."""
    time = motion.time
    shocked = square(subtract(motion.alpha_m, w.alpha_m)) > _SHOCK * _SHOCK
    alert = _ALERT_TIME if shocked else max(w.alert - time, 0.0)
    share = time / (time + _SMOOTHING)
    alpha_m = blend(w.alpha_m, motion.alpha_m, share)
    usual = w.length + share * (norm(motion.alpha_body) - w.length)
    yaw_rate = w.yaw_rate + share * (dot(motion.rotation[2], motion.omega) - w.yaw_rate)

    # An acceleration leans the vector too, but it lengthens it, and it leaves the field alone.
    # A level frame that spins shortens the smoothed vector, so it is given its samples' length.
    length = max(norm(alpha_m), min(usual, 1.0) - 0.05)
    sag = length - alpha_m[2]  # half the square of the angle, when that is small
    unchanged = _is_length(length, sag, 1.0) or _is_length(length, sag, gravity)
    if sag < 0.5 * _LEAST_TILT * _LEAST_TILT or not unchanged:
        kept = max(1.0 - time / _SMOOTHING, 0.0)
        return TiltWatch(alpha_m, usual, yaw_rate, w.time * kept, w.speed * kept, alert)

    lean = GRAVITY * math.sqrt(2.0 * sag)  # m/s²
    plain = sag > 0.5 * _PLAIN_TILT * _PLAIN_TILT
    if field_residual >= 0.0:
        witnessed = field_residual > _WITNESS * _WITNESS * min(2.0 * sag, 0.2)
    else:
        witnessed = plain or alert > 0.0
    in_turn = not plain and lean < abs(yaw_rate) * _TURN_SPEEDS * c.max_speed_change
    weight = 1.0 if witnessed else 0.0 if in_turn else _UNWITNESSED
    return TiltWatch(alpha_m, usual, yaw_rate, w.time + time, w.speed + weight * lean * time, alert)


def _is_length(length: float, sag: float, gravity: float) -> bool:
    return -_LENGTH_MARGIN < length - gravity < min(0.3 * sag + 0.02, _LENGTH_MARGIN)


def watch_field(
    w: FieldWatch, beta_hat: Vector, field: Field, variance: float, fits: bool
) -> FieldWatch:
    """`variance` is the heading's; `fits` if the field's strength is as learnt."""
    measured, time = field.beta_m, min(field.interval, 1.0)
    share = time / (time + _SMOOTHING)
    residual = w.residual + share * (square(subtract(measured, beta_hat)) - w.residual)
    lengths = math.sqrt(horizontal_square(beta_hat) * horizontal_square(measured))
    chord = 2.0 * (lengths - beta_hat[0] * measured[0] - beta_hat[1] * measured[1])
    excess = chord - lengths * _SWING_ANGLE * _SWING_ANGLE
    swing = max(excess - lengths * 9.0 * variance, 0.0)
    astray = fits and excess > lengths * min(9.0 * variance, 0.5)  # however unsure the heading is
    return FieldWatch(residual, swing, w.time + time if astray else max(w.time - 0.5 * time, 0.0))


def find_upset(watch: Watch, field_age: float, c: Coefficients) -> tuple[Watch, Upset]:
    """`field_age` is for how long the field has been known: a young heading gives way sooner."""
    tilt, young = watch.tilt, field_age - watch.field.time < ESTABLISHED
    limit = min(c.max_speed_change, _ALERT_SPEED) if tilt.alert > 0.0 else c.max_speed_change
    if tilt.time > _TILT_PATIENCE and tilt.speed > limit:
        chord = 2.0 * (1.0 - tilt.alpha_m[2] / max(norm(tilt.alpha_m), 0.9)) + _LEAST_TILT**2
        of_tilt, of_heading = chord, 4.0 * chord
    elif watch.field.time > (_YOUNG_PATIENCE if young else _HEADING_PATIENCE):
        of_tilt, of_heading = 0.0, 1.0
    else:
        return watch, NO_UPSET
    gross = not 0.0 < of_tilt < _GROSS_TILT * _GROSS_TILT
    doubt = watch.doubt if gross and watch.calm < _SOON else 0.0
    next_doubt = min(max(_ESCALATION * doubt, _FIRST_DOUBT), _MOST_DOUBT)
    fresh = Watch(START_WATCH.tilt, START_WATCH.field, 0.0, next_doubt)
    return fresh, Upset(of_tilt, of_heading, doubt * doubt)
