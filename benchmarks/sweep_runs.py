"""One run of the sweep, scored, and the figures of many. The tests use these too.

figures = Figures.of([score(*nth(seed), ["unaided"])["unaided"] for seed in range(70)])
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vector_observer.core import batch
from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats
from vector_observer.evaluation import metrics
from vector_observer.evaluation.peers import run_peer
from vector_observer.simulation.scenarios import VEHICLES, Scenario, draw
from vector_observer.simulation.velocity import Gnss, Odometer

SETTLING = 15.0  # s at the start that are not scored
AIDS = {
    "unaided": tuple(VEHICLES),
    "gnss": tuple(VEHICLES),
    "wheels": tuple(name for name, vehicle in VEHICLES.items() if vehicle.wheels),
}
"""Each kind of velocity, and the vehicles that have it."""


class Accuracy(NamedTuple):
    """In degrees."""

    inclination: float  # RMSE
    worst_tilt: float
    heading: float  # RMSE


@dataclass(frozen=True)
class Run:
    vehicle: str
    seed: int
    facts: str
    ours: Accuracy
    vqf: Accuracy
    outside: float  # share of the time with the tilt about east or north over 3σ
    outside_radius: float  # the same with the inclination over 3√2 σ, which is never more
    tilt_ratio: float  # RMS(error/σ) about one axis
    heading_ratio: float
    findings: tuple[str, ...]  # none if a sensor clipped, as such a run is not clean

    @property
    def far_worse(self) -> bool:
        return self.ours.worst_tilt > max(3.0, 1.5 * self.vqf.worst_tilt)

    @property
    def overconfident(self) -> bool:
        return self.outside > 0.1


def nth(seed: int, vehicles: Sequence[str] = tuple(VEHICLES)) -> tuple[str, int]:
    """The vehicles take turns."""
    return vehicles[seed % len(vehicles)], seed


def scenario(vehicle: str, seed: int, **options: object) -> Scenario:
    """With every velocity that the vehicle has. `options` are those of `draw`."""
    aids = {"gnss": Gnss(), "odometer": Odometer() if vehicle in AIDS["wheels"] else None}
    return draw(vehicle, seed, **(aids | options))


def estimate(run: Scenario, aid: str, **changes: object) -> batch.Result:
    samples = run.recording.samples
    samples = replace(
        samples,
        world_velocity=samples.world_velocity if aid == "gnss" else None,
        body_velocity=samples.body_velocity if aid == "wheels" else None,
    )
    return batch.run(samples, run.parameters.replace(**changes), compiled=True)


def truth_for(run: Scenario, attitude: Floats, aid: str) -> Floats:
    """The truth, from the north that such a filter can know: true, magnetic, or its first yaw."""
    if aid == "gnss":
        return run.attitude
    turn = run.declination
    if not run.sensors.mag_rate:
        turn = metrics.heading_offset(attitude[:1], run.attitude[:1])
    return quaternions.multiply(quaternions.from_euler(0.0, 0.0, turn), run.attitude)


def score(
    vehicle: str,
    seed: int,
    aids: Iterable[str] = tuple(AIDS),
    changes: dict[str, object] | None = None,
    **options: object,
) -> dict[str, Run]:
    """By aid, of those that the vehicle has. `changes` are to its preset."""
    run = scenario(vehicle, seed, **options)
    rows = slice(round(SETTLING * run.sensors.rate), None, max(round(run.sensors.rate / 50), 1))
    peer = run_peer("vqf", run.recording.samples)
    vqf = _accuracy(metrics.errors(peer[rows], truth_for(run, peer, "unaided")[rows]))
    expected = () if run.sensors.mag_rate else ("mag_silent",)
    facts, clean, runs = run.describe(), not run.clipped, {}
    for aid in (aid for aid in aids if vehicle in AIDS[aid]):
        result = estimate(run, aid, **(changes or {}))
        ours, truth = result.quaternion[rows], truth_for(run, result.quaternion, aid)[rows]
        errors, tilt_stddev = metrics.errors(ours, truth), result.tilt_stddev[rows]
        codes = (finding.code for finding in result.health.findings)
        runs[aid] = Run(
            vehicle,
            seed,
            facts,
            _accuracy(errors),
            vqf,
            outside=metrics.share_outside(metrics.tilt_errors(ours, truth), tilt_stddev),
            outside_radius=metrics.share_outside(errors.inclination / math.sqrt(2), tilt_stddev),
            tilt_ratio=_rms(errors.inclination / math.sqrt(2) / tilt_stddev),
            heading_ratio=_rms(errors.heading / result.heading_stddev[rows]),
            findings=tuple(code for code in codes if clean and code not in expected),
        )
    return runs


@dataclass(frozen=True)
class Figures:
    """Of many runs: shares of them, medians of the ratios, and means of the errors."""

    runs: int
    far_worse: float
    overconfident: float
    overconfident_radius: float
    tilt_ratio: float
    heading_ratio: float
    ours: Accuracy
    vqf: Accuracy
    findings: Counter[str]

    @classmethod
    def of(cls, runs: Sequence[Run]) -> Figures:
        return cls(
            len(runs),
            float(np.mean([run.far_worse for run in runs])),
            float(np.mean([run.overconfident for run in runs])),
            float(np.mean([run.outside_radius > 0.1 for run in runs])),
            float(np.median([run.tilt_ratio for run in runs])),
            float(np.median([run.heading_ratio for run in runs])),
            _mean([run.ours for run in runs]),
            _mean([run.vqf for run in runs]),
            Counter(code for run in runs for code in run.findings),
        )


def harmed(aided: Run, unaided: Run) -> bool:
    """Whether a velocity made the inclination worse by both 10 % and 0.1°."""
    before = unaided.ours.inclination
    return aided.ours.inclination > max(1.1 * before, before + 0.1)


def _mean(each: Sequence[Accuracy]) -> Accuracy:
    """But the worst tilt is the worst of all."""
    inclination, worst, heading = np.array(each).T
    return Accuracy(float(inclination.mean()), float(worst.max()), float(heading.mean()))


def _accuracy(errors: metrics.Errors) -> Accuracy:
    radians = _rms(errors.inclination), errors.inclination.max(), _rms(errors.heading)
    return Accuracy(*map(math.degrees, radians))


def _rms(values: Floats) -> float:
    return math.sqrt(np.mean(values * values))
