import numpy as np

from vector_observer.core.batch import run
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.replay.input_facts import finding_line, input_facts
from vector_observer.simulation.sensors import flight


def test_rates_are_of_the_whole_recording_and_findings_are_counted():
    samples = flight(20.0, 100.0).recording.samples
    samples.mag[1600:], samples.mag_stamp[1600:] = np.nan, NO_STAMP
    samples.gyr[[5, 50]] = np.nan
    health = run(samples, compiled=False).health
    facts = input_facts("a flight", 19.99, health)
    assert facts["input"] == "20.0 s, 2,000 IMU samples at 100 Hz, magnetometer at 40 Hz"
    bad, silent = map(finding_line, health.findings)
    assert bad.endswith("(2 times)")
    assert silent.startswith("the magnetometer fell silent")
    assert silent.endswith("(once)")
