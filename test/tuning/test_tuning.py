from dataclasses import replace

import numpy as np
import pytest

from vector_observer.core import batch
from vector_observer.core.algebra import quaternions
from vector_observer.core.parameters.presets import PRESETS
from vector_observer.core.parameters.table import ESTIMATOR_SETTINGS
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.evaluation.reference.alignment import Alignment
from vector_observer.simulation.sensors import Sensors, flight
from vector_observer.tuning import summary
from vector_observer.tuning.procedure import tune
from vector_observer.tuning.search import candidates, search
from vector_observer.tuning.trials import Trial, divide

PAPER = Parameters.preset("paper")


def trial(seed=0, duration=20, sensors=None, alignment=None):
    recording = flight(duration, 25.0, seed, sensors).recording
    return Trial.of(f"flight {seed}", recording, PAPER, alignment or Alignment())


def bowl(parameters):
    """Least at k_alpha = 1 and k_beta = 40; the other gains do nothing."""
    return 1 + np.log(parameters.k_alpha) ** 2 + np.log(parameters.k_beta / 40) ** 2


def test_search_finds_the_minimum_and_skips_what_has_no_effect():
    assert search(bowl, PAPER, 200, seed=0) == pytest.approx({"k_alpha": 1, "k_beta": 40}, rel=0.1)


def test_search_follows_its_seed():
    assert search(bowl, PAPER, 20, 0) == search(bowl, PAPER, 20, 0) != search(bowl, PAPER, 20, 1)


def test_search_keeps_a_start_that_is_best():
    best = {"k_alpha": 1.0, "k_beta": 40.0}
    assert search(bowl, PAPER.replace(**best), 30, 0) == best


def test_search_scales_a_lone_matrix_gain():
    start = PAPER.replace(k_alpha=np.diag([1.0, 2.0, 4.0]))
    found = search(lambda p: 1 + np.log(p.k_alpha[0] / 3) ** 2, start, 100, 0)
    assert found["k_alpha"] == pytest.approx(np.diag([3, 6, 12]).ravel(), rel=0.1)


@pytest.mark.parametrize("preset", PRESETS)
def test_search_stays_in_range(preset):
    start = Parameters.preset(preset)
    names = candidates(start)
    found = search(lambda p: 1 / np.prod([getattr(p, n) for n in names]), start, 150, 0)
    assert list(found) == names
    assert all(0 < value <= ESTIMATOR_SETTINGS[name].high for name, value in found.items())


def test_candidates_follow_the_switches():
    assert candidates(PAPER) == ["k_alpha", "k_beta", "l_alpha", "l_beta"]
    assert "l_beta" not in candidates(PAPER.replace(l_beta=0.0))


def test_one_recording_is_cut_without_overlap():
    whole = trial(alignment=Alignment(skip=2.0))
    (start,), (rest,) = divide([whole], 0)
    fitted, held = np.flatnonzero(start.scorer.rows), np.flatnonzero(rest.scorer.rows)
    assert [*fitted, *held] == list(np.flatnonzero(whole.scorer.rows))
    assert len(start.recording.samples) == held[0]
    assert rest.error(PAPER) == pytest.approx(rest.score(PAPER).total.rmse)


def test_a_third_of_many_recordings_is_held_out():
    trials = [trial(seed, 11) for seed in range(6)]
    fitted, held = ({part.name for part in parts} for parts in divide(trials, 0))
    assert (len(fitted), len(held), len(fitted | held)) == (4, 2, 6)


def test_tuning_helps_on_a_flight_that_it_never_saw():
    tuning = tune([trial()], PAPER, 48, 0)
    assert tuning.is_better
    assert summary.describe(tuning)[-1].startswith("Better")
    other = trial(5)
    assert other.error(PAPER.replace(**tuning.values)) < 0.5 * other.error(PAPER)


def test_a_result_that_is_worse_on_held_out_data_is_not_used():
    """In the held-out part, the reference is what the starting gains give."""
    recording = trial().recording
    reference = recording.reference.quaternion.copy()
    reference[300:] = batch.run(recording.samples, PAPER).quaternion[300:]
    recording = replace(recording, reference=replace(recording.reference, quaternion=reference))
    tuning = tune([Trial.of("flight", recording, PAPER, Alignment())], PAPER, 16, 0)
    assert tuning.fitted.after[0, 0] < tuning.fitted.before[0, 0]
    assert tuning.values == {}
    assert summary.describe(tuning)[-1].startswith("Not better")


def test_without_a_magnetometer_its_gains_and_north_are_left_out():
    recording = flight(20, 25.0, 0, Sensors(mag_rate=0.0)).recording
    turned = quaternions.multiply(quaternions.from_euler(0, 0, 2), recording.reference.quaternion)
    recording = replace(recording, reference=replace(recording.reference, quaternion=turned))
    tuning = tune([Trial.of("flight", recording, PAPER, Alignment())], PAPER, 6, 0)
    assert list(tuning.found) == ["k_alpha", "l_alpha"]
    assert tuning.held_out.before[0, 1] < 20
    assert "alignment: constant heading offset removed" in summary.describe(tuning)


def test_refuses_what_cannot_be_tuned():
    with pytest.raises(InputError, match="tuning needs 10 s"):
        trial(duration=5)
    with pytest.raises(InputError, match="no gain has any effect"):
        tune([trial()], PAPER.replace(stateless=True), 10, 0)
