"""What a velocity message says, given the habits of the drivers that send them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from vector_observer.core.algebra.vector import Vector

UNMEASURED_VARIANCE = 1e3
"""(m/s)². Drivers mark an axis that they do not measure with a variance of this or more."""

Measured = tuple[Vector, Vector]
"""The velocity, NaN where it was not measured, and its stddev, NaN where none is stated."""

_UNSTATED = (math.nan, math.nan, math.nan)


def from_twist(linear: Sequence[float], variances: Sequence[float] | None, world: bool) -> Measured:
    """From a twist's linear part, and the first three of its covariance's diagonal if it has one.

    A variance of 0 or −1 states nothing. In the world's axes, a vertical part of exactly 0 with no
    accuracy of its own is the filler of a receiver that gives only speed and course. In the body's
    it is kept: wheels do hold a vehicle to its track.
    """
    x, y, z = linear
    if variances is None:
        return (x, y, math.nan if world and z == 0.0 else z), _UNSTATED
    (x, sx), (y, sy), (z, sz) = map(_axis, linear, variances)
    if world and z == 0.0 and sx > 0.0 and math.isnan(sz):
        z = math.nan
    return (x, y, z), (sx, sy, sz)


def _axis(value: float, variance: float) -> tuple[float, float]:
    if variance >= UNMEASURED_VARIANCE:
        return math.nan, math.nan
    return value, math.sqrt(variance) if variance > 0.0 else math.nan
