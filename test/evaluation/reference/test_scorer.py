from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from vector_observer.core.algebra import quaternions
from vector_observer.errors import InputError
from vector_observer.evaluation.reference.alignment import Alignment, resample
from vector_observer.evaluation.reference.scorer import Scorer
from vector_observer.logs.recording import Reference
from vector_observer.logs.timeline import elapsed
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import flight, simulate

RECORDING = simulate(motions.tumbling(), 30).recording
TRUTH = RECORDING.reference.quaternion
MOUNTING = (2.5, -0.4, 1.0)


def tracked(recording, delay=0.0, mounting=(0, 0, 0)):
    """The truth as a slower, late tracker of another body would give it."""
    stamp, truth = recording.reference.stamp[::3], recording.reference.quaternion[::3]
    body = quaternions.multiply(truth, quaternions.conjugate(quaternions.from_euler(*mounting)))
    return replace(recording, reference=Reference("tracker", stamp + round(delay * 1e9), body))


def test_resampling_follows_the_turn_and_leaves_holes():
    seconds = np.array([0.0, 0.1, 0.2, 0.3, 0.4, 2.0, 2.1, 2.2])
    attitude = quaternions.from_euler(0, 0, seconds) * np.array([[1, -2, 1, 1, 1, 1, 0, 1]]).T
    reference = Reference("r", np.round(seconds * 1e9).astype(np.int64), attitude)
    wanted = np.array([-0.01, 0.0, 0.025, 0.4, 1.0, 2.0, 2.05, 2.2, 2.21])
    yaw = quaternions.to_euler(resample(reference, np.round(wanted * 1e9).astype(np.int64)))[:, 2]
    assert_allclose(yaw, [np.nan, 0, 0.025, 0.4, np.nan, 2.0, np.nan, 2.2, np.nan], atol=1e-12)


def test_nothing_is_aligned_unless_asked():
    estimate = quaternions.multiply(quaternions.from_euler(0, 0, np.radians(-20)), TRUTH)
    score = Scorer(RECORDING).score(estimate)
    assert (score.total.rmse, score.heading.p95) == pytest.approx((20, 20))
    assert (score.heading_offset, score.convergence_time) == (pytest.approx(-20), None)
    aligned = Scorer(RECORDING, Alignment(align_heading=True))
    assert aligned.score(estimate).total.max < 1e-9
    assert aligned.errors(estimate).total.max() < 1e-9


def test_only_moving_rows_after_the_skip_are_scored():
    estimate = TRUTH.copy()
    estimate[:500] = quaternions.from_euler(1, 0, 0)
    estimate[700] = np.nan
    recording = replace(RECORDING, movement=np.arange(3000) < 2000)
    score = Scorer(recording, Alignment(skip=5)).score(estimate)
    assert score.samples == 1499
    assert score.total.max < 1e-9
    assert score.convergence_time == pytest.approx(5)


def test_a_given_offset_and_mounting_undo_the_trackers():
    scorer = Scorer(tracked(RECORDING, 0.2, MOUNTING), Alignment(-0.2, MOUNTING))
    assert scorer.score(TRUTH).total.max < 0.05
    assert str(scorer.alignment) == "time offset -0.2000 s; mounting 143.24°, -22.92°, 57.30°"


@pytest.mark.parametrize("recording", [RECORDING, flight(30).recording], ids=["tumble", "flight"])
@pytest.mark.parametrize("delay", [0.123, -0.6])
def test_auto_finds_offset_and_mounting(recording, delay):
    fitted = Scorer(tracked(recording, delay, MOUNTING), Alignment("auto", "auto")).alignment
    assert fitted.time_offset == pytest.approx(-delay, abs=2e-3)
    assert fitted.mounting == pytest.approx(MOUNTING, abs=np.radians(0.2))


@pytest.mark.parametrize(
    ("recording", "alignment", "message"),
    [
        (replace(RECORDING, reference=None), Alignment(), "--reference"),
        (tracked(RECORDING, 100), Alignment(), "--time-offset -100.000"),
        (RECORDING, Alignment(skip=31), "--skip"),
        (simulate(motions.still(), 10).recording, Alignment("auto"), "varied rotation"),
        (tracked(RECORDING, 3), Alignment("auto"), "within ±1 s"),
        (simulate(motions.turning(start=5), 10).recording, Alignment(mounting="auto"), "two axes"),
    ],
)
def test_what_cannot_be_scored_says_why(recording, alignment, message):
    with pytest.raises(InputError, match=message):
        Scorer(recording, alignment)


def test_the_time_axis_keeps_gaps_and_passes_over_clock_jumps():
    stamp = np.array([50, 51, 52, 62, 63, 0, 1, 10**8, 10**8 + 1]) * 10**9
    assert_allclose(elapsed(stamp), [0, 1, 2, 12, 13, 14, 15, 16, 17])
