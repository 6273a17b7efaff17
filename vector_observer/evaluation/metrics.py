"""Attitude errors as the BROAD benchmark defines them, and their statistics. Radians throughout."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vector_observer.core.algebra.quaternions import conjugate, multiply, rotate
from vector_observer.core.intake.samples import Floats

CONVERGED_ERROR = np.radians(5.0)
CONVERGED_SECONDS = 10.0


class Errors(NamedTuple):
    """One angle per sample; NaN where either attitude is."""

    total: Floats
    heading: Floats
    inclination: Floats


class Statistics(NamedTuple):
    """A series of errors in five numbers."""

    rmse: float
    median: float
    p95: float
    p99: float
    max: float


def errors(estimate: Floats, reference: Floats) -> Errors:
    """Split e = estimate ⊗ reference⁻¹ into a turn about the vertical and a tilt.

    total = 2 acos|e_w|, heading = 2 atan|e_z / e_w| and inclination = 2 acos √(e_w² + e_z²),
    written with atan2 so that small angles and rounded quaternions lose nothing.
    """
    w, x, y, z = np.abs(multiply(estimate, conjugate(reference))).T
    tilt = x * x + y * y
    return Errors(
        total=2 * np.arctan2(np.sqrt(tilt + z * z), w),
        heading=2 * np.arctan2(z, w),
        inclination=2 * np.arctan2(np.sqrt(tilt), np.sqrt(w * w + z * z)),
    )


def tilt_errors(estimate: Floats, reference: Floats) -> Floats:
    """The inclination error in two parts: about the estimate's east axis, and about its north."""
    east, north, up = rotate(multiply(estimate, conjugate(reference)), (0.0, 0.0, 1.0)).T
    lean = np.hypot(east, north)
    # An estimate that is exactly upside down leans no way in particular.
    direction = np.arctan2(east, -north)
    return np.asarray(np.arctan2(lean, up) * np.array([np.cos(direction), np.sin(direction)])).T


def share_outside(error: Floats, stddev: Floats) -> float:
    """The share of rows whose error is over 3σ; with several columns, in any one of them."""
    return float(np.mean(np.abs(error).reshape(len(stddev), -1).max(axis=1) > 3 * stddev))


def heading_offset(estimate: Floats, reference: Floats) -> float:
    """The circular mean of the estimate's heading minus the reference's."""
    w, _, _, z = multiply(estimate, conjugate(reference)).T
    weight = np.maximum(w * w + z * z, 1e-300)
    return float(np.arctan2(np.sum(2 * w * z / weight), np.sum((w * w - z * z) / weight)))


def statistics(error: Floats) -> Statistics:
    """Summarise finite errors; there must be at least one."""
    percentiles = np.percentile(error, [50, 95, 99, 100])
    return Statistics(float(np.sqrt(np.mean(error * error))), *map(float, percentiles))


def convergence_time(seconds: Floats, error: Floats) -> float | None:
    """When the error first falls under 5° and stays there; None if it never does.

    It must stay for 10 s, or for half of a series shorter than 20 s.
    """
    known = np.isfinite(error)
    seconds, small = seconds[known], error[known] < CONVERGED_ERROR
    edges = np.flatnonzero(np.diff(small, prepend=False, append=False))
    first, last = seconds[edges[0::2]], seconds[edges[1::2] - 1]
    lasting = first[last - first >= min(CONVERGED_SECONDS, np.ptp(seconds) / 2)]
    return float(lasting[0]) if len(lasting) else None
