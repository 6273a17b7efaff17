"""What the report plots, thinned to fit a page without losing a peak."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.algebra import quaternions
from vector_observer.core.batch import Result
from vector_observer.core.intake.samples import Floats
from vector_observer.evaluation.reference.scorer import Scorer
from vector_observer.evaluation.residuals import velocity_residuals
from vector_observer.logs.readings import Readings, last_known

VALUES_PER_PAGE = 1_500_000
"""As float32 in base64, this many make 8 MB."""

_MIN_POINTS = 50
_FIELD_HOLD = 2.0  # s for which a magnetometer sample is drawn


@dataclass(frozen=True)
class Series:
    label: str
    values: NDArray[np.float32]  # one per time; NaN is a hole
    colour: str  # the name of a colour in the style sheet
    style: str = "line"  # or "dashed", or "band": shade the times where the value is 1


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    series: list[Series]
    scale: str = "free"  # "angle" wraps at ±180; "positive" and "error" start at zero


@dataclass(frozen=True)
class Plots:
    """Charts on one time axis."""

    seconds: NDArray[np.float32]
    charts: list[Chart]
    merged: int  # samples that each pair of points stands for; 1 if every sample is kept


def plots(
    readings: Readings,
    result: Result,
    attitudes: dict[str, Floats],
    residuals: dict[str, Floats],
    scorer: Scorer | None,
    values: int,
) -> Plots:
    """The charts of one recording, in at most `values` numbers. Ours is the first attitude."""
    charts = [
        *_attitude(result.quaternion, scorer),
        *(_errors(result, attitudes, scorer) if scorer else [_uncertainty(result)]),
        _bias(result),
        *_inputs(readings, result, residuals),
    ]
    points = max(values // (1 + sum(len(chart.series) for chart in charts)), _MIN_POINTS)
    seconds = readings.seconds.astype(np.float32)
    if len(seconds) <= points:
        return Plots(seconds, charts, 1)
    merged = -(-len(seconds) // (points // 2))
    thinned = [
        replace(chart, series=[replace(s, values=thin(s.values, merged)) for s in chart.series])
        for chart in charts
    ]
    return Plots(thin(seconds, merged), thinned, merged)


def thin(values: NDArray[np.float32], merged: int) -> NDArray[np.float32]:
    """The least and the greatest of each `merged` values, in the order in which they came."""
    groups = np.pad(values, (0, -len(values) % merged), mode="edge").reshape(-1, merged)
    holes = np.isnan(groups)
    least = np.where(holes, np.inf, groups).argmin(axis=1)
    greatest = np.where(holes, -np.inf, groups).argmax(axis=1)
    chosen = np.sort(np.column_stack([least, greatest]), axis=1)
    return np.take_along_axis(groups, chosen, axis=1).ravel()


def _series(
    label: str, values: Floats | NDArray[np.bool_], colour: str, style: str = "line"
) -> Series:
    with np.errstate(over="ignore"):
        return Series(label, values.astype(np.float32), colour, style)


def _band(label: str, rows: NDArray[np.bool_], colour: str) -> list[Series]:
    return [_series(label, rows, colour, "band")] if rows.any() else []


def _attitude(estimate: Floats, scorer: Scorer | None) -> Iterator[Chart]:
    shown = {"estimate": estimate}
    if scorer:
        shown = {"reference": scorer.reference, "estimate": scorer.aligned(estimate)[0]}
    angles = {label: np.degrees(quaternions.to_euler(q)) for label, q in shown.items()}
    for axis, title in enumerate(("Roll", "Pitch", "Yaw")):
        series = [_series(label, rows[:, axis], label) for label, rows in angles.items()]
        yield Chart(title, "deg", series, "angle")


def _errors(result: Result, attitudes: dict[str, Floats], scorer: Scorer) -> Iterator[Chart]:
    errors = {label: scorer.errors(attitude) for label, attitude in attitudes.items()}
    # The inclination error has two axes, each with the tilt's standard deviation.
    expected = {"inclination": result.tilt_stddev * np.sqrt(2), "heading": result.heading_stddev}
    for kind in ("total", "inclination", "heading"):
        series = _band("not scored", scorer.left_out, "idle")
        for label, error in reversed(errors.items()):
            series.append(_series(label, np.degrees(getattr(error, kind)), label))
        if kind in expected:
            series.append(_series("own σ", np.degrees(expected[kind]), "estimate", "dashed"))
        yield Chart(f"{kind.capitalize()} error", "deg", series, "error")


def _uncertainty(result: Result) -> Chart:
    tilt = _series("tilt σ", np.degrees(result.tilt_stddev), "accelerometer")
    heading = _series("heading σ", np.degrees(result.heading_stddev), "magnetometer")
    return Chart("Uncertainty", "deg", [tilt, heading], "positive")


def _bias(result: Result) -> Chart:
    axes = [_series(axis, np.degrees(result.bias[:, i]), axis) for i, axis in enumerate("xyz")]
    return Chart("Gyro bias", "deg/s", [*_band("at rest", result.at_rest, "calm"), *axes])


def _inputs(readings: Readings, result: Result, residuals: dict[str, Floats]) -> Iterator[Chart]:
    def held(column: Floats) -> Floats:
        rows = last_known(column)
        fresh = readings.seconds - readings.seconds[rows] < _FIELD_HOLD
        return np.where(fresh, column[rows], np.nan)

    series = [_series(sensor, held(angle), sensor) for sensor, angle in residuals.items()]
    yield Chart("Residuals", "deg", series, "positive")
    if velocities := velocity_residuals(result):
        series = [_series(kind, rows, kind) for kind, rows in velocities.items()]
        yield Chart("Velocity residual", "m/s", series, "positive")
    if readings.has_mag:
        strength = _series("measured", held(quaternions.norm(readings.mag)) * 1e6, "magnetometer")
        disturbed = _band("disturbed", result.mag_disturbed, "alert")
        yield Chart("Field strength", "µT", [*disturbed, strength])
    interval = _series("IMU", np.diff(readings.seconds, prepend=np.nan) * 1e3, "accelerometer")
    skipped = _band("skipped", result.skipped, "alert")
    yield Chart("Sample interval", "ms", [*skipped, interval], "positive")
