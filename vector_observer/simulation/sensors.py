"""A sensor simulator: a motion and a set of sensors give a Recording with its truth.

recording, bias = flight(duration=60, rate=200, seed=1)
recording, _ = simulate(motions.turning(), 30, sensors=Sensors(hard_iron=(60e-6, 0, 0)))
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.logs.recording import Recording, Reference
from vector_observer.simulation import motions
from vector_observer.simulation.motions import GRAVITY, Motion, Signal

FIRST_STAMP = 1_000_000_000  # ns; zero would mean "no stamp"


@dataclass(frozen=True)
class Sensors:
    """A consumer MEMS IMU and magnetometer. Noise is a standard deviation per sample."""

    gyro_bias: ArrayLike = (0.02, -0.015, 0.01)  # rad/s
    gyro_noise: float = 0.002  # rad/s
    accel_noise: float = 0.03  # m/s²
    mag_noise: float = 0.3e-6  # T
    mag_rate: float = np.inf  # Hz, at most the IMU's; 0 for no magnetometer
    field: ArrayLike = (0.0, 20e-6, -45e-6)  # T, in ENU
    disturbance: Signal | None = None  # T, in ENU, added to the field
    soft_iron: ArrayLike = ((1, 0, 0), (0, 1, 0), (0, 0, 1))  # reading = soft · field + hard
    hard_iron: ArrayLike = (0.0, 0.0, 0.0)  # T


IDEAL = Sensors(gyro_bias=(0.0, 0.0, 0.0), gyro_noise=0.0, accel_noise=0.0, mag_noise=0.0)


class Simulation(NamedTuple):
    """The truth is the recording's reference, one row per sample."""

    recording: Recording
    bias: Floats  # (3,), rad/s


def simulate(
    motion: Motion,
    duration: float,
    rate: float = 100.0,
    sensors: Sensors | None = None,
    seed: int = 0,
) -> Simulation:
    """Sample a motion at `rate` Hz. The gyro gives the mean rate since the sample before."""
    sensors = sensors or Sensors()
    t = np.arange(round(duration * rate)) / rate
    attitudes = motion.attitude(np.append(-1 / rate, t))
    truth, to_body = attitudes[1:], quaternions.conjugate(attitudes[1:])
    bias = np.asarray(sensors.gyro_bias, dtype=float)
    force = GRAVITY if motion.acceleration is None else GRAVITY + motion.acceleration(t)
    gyr = quaternions.turn_between(attitudes[:-1], truth) * rate + bias
    acc = quaternions.rotate(to_body, force)
    mag = _magnetometer(sensors, t, to_body)
    generator = np.random.default_rng(seed)
    gyr += generator.normal(0, sensors.gyro_noise, gyr.shape)
    acc += generator.normal(0, sensors.accel_noise, acc.shape)
    mag += generator.normal(0, sensors.mag_noise, mag.shape)
    stamp = FIRST_STAMP + np.round(t * 1e9).astype(np.int64)
    recording = Recording(
        Samples.synchronous(stamp, gyr, acc, mag),
        source=f"simulation, seed {seed}",
        reference=Reference("simulated truth", stamp, truth),
        imu_frame="imu_link",
        mag_frame="imu_link",
    )
    return Simulation(recording, bias)


def flight(
    duration: float = 60.0, rate: float = 200.0, seed: int = 0, sensors: Sensors | None = None
) -> Simulation:
    """A multirotor's flight after 3 s on the ground; by default the magnetometer runs at 50 Hz."""
    return simulate(motions.flying(seed), duration, rate, sensors or Sensors(mag_rate=50.0), seed)


def _magnetometer(sensors: Sensors, t: Floats, to_body: Floats) -> Floats:
    field = np.asarray(sensors.field, dtype=float)
    if sensors.disturbance is not None:
        field = field + sensors.disturbance(t)
    reading = quaternions.rotate(to_body, field) @ np.transpose(sensors.soft_iron)
    reading += np.asarray(sensors.hard_iron)
    reading[~ticks(t, sensors.mag_rate)] = np.nan
    return np.asarray(reading)


def ticks(t: Floats, rate: float) -> NDArray[np.bool_]:
    """Which of the IMU's samples come with one of a slower sensor."""
    if not np.isfinite(rate):
        return np.ones(len(t), dtype=bool)
    return np.asarray(np.diff(np.floor(t * rate + 1e-9), prepend=-rate) != 0)
