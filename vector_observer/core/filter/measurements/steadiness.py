"""Gathers stretches of steady readings, and measures how steady they are.

Steady is not still. What is gathered here only lets `rest.py` weigh whether it is.
"""

from dataclasses import dataclass, field

from vector_observer.core.algebra.trend import Trend, extend, slope_variance, value_at
from vector_observer.core.algebra.vector import ZERO, Vector, add_scaled, square, subtract
from vector_observer.core.dialect import clear
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import SIGNIFICANT

_SEGMENT = 1.2  # s of steady readings for each verdict
_LONGEST_STRETCH = 30.0  # s
_GYRO_STEADY = 0.04  # rad/s from the mean
_ACCEL_STEADY = 0.05  # g from the mean
_WHITE = 1.7  # times what its steps foretell: the most that noise alone scatters
_FIELD_STEP = 0.01  # of its strength; a smaller jump is no magnet


@dataclass(slots=True)
class Stretch:
    """Lines through the windows' means, in body axes."""

    time: float = 0.0  # s
    gyro: Trend = field(default_factory=Trend)
    accel: Trend = field(default_factory=Trend)
    mag: Trend = field(default_factory=Trend)
    segment: float = 0.0  # s since the last verdict
    turned: Vector = ZERO  # rad, by the gyro's reading in that time


def has_jumped(s: Stretch, m: Motion) -> bool:
    return (
        square(subtract(m.omega_m, s.gyro.value)) > _GYRO_STEADY * _GYRO_STEADY
        or square(subtract(m.alpha_body, s.accel.value)) > _ACCEL_STEADY * _ACCEL_STEADY
    )


def gather(s: Stretch, m: Motion) -> bool:
    """Add a window. Gives whether a verdict is due."""
    s.time += m.time
    s.segment += m.time
    s.turned = add_scaled(s.turned, m.omega_m, m.time)
    extend(s.gyro, s.time, m.omega_m)
    extend(s.accel, s.time, m.alpha_body)
    if m.has_field:
        if s.mag.samples > 3.0:
            noise = 3.0 * slope_variance(s.mag) * s.mag.time_scatter
            jump = square(subtract(m.beta_body, value_at(s.mag, s.time)))
            if jump > SIGNIFICANT * noise + _FIELD_STEP * _FIELD_STEP:
                clear(s.mag)
        extend(s.mag, s.time, m.beta_body)
    return s.segment > _SEGMENT - 1e-6 and s.gyro.samples >= 3.0


def noise_of(trend: Trend) -> float:
    """The variance of one window's mean, summed over the axes."""
    return trend.steps / (trend.samples - 1.0)


def sway_of(trend: Trend) -> float:
    """The same beyond noise. Motion is slower than noise, so it scatters more than it steps."""
    return max(trend.value_scatter - _WHITE * trend.steps, 0.0) / (trend.samples - 1.0)


def end_segment(s: Stretch, m: Motion, goes_on: bool) -> None:
    """Longer lines tell more, so they are kept while nothing has moved."""
    s.segment, s.turned = 0.0, ZERO
    if not goes_on or s.time > _LONGEST_STRETCH:
        clear(s)
        extend(s.gyro, 0.0, m.omega_m)
        extend(s.accel, 0.0, m.alpha_body)
