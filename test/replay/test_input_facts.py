from dataclasses import replace

import numpy as np

from vector_observer.core.batch import run
from vector_observer.core.health.tally import VelocityHealth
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


def test_each_velocity_has_a_line_that_says_whether_it_was_used():
    health = run(flight(1.0, 100.0).recording.samples, compiled=False).health
    assert not any("vel" in label for label in input_facts("", 20.0, health))
    health = replace(
        health,
        world_velocity=VelocityHealth(5.0, 100, 3, True, 0.12, 1.0),
        body_velocity=VelocityHealth(50.0, 1000, 1000, False, 0.0, 1.0),
        true_north=True,
        declination=np.radians(-4.3),
    )
    facts = input_facts("", 20.0, health)
    assert facts["world vel."] == (
        "used: 100 samples at 5 Hz, 3 rejected, delay 0.12 s, heading from true north, "
        "declination -4.3°"
    )
    assert facts["body vel."] == "not used: 1,000 samples at 50 Hz, 1,000 rejected"
