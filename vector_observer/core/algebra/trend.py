"""A least-squares line through a vector's samples, extended one sample at a time."""

from typing import NamedTuple

from vector_observer.core.algebra.vector import ZERO, Vector, add_scaled, scale, square, subtract


class Trend(NamedTuple):
    samples: float
    time: float  # mean
    value: Vector  # mean
    time_scatter: float
    joint_scatter: Vector
    value_scatter: float


NO_TREND = Trend(0.0, 0.0, ZERO, 0.0, ZERO, 0.0)


def extend(trend: Trend, time: float, value: Vector) -> Trend:
    samples = trend.samples + 1.0
    share = 1.0 / samples
    later, away = time - trend.time, subtract(value, trend.value)
    kept = 1.0 - share
    return Trend(
        samples,
        trend.time + share * later,
        add_scaled(trend.value, away, share),
        trend.time_scatter + kept * later * later,
        add_scaled(trend.joint_scatter, away, kept * later),
        trend.value_scatter + kept * square(away),
    )


def slope_of(trend: Trend) -> tuple[Vector, float]:
    """The line's slope, and the variance of each of its components."""
    if trend.samples < 3.0:
        return ZERO, 1e6
    inverse = 1.0 / (trend.time_scatter + 1e-12)
    unexplained = abs(trend.value_scatter - square(trend.joint_scatter) * inverse)
    noise = unexplained / (3.0 * (trend.samples - 2.0))
    return scale(trend.joint_scatter, inverse), noise * inverse
