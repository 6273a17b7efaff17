from dataclasses import replace

from vector_observer.core.algebra import quaternions
from vector_observer.core.parameters.values import Parameters
from vector_observer.evaluation.reference.alignment import Alignment
from vector_observer.simulation.sensors import flight
from vector_observer.tuning.trials import Trial


def test_a_trial_runs_with_the_recordings_own_mounting():
    recording, mounting = flight(12.0, 100.0).recording, (0.0, 0.0, 1.5)
    to_mag = quaternions.conjugate(quaternions.from_euler(*mounting))
    recording.samples.mag[:] = quaternions.rotate(to_mag, recording.samples.mag)
    trial = Trial.of("turned", replace(recording, mag_mounting=mounting), Parameters(), Alignment())
    assert trial.error(Parameters()) < 1
    assert trial.score(Parameters()).total.rmse < 1
