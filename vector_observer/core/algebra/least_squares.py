"""Recursive least squares for three unknowns: the gyro's bias, and the hard iron."""

from typing import NamedTuple

from vector_observer.core.algebra.vector import Matrix, Vector, add_scaled, apply, dot, scale


class Fit(NamedTuple):
    step: Vector  # the change of the unknowns that the observations so far ask for
    covariance: Matrix


def observe(fit: Fit, regressor: Vector, value: float, variance: float) -> Fit:
    """Take in that regressor·step = value, give or take √variance."""
    rows = fit.covariance
    spread = apply(rows, regressor)
    gain = scale(spread, 1.0 / (abs(dot(regressor, spread)) + variance))
    step = add_scaled(fit.step, gain, value - dot(regressor, fit.step))
    xx, xy, xz = add_scaled(rows[0], spread, -gain[0])
    _, yy, yz = add_scaled(rows[1], spread, -gain[1])
    zz = rows[2][2] - spread[2] * gain[2]
    return Fit(step, ((xx, xy, xz), (xy, yy, yz), (xz, yz, zz)))


def variance_along(covariance: Matrix, direction: Vector) -> float:
    return abs(dot(direction, apply(covariance, direction)))
