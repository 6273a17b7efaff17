"""Notices that the estimate is wrong, and says by how much, so that the gains rise.

A gap or a clipped gyro announces itself. Any other fault shows as a vector that keeps its length
but points elsewhere for too long. If that soon happens again, the bias is wrong as well.
"""

import math
from typing import NamedTuple

from vector_observer.core.coefficients import Coefficients
from vector_observer.core.heading import Heading, horizontal_square
from vector_observer.core.vector import Vector, blend, norm, square
from vector_observer.core.window import Field, Motion

_SMOOTHING = 0.7  # s
_TILT_PATIENCE = 2.0  # s
_HEADING_PATIENCE = 12.0  # s; longer than a magnet takes to pass
_SWING_ANGLE = 0.3  # rad of heading that the field may be off in ordinary use
_GROSS_ANGLE = 0.3  # rad; only errors beyond it cast doubt on the bias
_SHOCK = 2.0  # g, over a whole window
_ALERT_TIME = 6.0  # s after a shock, in which a smaller disagreement counts
_ALERT_ANGLE = 0.07  # rad


class Watch(NamedTuple):
    alpha_m: Vector  # smoothed
    tilted: float  # s for which it has disagreed with α̂
    swung: float  # s for which the field's heading has disagreed with β̂
    swing: float  # the square of that disagreement beyond the ordinary, in field units
    calm: float  # s since the last upset
    alert: float  # s left


class Upset(NamedTuple):
    """Variances to add."""

    tilt: float  # rad²
    heading: float  # rad²
    bias: float  # (rad/s)²


START_WATCH = Watch((0.0, 0.0, 1.0), 0.0, 0.0, 0.0, 0.0, 0.0)
NO_UPSET = Upset(0.0, 0.0, 0.0)


def missed_in_gap(before: Vector, after: Vector, gap: float) -> float:
    """The angle by which the body may have turned unseen, from its rates on either side."""
    return min(0.25 * gap * (norm(before) + norm(after) + 2.0 * gap), 2.0)


def watch_tilt(watch: Watch, motion: Motion, gravity: float, c: Coefficients) -> Watch:
    """`gravity` is the accelerometer's reading at rest, in g."""
    time = motion.time
    alpha_m = blend(watch.alpha_m, motion.alpha_m, time / (time + _SMOOTHING))
    shocked = square(motion.alpha_m) > _SHOCK * _SHOCK * gravity * gravity
    alert = _ALERT_TIME if shocked else max(watch.alert - time, 0.0)
    limit = min(c.recovery_angle, _ALERT_ANGLE) if alert > 0.0 else c.recovery_angle

    # An acceleration leans the vector too, but it lengthens it: the vertical part stays.
    length = norm(alpha_m)
    sag = length - alpha_m[2]
    leaning = sag > 0.5 * limit * limit * length
    tilted = leaning and -0.15 * gravity < length - gravity < 0.3 * sag
    seconds = watch.tilted + time if tilted else max(watch.tilted - 2.0 * time, 0.0)
    return Watch(alpha_m, seconds, watch.swung, watch.swing, watch.calm + time, alert)


def watch_heading(
    watch: Watch, heading: Heading, field: Field, variance: float, field_fits: bool
) -> Watch:
    """`variance` is the heading's; `field_fits` if the strength and the dip are as learnt."""
    estimated, measured = heading.beta_hat, field.beta_m
    lengths = math.sqrt(horizontal_square(estimated) * horizontal_square(measured))
    chord = 2.0 * (lengths - estimated[0] * measured[0] - estimated[1] * measured[1])
    swing = max(chord - lengths * (_SWING_ANGLE * _SWING_ANGLE + 9.0 * variance), 0.0)
    time = min(field.interval, 1.0)
    swung = watch.swung + time if swing > 0.0 and field_fits else max(watch.swung - time, 0.0)
    return Watch(watch.alpha_m, watch.tilted, swung, swing, watch.calm, watch.alert)


def find_upset(watch: Watch, age: float) -> tuple[Watch, Upset]:
    """`age` is for how long the field has been known: a young heading gives way sooner."""
    if watch.tilted > _TILT_PATIENCE:
        chord = 2.0 * (1.0 - watch.alpha_m[2] / (norm(watch.alpha_m) + 1e-12))
        upset = Upset(chord, 4.0 * chord, _bias_doubt(chord, watch.calm))
    elif watch.swung > min(_HEADING_PATIENCE, 1.0 + 0.5 * age):
        upset = Upset(0.0, 1.0, _bias_doubt(1.0, watch.calm))
    else:
        return watch, NO_UPSET
    return START_WATCH, upset


def _bias_doubt(squared_angle: float, calm: float) -> float:
    """The square of a rate that would have made this error since the last upset."""
    return squared_angle / (calm * calm + 1.0) if squared_angle > _GROSS_ANGLE**2 else 0.0
