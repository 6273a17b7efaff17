"""Accuracy on recordings of other sensors and vehicles: live, with velocity, and smoothed.

Needs the folder `field` beside VECTOR_OBSERVER_DATA. Errors are inclination / heading in degrees,
without the first 5 s and the constant heading offset.
"""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.accuracy import cell, table
from vector_observer.core import batch
from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.values import Parameters
from vector_observer.evaluation import metrics
from vector_observer.evaluation.peers import run_peer
from vector_observer.evaluation.reference.alignment import Alignment
from vector_observer.evaluation.reference.scorer import Scorer
from vector_observer.logs.read import read
from vector_observer.logs.recording import Recording

FOLDERS = ("phones", "stick", "cars", "underwater", "robots", "indoor_flights", "outdoor_flights")
HELD_OUT = (
    "Guillaume_Nexus5_NoDist_BackPocket",
    "Jakob_iPhone4S_Dist_Phoning",
    "Jakob_iPhone5_Dist_FrontPocket",
    "Thibaud_Nexus5_NoDist_Texting",
    "Thibaud_iPhone5_NoDist_RunningPocket",
    "Test04_Trial1",
    "Test08_Trial1",
    "Test10_Trial2",
    "snapir_05",
    "hipnuc_20220327",
    "euroc_MH_05_difficult",
    "slow_quad",
)
"""The search for the filter's constants never saw these."""


@dataclass(frozen=True)
class Trial:
    name: str
    recording: Recording
    scorer: Scorer
    parameters: Parameters

    def run(self, velocity: str = "", smooth: bool = False) -> batch.Result:
        """`velocity` names the one to use: world_velocity, body_velocity or none."""
        unused = dict.fromkeys({"world_velocity", "body_velocity"} - {velocity})
        samples = replace(self.recording.samples, **unused)
        return batch.run(samples, self.parameters, compiled=True, smooth=smooth)

    def rmse(self, attitude: Floats, scorer: Scorer | None = None) -> Floats:
        score = (scorer or self.scorer).score(attitude)
        return np.array([score.inclination.rmse, score.heading.rmse])

    def ours(self, velocity: str = "", smooth: bool = False) -> Floats:
        return self.rmse(self.run(velocity, smooth).quaternion)

    def peer(self, name: str) -> Floats:
        return self.rmse(run_peer(name, self.recording.samples))

    def from_true_north(self) -> float:
        scorer = Scorer(self.recording, Alignment(skip=5.0))
        return float(self.rmse(self.run("world_velocity").quaternion, scorer)[1])

    def outside(self, velocity: str = "") -> float:
        """The share of the samples whose tilt about east or north is outside 3σ."""
        result, rows = self.run(velocity), self.scorer.rows
        attitude = self.scorer.aligned(result.quaternion)[0]
        errors = metrics.tilt_errors(attitude[rows], self.scorer.reference[rows])
        return metrics.share_outside(errors, result.tilt_stddev[rows])


@cache
def trials(folder: Path) -> list[Trial]:
    parameters = Parameters.preset("uav" if folder.name.endswith("flights") else "default")
    recordings = {path.name.split(".")[0]: read(path) for path in sorted(folder.glob("*.csv.gz"))}
    alignment = Alignment(skip=5.0, align_heading=True)
    return [Trial(name, r, Scorer(r, alignment), parameters) for name, r in recordings.items()]


def with_velocity(folder: Path, velocity: str) -> list[Trial]:
    return [trial for trial in trials(folder) if getattr(trial.recording.samples, velocity)]


def unaided_row(label: str, each: list[Trial]) -> list[str]:
    ours, vqf = (
        np.array(rows) for rows in zip(*((t.ours(), t.peer("vqf")) for t in each), strict=True)
    )
    smoothed = np.mean([t.ours(smooth=True) for t in each], axis=0)
    offline = np.mean([t.peer("vqf_offline") for t in each], axis=0)
    return [
        f"{label} ({len(each)})",
        *(cell(errors) for errors in (ours.mean(0), vqf.mean(0), ours.max(0), vqf.max(0))),
        f"{(ours[:, 0] - vqf[:, 0]).max():+.2f}",
        f"{np.mean([t.outside() for t in each]):.0%}",
        cell(smoothed),
        cell(offline),
    ]


def aided_row(folder: Path, velocity: str) -> list[str]:
    each = with_velocity(folder, velocity)
    without, aided = (np.array([t.ours(used) for t in each]) for used in ("", velocity))
    return [
        f"{folder.name}, {velocity.replace('_', ' ')} ({len(each)})",
        *(cell(errors) for errors in (without.mean(0), aided.mean(0), aided.max(0))),
        f"{(aided[:, 0] - without[:, 0]).max():+.2f}",
        f"{np.mean([t.outside(velocity) for t in each]):.0%}",
        cell(np.mean([t.ours(velocity, smooth=True) for t in each], axis=0)),
    ]


def main() -> None:
    field = Path(os.environ.get("VECTOR_OBSERVER_DATA", "")).parent / "field"
    if not (field / "cars").is_dir():
        print("Skipped: set VECTOR_OBSERVER_DATA to a folder that has field/ beside it.")
        return
    groups = {name: trials(field / name) for name in FOLDERS}
    groups["held out"] = [t for each in groups.values() for t in each if t.name in HELD_OUT]
    header = ["No velocity", "Mean", "VQF", "Worst", "VQF", "Most above VQF", "Outside 3σ"]
    table([*header, "Smoothed", "Offline VQF"], (unaided_row(*group) for group in groups.items()))
    header = ["With velocity", "Without", "Mean", "Worst", "Most above without", "Outside 3σ"]
    aids = [
        ("outdoor_flights", "world"),
        ("cars", "world"),
        ("cars", "body"),
        ("underwater", "body"),
    ]
    table([*header, "Smoothed"], (aided_row(field / f, f"{aid}_velocity") for f, aid in aids))
    drives = [t.from_true_north() for t in groups["cars"] if t.name.startswith("hipnuc")]
    print(f"The hipnuc drives' heading, with no offset removed: {np.mean(drives):.2f}°")


if __name__ == "__main__":
    main()
