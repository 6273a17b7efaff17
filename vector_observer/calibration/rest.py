"""The gyro's bias, from the periods in which the Estimator finds the body at rest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vector_observer.core import batch
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.core.parameters.table import ESTIMATOR_SETTINGS
from vector_observer.core.parameters.values import Parameters
from vector_observer.logs.readings import Readings

_MARGIN = 0.5  # s; motion that starts gently is noticed this much later
_WANDER = 0.01  # share by which the field may change at rest
_SHORTEST = 1.0  # s of rest in all


class Rest(NamedTuple):
    """The gyro's mean at rest."""

    bias: Floats  # rad/s
    seconds: float


def find_rest(samples: Samples, readings: Readings, parameters: Parameters) -> Rest | None:
    """The `default` preset judges rest, whichever preset is in use: some have no such test."""
    names = [name for name, setting in ESTIMATOR_SETTINGS.items() if setting.group == "Input"]
    inputs = {name: getattr(parameters, name) for name in names if name != "stateless"}
    rest = _mean_at_rest(samples, readings, Parameters(**inputs))
    if rest is None and readings.has_mag:
        # A short rest may end before a noisy field has proved it; then the field only has a veto.
        rest = _mean_at_rest(samples, readings, Parameters(**inputs).replace(use_mag=False))
    return rest


def _mean_at_rest(samples: Samples, readings: Readings, parameters: Parameters) -> Rest | None:
    at_rest = batch.run(samples, parameters).at_rest
    later = np.searchsorted(readings.seconds, readings.seconds + _MARGIN)
    # A verdict of rest covers the time before it, so the flags may be moved back.
    rows = np.append(at_rest, False)[later] & np.isfinite(readings.gyr[:, 0])
    for start, end in np.flatnonzero(np.diff(rows, prepend=False, append=False)).reshape(-1, 2):
        if _field_moves(readings.mag[start:end]):
            rows[start:end] = False
    seconds = float(rows.mean() * readings.seconds[-1])
    return Rest(readings.gyr[rows].mean(axis=0), seconds) if seconds >= _SHORTEST else None


def _field_moves(field: Floats) -> bool:
    """Iron that is not yet calibrated can hide a steady turn from the Estimator's test."""
    field = field[np.isfinite(field[:, 0])]
    if len(field) < 4:
        return False
    early, late = np.array_split(field, 2)
    change = np.linalg.norm(late.mean(axis=0) - early.mean(axis=0))
    noise = np.linalg.norm(np.diff(field, axis=0).std(axis=0)) * np.sqrt(2 / len(field))
    return bool(change > 4 * noise + _WANDER * np.linalg.norm(early.mean(axis=0)))
