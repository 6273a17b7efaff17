"""Random vehicles with random sensors, beside VQF: the worst cases, and whether σ is honest.

Each run lasts 120 s, and its first 15 s are not scored. GNSS is at 5 Hz and 0.1 s late. VQF never
has a velocity. A run is far worse if its worst tilt is above both 3° and 1.5 times VQF's, and
overconfident if for over a tenth of the time its tilt about east or north is outside 3σ (in
brackets: its inclination is outside 3√2 σ). Without a magnetometer or GNSS, heading counts from
the first sample.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from tqdm import tqdm

from benchmarks import sweep_runs
from benchmarks.accuracy import table
from benchmarks.sweep_runs import AIDS, Figures, Run
from vector_observer.evaluation import metrics
from vector_observer.evaluation.peers import run_peer
from vector_observer.files.parameter_sources import gather
from vector_observer.simulation.scenarios import VEHICLES, Scenario
from vector_observer.simulation.velocity import Odometer

Runs = dict[str, list[Run]]  # by aid


def by_vehicle(runs: Sequence[Run]) -> dict[str, Figures]:
    each = {vehicle: [run for run in runs if run.vehicle == vehicle] for vehicle in VEHICLES}
    return {vehicle: Figures.of(own) for vehicle, own in each.items() if own}


def figures(aid: str, runs: Sequence[Run]) -> None:
    header = [aid, "Runs", "Far worse", "Overconfident", "Median RMS(error/σ), tilt / heading"]
    header += [f"{error}, °: ours / VQF" for error in ("Inclination", "Worst tilt", "Heading")]
    rows = [
        [
            f"{name:<9}",
            f"{f.runs:4}",
            f"{f.far_worse:6.1%}",
            f"{f.overconfident:6.1%} ({f.overconfident_radius:6.1%})",
            f"{f.tilt_ratio:5.2f} / {f.heading_ratio:5.2f}",
            *(f"{ours:6.2f} / {vqf:6.2f}" for ours, vqf in zip(f.ours, f.vqf, strict=True)),
        ]
        for name, f in (by_vehicle(runs) | {"all": Figures.of(runs)}).items()
    ]
    table(header, rows)


def targets(aid: str, runs: Runs) -> Iterator[list[str]]:
    whole, each = Figures.of(runs[aid]), by_vehicle(runs[aid])

    def row(target: str, measured: str, met: bool) -> list[str]:
        return [aid, target, measured, "met" if met else "MISSED"]

    def within(what: str, values: list[float], low: float, high: float) -> list[str]:
        limits = f"{low:g} to {high:g}" if low else f"at most {high:g}"
        least, most = min(values), max(values)
        return row(f"{what}: {limits}", f"{least:.2f} to {most:.2f}", low <= least <= most <= high)

    for name, share, limit in (
        ("far worse", whole.far_worse, 0.01),
        ("overconfident", whole.overconfident, 0.05),
    ):
        yield row(f"{name}: at most {limit:.0%}", f"{share:.1%}", share <= limit)
    yield within("each vehicle's tilt error/σ", [f.tilt_ratio for f in each.values()], 0.4, 1.5)
    yield within("each vehicle's heading error/σ", [f.heading_ratio for f in each.values()], 0, 1.5)
    if aid == "gnss":
        errors = [f.ours.inclination for f in each.values()]
        yield within("each vehicle's inclination, °", errors, 0, 0.35)
    if aid == "wheels" and "car" in each:
        error = each["car"].ours.inclination
        yield row("the cars' inclination, °: at most 0.5", f"{error:.2f}", error <= 0.5)
    if aid != "unaided" and "unaided" in runs:
        count = len(harmed(runs[aid], runs["unaided"]))
        yield row("runs 10 % and 0.1° worse than unaided: none", str(count), not count)
    found = ", ".join(f"{code} {count}" for code, count in whole.findings.most_common())
    yield row("findings on runs that do not clip: none", found or "none", not found)


def harmed(aided: Sequence[Run], unaided: Sequence[Run]) -> list[Run]:
    before = {run.seed: run for run in unaided}
    return [run for run in aided if sweep_runs.harmed(run, before[run.seed])]


def worst(aid: str, runs: Runs, most: int) -> None:
    def show(title: str, chosen: Sequence[Run], badness: Callable[[Run], float]) -> None:
        for run in sorted(chosen, key=badness, reverse=True)[:most]:
            print(
                f"{aid}, {title}: worst tilt {run.ours.worst_tilt:.1f}° (VQF "
                f"{run.vqf.worst_tilt:.1f}°), {run.outside:.0%} outside. {run.facts}",
                *run.findings,
            )

    own = runs[aid]
    far_worse = [run for run in own if run.far_worse]
    show("far worse", far_worse, lambda run: run.ours.worst_tilt / run.vqf.worst_tilt)
    show("overconfident", [run for run in own if run.overconfident], lambda run: run.tilt_ratio)
    show("finding", [run for run in own if run.findings], lambda run: len(run.findings))
    if aid != "unaided" and "unaided" in runs:
        show("harmed", harmed(own, runs["unaided"]), lambda run: run.ours.inclination)


def plot(run: Scenario, aids: Sequence[str], changes: dict[str, object], path: str) -> None:
    """A column for each aid."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4 + 5 * len(aids), 11), layout="constrained")
    figure.suptitle(run.describe(), wrap=True)
    panels = figure.subplots(5, len(aids), sharex=True, squeeze=False)
    peer = run_peer("vqf", run.recording.samples)
    vqf = metrics.errors(peer, sweep_runs.truth_for(run, peer, "unaided"))
    for aid, (tilt, heading, bias, gyro, push) in zip(aids, panels.T, strict=True):
        result = sweep_runs.estimate(run, aid, **changes)
        ours = metrics.errors(result.quaternion, sweep_runs.truth_for(run, result.quaternion, aid))
        for panel, kind, stddev in (
            (tilt, "inclination", result.tilt_stddev),
            (heading, "heading", result.heading_stddev),
        ):
            curves = np.degrees([getattr(ours, kind), getattr(vqf, kind), 3 * stddev])
            panel.semilogy(run.t, curves.T, label=["ours", "VQF", "3σ"], linewidth=0.8)
            panel.set(title=f"{aid}: {kind} error, °", ylim=(0.01, 200))
        tilt.legend()
        bias.plot(run.t, np.degrees(result.bias - run.bias))
        bias.fill_between(run.t, *bias.get_ylim(), where=result.at_rest, alpha=0.15)
        bias.set_title("bias error, °/s; shaded at rest")
        gyro.plot(run.t, np.degrees(run.recording.samples.gyr), linewidth=0.3)
        gyro.set_title("gyro, °/s")
        push.plot(run.t, run.motion.acceleration(run.t), linewidth=0.6)
        push.set(title="true acceleration in ENU, m/s²", xlabel="s")
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="seed (default: 0)")
    parser.add_argument("--count", type=int, default=1000, help="of runs (default: 1000)")
    parser.add_argument("--vehicles", nargs="+", choices=VEHICLES, default=list(VEHICLES))
    parser.add_argument("--aids", nargs="+", choices=AIDS, default=list(AIDS))
    parser.add_argument("--declination", type=float, default=0.0, help="degrees; not told")
    parser.add_argument("--slip", action="store_true", help="let the wheels slip now and then")
    parser.add_argument("-p", dest="changes", metavar="NAME:=VALUE", action="append", default=[])
    parser.add_argument("--worst", type=int, default=3, help="runs listed for each kind of miss")
    parser.add_argument("--plot", metavar="OUT.png", help="draw the first run, and do no more")
    args = parser.parse_args()
    changes = gather(None, [], args.changes)
    options = {"declination": math.radians(args.declination)}
    options |= {"odometer": Odometer(slip=True)} if args.slip else {}
    if args.plot:
        vehicle, seed = sweep_runs.nth(args.first, args.vehicles)
        aids = [aid for aid in args.aids if vehicle in AIDS[aid]]
        plot(sweep_runs.scenario(vehicle, seed, **options), aids, changes, args.plot)
        return
    runs: Runs = {}
    for seed in tqdm(range(args.first, args.first + args.count), leave=False, disable=None):
        scored = sweep_runs.score(
            *sweep_runs.nth(seed, args.vehicles), args.aids, changes, **options
        )
        for aid, run in scored.items():
            runs.setdefault(aid, []).append(run)
    for aid, own in runs.items():
        figures(aid, own)
    table(["Aid", "Target", "Measured", ""], (row for aid in runs for row in targets(aid, runs)))
    for aid in runs:
        worst(aid, runs, args.worst)


if __name__ == "__main__":
    main()
