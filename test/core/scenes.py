"""Short ways to build an input with known truth, and to read the errors in degrees."""

from dataclasses import dataclass, replace

import numpy as np

from vector_observer import Parameters
from vector_observer.core.algebra import quaternions
from vector_observer.core.batch import run
from vector_observer.core.intake.samples import NO_STAMP, Samples
from vector_observer.evaluation import metrics
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import IDEAL, Sensors, simulate

SECOND = 1_000_000_000
NOISY = Sensors(gyro_bias=(0.0, 0.0, 0.0))


@dataclass
class Scene:
    """Samples to spoil in place, and the truth of each row."""

    samples: Samples
    truth: np.ndarray
    t: np.ndarray

    def __getitem__(self, rows):
        return Scene(self.samples[rows], self.truth[rows], self.t[rows])

    def between(self, start, stop=np.inf):
        return (self.t >= start) & (self.t < stop)

    def restamp(self, stamp):
        self.samples.stamp[:] = stamp
        present = self.samples.mag_stamp != NO_STAMP
        self.samples.mag_stamp[present] = self.samples.stamp[present]

    def drop_mag(self, rows):
        self.samples.mag[rows], self.samples.mag_stamp[rows] = np.nan, NO_STAMP

    def run(self, preset="default", compiled=False, **overrides):
        result = run(self.samples, Parameters.preset(preset, **overrides), compiled)
        total, heading, tilt = np.degrees(metrics.errors(result.quaternion, self.truth))
        findings = {finding.code: finding for finding in result.health.findings}
        return Outcome(result, total, heading, tilt, findings)


@dataclass
class Outcome:
    result: object
    total: np.ndarray
    heading: np.ndarray
    tilt: np.ndarray
    findings: dict


def scene(motion=None, duration=10.0, rate=100.0, sensors=IDEAL, seed=0, **changes):
    recording, _ = simulate(
        motion or motions.still(), duration, rate, replace(sensors, **changes), seed
    )
    samples = recording.samples
    return Scene(samples, recording.reference.quaternion, np.arange(len(samples)) / rate)


def turned(motion, attitude):
    """The same motion, turned as a whole in the world."""
    return motions.Motion(lambda t: quaternions.multiply(attitude, motion.attitude(t)))


def join(first, second):
    """One scene after the other, with no gap in the stamps."""
    period = first.samples.stamp[1] - first.samples.stamp[0]
    second.restamp(
        second.samples.stamp - second.samples.stamp[0] + first.samples.stamp[-1] + period
    )
    fields = ("stamp", "gyr", "acc", "mag", "mag_stamp")
    samples = Samples(
        *(np.concatenate([getattr(s.samples, name) for s in (first, second)]) for name in fields)
    )
    t = np.concatenate([first.t, second.t + first.t[-1] + period / SECOND])
    return Scene(samples, np.concatenate([first.truth, second.truth]), t)


def swaying(seed=0, size=0.5):
    """Never at rest, and never far from level."""
    angles = motions.waves(np.random.default_rng(seed), (size, size, 2 * size), 0.1, 0.4)
    return motions.Motion(lambda t: quaternions.from_euler(*angles(t).T))


def degrees_apart(a, b):
    return np.degrees(metrics.errors(np.atleast_2d(a), np.atleast_2d(b)).total)


def quantise(s, gyro, accel, mag):
    """Round each sensor to its last digit."""
    for values, digit in ((s.samples.gyr, gyro), (s.samples.acc, accel), (s.samples.mag, mag)):
        values[:] = np.round(values / digit) * digit
