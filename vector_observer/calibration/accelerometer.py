"""The accelerometer's offset and scale: at every rest it must read the strength of gravity."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from vector_observer.calibration.poses import Poses
from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.core.parameters.table import Value
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError

HOW = "lay the sensor still on each of its six sides for 5 s"

# The unknowns, three of each, and how far a cheap sensor may be off in them: offset (m/s²), scale,
# and the skew between two axes (rad). The skew is not written, but must not pass for the others.
_PRIOR = np.repeat([1.0, 0.05, 0.01], 3)
_REPEATABILITY = 0.01  # m/s² by which a reading wanders between rests, as with temperature
_WORST_ERROR = 0.03, 0.003  # of an offset (m/s²) and a scale that are written: both about 0.17°
_WORST_MISFIT = 0.05  # m/s² RMS, beyond the noise
_WRONG_UNIT = 1.5  # the factor by which no accelerometer is off


class AccelCalibration(NamedTuple):
    """An axis that the rests did not determine keeps the values that were given."""

    offset: Floats  # m/s²
    scale: Floats
    fitted: NDArray[np.bool_]  # by axis
    rests: int
    before: float  # m/s², RMS of the error in gravity's strength
    after: float

    @property
    def values(self) -> dict[str, Value]:
        """The node's parameters."""
        return {
            "accel_offset": tuple(self.offset.tolist()),
            "accel_axis_scale": tuple(self.scale.tolist()),
        }


def fit_accelerometer(poses: Poses, given: Parameters) -> AccelCalibration:
    """From readings with only `accel_scale` applied. An InputError says why no axis was found."""
    count = len(poses.acc)
    if count < 2:
        raise InputError(f"{'only one rest' if count else 'no rest'}; {HOW}")
    strength = float(np.median(quaternions.norm(poses.acc)))
    if not 1 / _WRONG_UNIT < strength / GRAVITY < _WRONG_UNIT:
        raise InputError(f"it reads {strength:.3g} at rest, not 9.8 m/s²: set accel_scale first")
    start = np.array([*given.accel_offset, *given.accel_axis_scale, 0.0, 0.0, 0.0])
    noise = np.hypot(poses.error, _REPEATABILITY)
    found, _ = _solve(poses.acc, noise, start)
    excess = max(float(np.mean(_errors(poses.acc, found) ** 2 - poses.error**2)), 0.0) ** 0.5
    if excess > _WORST_MISFIT or not (abs(np.log(abs(found[3:6]))) < np.log(_WRONG_UNIT)).all():
        raise InputError(f"no offset and scale fit all {count} rests; keep it quite still in each")
    found, stddev = _solve(poses.acc, np.hypot(noise, excess), start)
    fitted = (stddev[:3] <= _WORST_ERROR[0]) & (stddev[3:6] <= _WORST_ERROR[1])
    if not fitted.any():
        raise InputError(f"its {count} rests determine no axis; {HOW}")
    written = np.where([*fitted, *fitted, False, False, False], found, start)
    before, after = (np.sqrt(np.mean(_errors(poses.acc, x) ** 2)) for x in (start, written))
    return AccelCalibration(written[:3], written[3:6], fitted, count, before, after)


def _solve(acc: Floats, noise: Floats, start: Floats) -> tuple[Floats, Floats]:
    """The most probable unknowns, and their standard deviations."""

    def residuals(change: Floats) -> Floats:
        return np.append(_errors(acc, start + _PRIOR * change) / noise, change)

    fit = least_squares(residuals, np.zeros(len(start)), method="lm")
    variance = np.diag(np.linalg.inv(fit.jac.T @ fit.jac))
    return start + _PRIOR * fit.x, _PRIOR * np.sqrt(variance)


def _errors(acc: Floats, unknowns: Floats) -> Floats:
    """By how much each corrected reading is longer than gravity."""
    offset, scale, (xy, xz, yz) = unknowns.reshape(3, 3)
    skew = np.array([[2.0, xy, xz], [xy, 2.0, yz], [xz, yz, 2.0]]) / 2
    return quaternions.norm((acc - offset) * scale @ skew) - GRAVITY
