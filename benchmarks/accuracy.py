"""Accuracy on the real recordings beside VQF, and what each extension contributes.

Needs VECTOR_OBSERVER_DATA. With --leave-out it also fits the gains afresh without each third of
BROAD and each flight, and scores what was left out; that takes several minutes.
"""

from __future__ import annotations

import argparse
import math
import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.accuracy_cases import CASES, error_over_stddev, load, mean_rmse, observer
from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.presets import EXTENSIONS, PRESETS
from vector_observer.core.parameters.values import Parameters
from vector_observer.evaluation.peers import run_peer
from vector_observer.tuning.search import candidates, search
from vector_observer.tuning.trials import Trial

Cases = dict[str, list[Trial]]


def table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |", flush=True)
    print()


def cell(errors: Floats) -> str:
    return " / ".join(f"{error:.2f}" for error in errors)


def presets(cases: Cases) -> None:
    names = ["default", "uav", "plain", "paper"]
    filters = [*(observer(Parameters.preset(name)) for name in names), partial(run_peer, "vqf")]
    table(
        ["Total / heading / inclination, °", *(f"`{name}`" for name in names), "VQF"],
        ([case, *(cell(mean_rmse(trials, f)) for f in filters)] for case, trials in cases.items()),
    )


def contributions(cases: Cases) -> None:
    """Without second_order or adaptive_heading, that vector has the gains of `plain`."""
    columns = [(case, "default") for case in list(CASES)[:3]] + [("flights", "uav")]
    changes: dict[str, dict[str, object]] = {"nothing": {}}
    changes |= {f"`{name}`": {name: False} for name in EXTENSIONS}
    changes["`second_order`"]["k_alpha"] = PRESETS["plain"]["k_alpha"]
    changes["`adaptive_heading`"]["k_beta"] = PRESETS["plain"]["k_beta"]
    changes["`correction_period`"] = {"correction_period": 0.0}

    def row(label: str) -> list[str]:
        filters = (observer(Parameters.preset(preset, **changes[label])) for _, preset in columns)
        errors = (mean_rmse(cases[case], f) for (case, _), f in zip(columns, filters, strict=True))
        return [label, *(cell(error[1:]) for error in errors)]

    header = ["Heading / inclination, °, without", *(f"{case}: `{p}`" for case, p in columns)]
    table(header, map(row, changes))


def leave_out(trials: list[Trial], preset: str, folds: int) -> list[str]:
    """Start from each gain's nearest power of ten, so that the shipped value is forgotten."""
    shipped = Parameters.preset(preset)
    rounded = {n: 10.0 ** round(math.log10(getattr(shipped, n))) for n in candidates(shipped)}
    start, errors = shipped.replace(**rounded), []
    for fold in range(folds):
        fitted = [trial for index, trial in enumerate(trials) if index % folds != fold]

        def error(parameters: Parameters, fitted: list[Trial] = fitted) -> float:
            return float(mean_rmse(fitted, observer(parameters))[0])

        found = start.replace(**search(error, start, evaluations=200, seed=0))
        errors += [mean_rmse([trial], observer(found)) for trial in trials[fold::folds]]
    scores = (mean_rmse(trials, observer(start)), np.mean(errors, axis=0))
    return [f"`{preset}`", *map(cell, scores)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--leave-out", action="store_true")
    args = parser.parse_args()
    data = Path(os.environ.get("VECTOR_OBSERVER_DATA", ""))
    if not (data / "broad").is_dir():
        print("Skipped: set VECTOR_OBSERVER_DATA to the folder that holds broad/ and flights/.")
        return
    cases = {case: load(data, case) for case in CASES}
    presets(cases)
    contributions(cases)
    pairs = (("BROAD", "default", 3), ("flights", "uav", 5))
    table(
        ["RMS(error/σ)", "Tilt / heading"],
        (
            [f"{case}: `{preset}`", cell(error_over_stddev(cases[case], Parameters.preset(preset)))]
            for case, preset, _ in pairs
        ),
    )
    if args.leave_out:
        table(
            [
                "Total / heading / inclination, °",
                "Gains at powers of ten",
                "Fitted, on trials left out",
            ],
            (leave_out(cases[case], preset, folds) for case, preset, folds in pairs),
        )


if __name__ == "__main__":
    main()
