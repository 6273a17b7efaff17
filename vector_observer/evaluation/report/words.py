"""The words and tables of an evaluation, which the terminal and the report both show."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Sequence

from vector_observer.evaluation.comparison import DEVICE, OURS
from vector_observer.evaluation.one_recording import Assessment, Smoother
from vector_observer.evaluation.reference.scorer import Outside, Score
from vector_observer.replay.input_facts import input_facts

ERRORS = ("total", "heading", "inclination")
FIGURES = {"rmse": "RMSE", "median": "p50", "p95": "p95", "max": "max"}

_SMOOTHED = "smoothed, forward and backward over the whole recording; a robot cannot have this live"
_NOT_TRUTH = (
    "our own smoother, which is not truth and favours us: it shares our model, and the sensors' "
    "errors"
)


def facts(assessment: Assessment) -> dict[str, str]:
    """What was read and done, and what can be said with no reference."""
    found = {
        **input_facts(assessment.source, assessment.duration, assessment.health),
        "gyro bias": f"{bias(assessment)} °/s at the end",
        "residuals": "; ".join(
            f"{sensor} {angle.median:.2f}° (p95 {angle.p95:.2f}°)"
            for sensor, angle in assessment.residuals.items()
        ),
        "reference": "none, so there is no score; --reference smoothed gives a stand-in",
    }
    for kind, residual in assessment.velocity_residuals.items():
        found["residuals"] += (
            f"; {kind} velocity {residual.median:.2f} m/s (p95 {residual.p95:.2f})"
        )
    if assessment.scores:
        score = assessment.scores[OURS]
        name = _NOT_TRUTH if assessment.smoother is Smoother.REFERENCE else assessment.reference
        found["reference"] = f"{name}; {score.samples:,} samples scored"
        if assessment.doubtful:
            found["reference"] += (
                "; it contradicts the IMU, so the errors mean nothing: see the note"
            )
        if assessment.device:
            found["device"] = f"the file's own attitude: {assessment.device}"
        found["alignment"] = str(assessment.alignment)
        if score.outside_3_sigma:
            found["outside 3σ"] = outside(score.outside_3_sigma)
    return found | method([assessment])


def method(assessments: Sequence[Assessment]) -> dict[str, str]:
    """What no figure may be read without: the smoother's part, and which filter had a velocity."""
    found = {}
    if assessments[0].smoother is Smoother.ESTIMATE:
        found["estimate"] = _SMOOTHED
    if any(assessment.velocities for assessment in assessments):
        found["velocity"] = _velocity(assessments)
    return found


def caveats(assessments: Sequence[Assessment]) -> dict[str, str]:
    """The lines that go with a table of many recordings."""
    scored = [assessment for assessment in assessments if assessment.scores]
    found = method(assessments)
    if not scored:
        return found
    if scored[0].smoother is Smoother.REFERENCE:
        found["reference"] = _NOT_TRUTH
    if doubtful := sum(assessment.doubtful for assessment in scored):
        found["reference"] = f"{doubtful} of {len(scored)} contradict their IMU: see their notes"
    if shares := mean_outside(scored):
        found["outside 3σ"] = f"{outside(shares)}, on average"
    used = {str(assessment.alignment) for assessment in scored}
    found["alignment"] = (
        used.pop() if len(used) == 1 else "differs, and is stated with each recording"
    )
    return found


def _velocity(assessments: Sequence[Assessment]) -> str:
    if not any(assessment.velocities_used for assessment in assessments):
        wanted = assessments[0].parameters.use_velocity
        return "not used, as " + (
            "the filter took no sample" if wanted else "use_velocity is false"
        )
    text = f"{OURS} used {velocities([assessment.velocities_used for assessment in assessments])}"
    if len(assessments) == 1 and assessments[0].health.true_north:
        text += ", so its heading is from true north"
    if any(set(assessment.scores) - {OURS, DEVICE} for assessment in assessments):
        text += "; the other filters had none"
    return text


def velocities(used: Sequence[Sequence[str]]) -> str:
    """From the kinds that each recording used."""
    counts = Counter(kind for kinds in used for kind in kinds)
    return " and ".join(
        f"{kind} velocity" + (f" in {count} of {len(used)}" if len(used) > 1 else "")
        for kind, count in counts.items()
    )


def outside(shares: Outside) -> str:
    return f"{shares.tilt:.1%} of the samples in tilt, {shares.heading:.1%} in heading"


def mean_outside(assessments: Sequence[Assessment]) -> Outside | None:
    each = [a.scores[OURS].outside_3_sigma for a in assessments if a.scores]
    columns = list(zip(*filter(None, each), strict=True))
    return Outside(*(sum(column) / len(column) for column in columns)) if columns else None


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


def short_names(assessments: Sequence[Assessment]) -> list[str]:
    """The names without the folder that they share."""
    paths = [assessment.name.split(os.sep) for assessment in assessments]
    shared = 0
    while all(len(path) > shared + 1 and path[shared] == paths[0][shared] for path in paths):
        shared += 1
    return [os.sep.join(path[shared:]) for path in paths]
