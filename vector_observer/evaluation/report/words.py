"""The words and tables of an evaluation, which the terminal and the report both show."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence

from vector_observer.evaluation.one_recording import OURS, Assessment
from vector_observer.evaluation.reference.scorer import Score
from vector_observer.replay.input_facts import input_facts

ERRORS = ("total", "heading", "inclination")
FIGURES = {"rmse": "RMSE", "median": "p50", "p95": "p95", "max": "max"}


def facts(assessment: Assessment) -> dict[str, str]:
    """What was read and done, and what can be said with no reference."""
    found = {
        **input_facts(assessment.source, assessment.duration, assessment.health),
        "gyro bias": f"{bias(assessment)} °/s at the end",
        "residuals": "; ".join(
            f"{sensor} {angle.median:.2f}° (p95 {angle.p95:.2f}°)"
            for sensor, angle in assessment.residuals.items()
        ),
        "reference": "none, so there is no score",
    }
    if assessment.scores:
        found["reference"] = (
            f"{assessment.reference}; {assessment.scores[OURS].samples:,} samples scored"
        )
        found["alignment"] = str(assessment.alignment)
    return found


def bias(assessment: Assessment) -> str:
    return ", ".join(f"{math.degrees(rate):+.3f}" for rate in assessment.bias)


def convergence(score: Score) -> str:
    return "never" if score.convergence_time is None else f"{score.convergence_time:.1f} s"


def rmse(score: Score) -> list[float]:
    """In the order of ERRORS."""
    return [getattr(score, kind).rmse for kind in ERRORS]


def mean_rmse(assessments: Sequence[Assessment]) -> dict[str, tuple[int, list[float]]]:
    """By filter: the number of recordings that it was scored on, and its mean RMSEs there."""
    rows: dict[str, list[list[float]]] = {}
    for assessment in assessments:
        for label, score in assessment.scores.items():
            rows.setdefault(label, []).append(rmse(score))
    return {
        label: (len(table), [sum(column) / len(table) for column in zip(*table, strict=True)])
        for label, table in rows.items()
    }


def alignments(assessments: Sequence[Assessment]) -> str:
    """The alignment behind a table of many recordings."""
    used = {str(assessment.alignment) for assessment in assessments if assessment.scores}
    return used.pop() if len(used) == 1 else "differs, and is stated with each recording"


def short_names(assessments: Sequence[Assessment]) -> list[str]:
    """The names without the folder that they share."""
    paths = [assessment.name.split(os.sep) for assessment in assessments]
    shared = 0
    while all(len(path) > shared + 1 and path[shared] == paths[0][shared] for path in paths):
        shared += 1
    return [os.sep.join(path[shared:]) for path in paths]
