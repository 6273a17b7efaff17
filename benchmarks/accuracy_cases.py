"""The cases on which accuracy is stated, for the benchmark and for the test that holds it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from vector_observer.core.batch import run
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.core.parameters.values import Parameters
from vector_observer.evaluation.reference.alignment import Alignment
from vector_observer.evaluation.reference.scorer import Scorer
from vector_observer.logs.read import read
from vector_observer.logs.recording import Recording
from vector_observer.tuning.trials import Trial

Filter = Callable[[Samples], Floats]

ADDED_BIAS = np.radians(5.0) * np.array([1.0, -1.0, 1.0]) / np.sqrt(3)


def _trials(
    folder: Path, change: Callable[[Recording], Recording], alignment: Alignment
) -> list[Trial]:
    recordings = {path.stem: change(read(path)) for path in sorted(folder.iterdir())}
    return [Trial(name, r, Scorer(r, alignment)) for name, r in recordings.items()]


def _biased(recording: Recording) -> Recording:
    samples = recording.samples
    return replace(recording, samples=replace(samples, gyr=samples.gyr + ADDED_BIAS))


def _started_in_motion(recording: Recording) -> Recording:
    stamp, movement = recording.samples.stamp, recording.movement
    assert movement is not None
    rows = stamp >= stamp[movement.argmax()] + 5 * 10**9
    return replace(recording, samples=recording.samples[rows], movement=movement[rows])


def _thinned(recording: Recording, rate: float) -> Recording:
    """Keep the first magnetometer sample of each 1/rate seconds."""
    s = recording.samples
    rows = np.flatnonzero(np.isfinite(s.mag[:, 0]))
    kept = rows[np.unique(s.stamp[rows] // round(1e9 / rate), return_index=True)[1]]
    mag = np.full_like(s.mag, np.nan)
    mag[kept] = s.mag[kept]
    return replace(recording, samples=Samples.synchronous(s.stamp, s.gyr, s.acc, mag))


_IN_FLIGHT = Alignment(skip=5.0, align_heading=True)
CASES: dict[str, tuple[str, Callable[[Recording], Recording], Alignment]] = {
    "BROAD": ("broad", lambda r: r, Alignment()),
    "BROAD, 5°/s of bias added": ("broad", _biased, Alignment()),
    "BROAD, started in motion": ("broad", _started_in_motion, Alignment(skip=20.0)),
    "BROAD, magnetometer at 10 Hz": ("broad", lambda r: _thinned(r, 10), Alignment()),
    "flights": ("flights", lambda r: r, _IN_FLIGHT),
    "flights, magnetometer at 2 Hz": ("flights", lambda r: _thinned(r, 2), _IN_FLIGHT),
}


def load(data: Path, case: str) -> list[Trial]:
    folder, change, alignment = CASES[case]
    return _trials(data / folder, change, alignment)


def observer(parameters: Parameters) -> Filter:
    return lambda samples: run(samples, parameters, compiled=True).quaternion


def mean_rmse(trials: list[Trial], attitudes: Filter) -> Floats:
    """Total, heading and inclination in degrees: the mean over the trials of each one's RMSE."""
    rows = []
    for trial in trials:
        errors = np.array(trial.scorer.errors(attitudes(trial.recording.samples)))
        rows.append(np.sqrt(np.mean(errors[:, trial.scorer.rows] ** 2, axis=1)))
    return np.degrees(np.mean(rows, axis=0))


def error_over_stddev(trials: list[Trial], parameters: Parameters) -> Floats:
    """RMS(error/σ) over all scored samples: of the tilt about one axis, and of the heading."""
    ratios = []
    for trial in trials:
        result = run(trial.recording.samples, parameters, compiled=True)
        _, heading, inclination = trial.scorer.errors(result.quaternion)
        tilt = inclination / np.sqrt(2) / result.tilt_stddev
        ratios.append(np.array([tilt, heading / result.heading_stddev])[:, trial.scorer.rows])
    return np.sqrt(np.mean(np.hstack(ratios) ** 2, axis=1))
