"""Stamps that are coarse, wrap or fall back while the samples go on."""

import numpy as np
import pytest

from test.core.scenes import NOISY, SECOND, scene, swaying
from vector_observer import Estimator
from vector_observer.simulation import motions


def turning(duration=12, rate=100):
    return scene(motions.turning(start=3), duration, rate, NOISY, mag_rate=0)


def test_stamps_of_arrival_to_the_millisecond_make_up_no_time():
    s = turning(rate=400)
    late = np.random.default_rng(0).exponential(0.002, len(s.t))
    s.restamp(SECOND + np.floor(np.maximum.accumulate(s.t + late) * 1000).astype(int) * 10**6)
    assert s.run(use_mag=False).heading[-1] < 1


@pytest.mark.parametrize("resolution", [0.05, 0.25, 1.0])
def test_coarse_stamps_give_the_whole_turn(resolution):
    s = turning()
    step = round(resolution * SECOND)
    s.restamp(s.samples.stamp // step * step)
    outcome = s.run(use_mag=False)
    assert outcome.heading[-1] < 1
    assert outcome.result.health.gaps == 0
    assert not outcome.result.skipped[200:].any()


@pytest.mark.parametrize("span", [2**32 * 1000, 2**16 * 10**6, 2**32, 604_800 * SECOND])
def test_a_counter_that_wraps_keeps_the_estimate(span):
    s = turning()
    s.restamp((s.samples.stamp + span - 7 * SECOND) % span)
    outcome = s.run(use_mag=False)
    assert outcome.result.health.restarts == 0
    assert "clock_back" in outcome.findings
    assert outcome.heading[-1] < 1


@pytest.mark.parametrize("back", [40, 1.4e9])
@pytest.mark.parametrize("until", [8, np.inf])
def test_so_does_a_clock_that_is_lost_or_set(back, until):
    s = turning()
    s.restamp(s.samples.stamp + 1_700_000_000 * SECOND - s.between(6, until) * int(back) * SECOND)
    outcome = s.run(use_mag=False)
    assert (outcome.result.health.restarts, outcome.result.health.gaps) == (0, 0)
    assert outcome.heading[-1] < 1


def test_a_simulation_that_is_reset_at_rest_starts_afresh():
    s = scene(duration=10, sensors=NOISY)
    s.restamp(np.where(s.between(5), s.samples.stamp - 6 * SECOND, s.samples.stamp + 99 * SECOND))
    assert s.run().result.health.restarts == 1


@pytest.mark.parametrize(("threshold", "restarts"), [(0.0, 1), (1.0, 0)])
def test_time_jump_threshold(threshold, restarts):
    s = scene(swaying(size=1.0), 10)[np.r_[0:800, 720:900]]
    assert s.run(time_jump_threshold=threshold).result.health.restarts == restarts


def test_restart_takes_the_next_sample_as_the_first():
    estimator = Estimator()
    for i in range(50):
        estimator.update_imu(i * 10**7, (0, 0, 1), (0, 0, 9.8))
    estimator.restart()
    assert estimator.update_imu(0, (0, 0, 1), (0, 0, 9.8))
    assert estimator.quaternion == pytest.approx((1, 0, 0, 0))
    assert estimator.health().restarts == 1
