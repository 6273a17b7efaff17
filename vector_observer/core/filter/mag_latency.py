"""How much older the magnetometer's samples are than their stamps say.

A sample that is τ late reads β + τ·(ω × β) in the level frame. As for the hard iron, the recent
mean is taken off both sides, and τ is fitted by least squares.
"""

from typing import NamedTuple

from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add_scaled,
    apply,
    blend,
    cross,
    dot,
    square,
    subtract,
)
from vector_observer.core.intake.window import Field

_LIMIT = 0.1  # s
_START_STDDEV = 0.02  # s
_DRIFT = 1e-4  # s/√s
_MEMORY = 2.0  # s, of the recent mean
_NOISE = 0.012  # field·√s
_OUTLIER = 0.3  # s


class Latency(NamedTuple):
    seconds: float
    variance: float
    recent_field: Vector
    recent_sweep: Vector


def start_latency(beta: Vector) -> Latency:
    return Latency(0.0, _START_STDDEV * _START_STDDEV, beta, ZERO)


def learn_latency(
    latency: Latency, field: Field, omega: Vector, weight: float, doubt: float
) -> Latency:
    """`doubt` is the variance of the attitude."""
    time = min(field.interval, 1.0)
    sweep = cross(apply(field.rotation, omega), field.beta_m)
    regressor = subtract(sweep, latency.recent_sweep)
    change = subtract(field.beta_m, latency.recent_field)
    noise = _NOISE * _NOISE + _OUTLIER * square(change) + doubt
    variance = min(latency.variance + _DRIFT * _DRIFT * time, _START_STDDEV * _START_STDDEV)
    information = variance * time * weight
    inverse = 1.0 / (information * square(regressor) + noise)
    wanted = latency.seconds + information * inverse * dot(regressor, change)
    seconds = min(max(wanted, -_LIMIT), _LIMIT)

    share = time / (time + _MEMORY)
    recent_sweep = blend(latency.recent_sweep, sweep, share)
    recent = blend(latency.recent_field, field.beta_m, share)
    recent = add_scaled(recent, recent_sweep, latency.seconds - seconds)
    return Latency(seconds, variance * noise * inverse, recent, recent_sweep)
