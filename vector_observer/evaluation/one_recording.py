"""Everything that `evaluate` finds out about one recording."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vector_observer.core import batch
from vector_observer.core.health.tally import Health
from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.evaluation import metrics
from vector_observer.evaluation.peers import run_peer
from vector_observer.evaluation.reference.alignment import Alignment
from vector_observer.evaluation.reference.scorer import Score, Scorer
from vector_observer.evaluation.report import charts
from vector_observer.evaluation.residuals import residuals
from vector_observer.evaluation.world_frame import for_scoring
from vector_observer.logs.readings import Readings
from vector_observer.logs.recording import Recording

OURS = "vector_observer"
_NOTABLE_OFFSET = 5.0  # degrees


class Outputs(NamedTuple):
    """What a running node published, one row per IMU sample, in ENU; NaN where nothing came."""

    quaternion: Floats
    bias: Floats


@dataclass(frozen=True)
class Assessment:
    """Small enough to pass between processes: figures, words and thinned plots."""

    name: str
    source: str
    parameters: Parameters
    duration: float  # s
    health: Health
    bias: tuple[float, ...]  # rad/s, the last estimate
    residuals: dict[str, metrics.Statistics]  # degrees, by sensor
    reference: str | None
    alignment: Alignment | None  # as applied; None without a reference
    scores: dict[str, Score]  # by filter, ours first; empty without a reference
    notes: tuple[str, ...]
    plots: charts.Plots | None


class Failure(NamedTuple):
    """A file that could not be assessed."""

    name: str
    message: str


def assess(
    name: str,
    recording: Recording,
    parameters: Parameters,
    result: Outputs | None = None,
    alignment: Alignment | None = None,
    peers: Sequence[str] = (),
    plot_values: int = charts.VALUES_PER_PAGE,
) -> Assessment:
    """Run the filter and its peers, and score them. `result` stands in for the filter's outputs.

    The plots hold at most `plot_values` numbers; with 0 there are none.
    """
    shared, frame_notes = for_scoring(parameters)
    parameters = recording.mounted(shared)
    notes = [*recording.notes, *frame_notes]
    readings = Readings.of(recording.samples, parameters)
    scorer = _scorer(recording, readings, alignment or Alignment(), notes)
    ours = _run(recording, parameters, result)
    attitudes = {OURS: ours.quaternion, **_run_peers(peers, recording, parameters, notes)}
    scores = {label: scorer.score(q) for label, q in attitudes.items()} if scorer else {}
    if scorer and not scorer.alignment.align_heading:
        notes += _offset_note(scores[OURS], parameters)
    left = residuals(readings, ours.quaternion, parameters)
    return Assessment(
        name=name,
        source=recording.source,
        parameters=shared,
        duration=float(readings.seconds[-1]),
        health=ours.health,
        bias=tuple(ours.bias[np.isfinite(ours.bias[:, 0])][-1].tolist()),
        residuals={
            sensor: metrics.statistics(angle[np.isfinite(angle)])
            for sensor, angle in left.items()
            if np.isfinite(angle).any()
        },
        reference=recording.reference.name if recording.reference else None,
        alignment=scorer.alignment if scorer else None,
        scores=scores,
        notes=tuple(dict.fromkeys(notes)),
        plots=charts.plots(readings, ours, attitudes, left, scorer, plot_values)
        if plot_values
        else None,
    )


def _run(recording: Recording, parameters: Parameters, outputs: Outputs | None) -> batch.Result:
    estimator = batch.BatchEstimator(parameters)
    if recording.mag_mounting is None:
        estimator.set_frames(recording.imu_frame, recording.mag_frame)
    result = estimator.run(recording.samples)
    if result.skipped.all():
        causes = "; ".join(finding.message for finding in result.health.findings)
        raise InputError(f"none of the {len(recording.samples)} IMU samples is usable. {causes}")
    return result if outputs is None else replace(result, **outputs._asdict())


def _run_peers(
    peers: Sequence[str], recording: Recording, parameters: Parameters, notes: list[str]
) -> dict[str, Floats]:
    if peers and recording.reference is None:
        notes.append("other filters were not run: there is no reference to score them against")
        return {}
    attitudes = {}
    for peer in peers:
        try:
            attitudes[peer] = run_peer(peer, recording.samples, parameters)
        except InputError as error:
            notes.append(str(error))
    return attitudes


def _scorer(
    recording: Recording, readings: Readings, alignment: Alignment, notes: list[str]
) -> Scorer | None:
    if recording.reference is None:
        return None
    if not readings.has_mag and not alignment.align_heading:
        notes.append("with no magnetometer there is no north, so the heading offset is removed")
        alignment = replace(alignment, align_heading=True)
    return Scorer(recording, alignment, readings.seconds)


def _offset_note(score: Score, parameters: Parameters) -> list[str]:
    offset = abs(score.heading_offset)
    if offset < _NOTABLE_OFFSET or min(offset, score.heading.median) < 0.8 * score.heading.rmse:
        return []
    declination = math.remainder(
        parameters.declination + math.radians(score.heading_offset), math.tau
    )
    return [
        f"most of the heading error is a constant {score.heading_offset:+.1f}°: if the reference "
        f"has another north, use --align-heading or -p declination:={declination:.3f}"
    ]
