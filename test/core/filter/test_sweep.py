"""A quick part of benchmarks/sweep.py."""

import pytest

from benchmarks.sweep_runs import Figures, harmed, nth, score
from vector_observer.simulation.scenarios import VEHICLES

pytest.importorskip("vqf", reason="needs the 'peers' extra")


@pytest.fixture(scope="module")
def runs():
    return [score(*nth(seed)) for seed in range(98)]


def figures(runs, aid, vehicle=None):
    chosen = [run[aid] for run in runs if aid in run]
    return Figures.of([run for run in chosen if vehicle in (None, run.vehicle)])


@pytest.mark.parametrize("aid", ["unaided", "gnss", "wheels"])
def test_it_is_seldom_far_worse_than_vqf_or_overconfident(runs, aid):
    whole = figures(runs, aid)
    assert whole.far_worse <= 1 / whole.runs
    assert whole.overconfident <= 0.05 + 2 * (0.05 / whole.runs) ** 0.5  # two standard errors
    assert whole.findings.keys() <= {"recovery", "velocity_rejected"}  # none blames IMU or compass
    assert whole.findings.total() <= 3


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_each_vehicle_beats_vqf_with_a_sigma_that_is_of_use(runs, vehicle):
    own = figures(runs, "unaided", vehicle)
    assert own.ours.inclination < own.vqf.inclination
    assert 0.3 < own.tilt_ratio < 1.5  # the median of 14 runs, so wider than the benchmark's
    assert own.heading_ratio < 1.5


def test_a_velocity_helps(runs):
    assert figures(runs, "gnss").ours.inclination < 0.35
    assert figures(runs, "wheels", "car").ours.inclination < 0.5
    assert sum(harmed(run["gnss"], run["unaided"]) for run in runs) <= 2
