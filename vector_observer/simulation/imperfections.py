"""A random IMU and magnetometer, from good to poor, and what they make of perfect readings."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.simulation.motions import waves
from vector_observer.simulation.vehicles.trip import log_uniform

_WARM_UP = 90.0  # s, the time constant of a sensor's temperature


@dataclass(frozen=True)
class Imperfections:
    """Noise is a density, except the magnetometer's. A matrix holds scale and alignment errors."""

    rate: float  # Hz
    mounting: Floats  # quaternion, from the IMU's axes to the vehicle's
    gyro_noise: float  # rad/s/√Hz
    gyro_bias: Floats  # rad/s, at the start
    bias_walk: float  # rad/s/√s
    bias_warm_up: Floats  # rad/s, added as the sensor warms
    gyro_matrix: Floats
    gyro_range: float  # rad/s
    accel_noise: float  # m/s²/√Hz
    accel_offset: Floats  # m/s²
    accel_matrix: Floats
    accel_range: float  # m/s²
    vibration: float  # m/s², RMS on each axis
    gyro_vibration: float  # rad/s, the same
    aliased: float  # the share of that amplitude which sampling has made white
    mag_rate: float  # Hz; 0 for no magnetometer
    mag_noise: float  # T, for each sample
    hard_iron: Floats  # T, what a calibration has left
    soft_iron: Floats
    strength: float  # T
    dip: float  # rad, down positive

    @classmethod
    def draw(cls, generator: np.random.Generator, most_vibration: float) -> Imperfections:
        def size(low: float, high: float, none: float = 0.0) -> float:
            return log_uniform(generator, low, high) * bool(generator.random() >= none)

        def vector(low: float, high: float, none: float = 0.0) -> Floats:
            return generator.standard_normal(3) * size(low, high, none)

        def matrix(low: float, high: float) -> Floats:
            errors = generator.standard_normal((3, 3)) * (0.3 + 0.7 * np.eye(3))
            return np.asarray(np.eye(3) + errors * size(low, high))

        def one_of(*choices: float) -> float:
            return float(generator.choice(choices))

        tilt = one_of(0, 0, 0, 0, 0, 0, 0.35, math.pi)
        angles = generator.uniform(-1, 1, 3) * (tilt, tilt / 2, math.pi * bool(tilt))
        vibration = size(most_vibration / 100, most_vibration, none=0.2)
        return cls(
            rate=one_of(50, 100, 100, 200, 200, 250, 400),
            mounting=quaternions.from_euler(*angles),
            gyro_noise=size(4e-5, 5e-4),
            gyro_bias=np.radians(vector(0.03, 2.0, none=0.1)),
            bias_walk=size(2e-6, 1e-4),
            bias_warm_up=np.radians(vector(0.005, 0.15, none=0.4)),
            gyro_matrix=matrix(0.0005, 0.012),
            gyro_range=math.radians(one_of(250, 500, 1000, 2000)),
            accel_noise=size(6e-4, 5e-3),
            accel_offset=vector(0.005, 0.12),
            accel_matrix=matrix(0.0005, 0.008),
            accel_range=GRAVITY * one_of(2, 2, 4, 8, 16),
            vibration=vibration,
            gyro_vibration=vibration * size(0.003, 0.04),
            aliased=size(0.02, 0.5),
            mag_rate=one_of(0, 0, 0, 10, 20, 50, 100, math.inf),
            mag_noise=size(0.05e-6, 0.8e-6),
            hard_iron=vector(0.02e-6, 0.7e-6),
            soft_iron=matrix(0.001, 0.015),
            strength=generator.uniform(25e-6, 62e-6),
            dip=math.radians(generator.uniform(-82.0, 82.0)),
        )

    @property
    def is_upright(self) -> bool:
        """Whether the IMU's axes are the vehicle's."""
        return not self.mounting[1:].any()

    def field(self, declination: float) -> Floats:
        """The earth's field in ENU, with magnetic north so many radians east of true north."""
        level, down = math.cos(self.dip), math.sin(self.dip)
        east, north = level * math.sin(declination), level * math.cos(declination)
        return self.strength * np.array([east, north, -down])

    def spoil(
        self, ideal: Samples, shaking: Floats, generator: np.random.Generator
    ) -> tuple[Samples, Floats]:
        """The readings, and the gyro's true bias at each."""
        count = len(ideal)
        t = np.arange(count) / self.rate
        walk, gyro_noise, accel_noise, mag_noise = generator.standard_normal((4, count, 3))
        bias = self.gyro_bias + np.cumsum(walk, axis=0) * self.bias_walk / math.sqrt(self.rate)
        bias += np.outer(-np.expm1(-t / _WARM_UP), self.bias_warm_up)
        shake = self._vibration(t, generator) * shaking[:, None]
        gyr = (ideal.gyr + shake[0] * self.gyro_vibration) @ self.gyro_matrix.T + bias
        gyr += gyro_noise * self.gyro_noise * math.sqrt(self.rate)
        acc = (ideal.acc + shake[1] * self.vibration) @ self.accel_matrix.T + self.accel_offset
        acc += accel_noise * self.accel_noise * math.sqrt(self.rate)
        samples = replace(
            ideal,
            gyr=np.clip(gyr, -self.gyro_range, self.gyro_range),
            acc=np.clip(acc, -self.accel_range, self.accel_range),
            mag=ideal.mag @ self.soft_iron.T + self.hard_iron + mag_noise * self.mag_noise,
        )
        return samples, bias

    def clips(self, samples: Samples) -> float:
        """The share of samples in which an axis is at the end of its range."""
        at_limit = (np.abs(samples.acc) >= self.accel_range) | (
            np.abs(samples.gyr) >= self.gyro_range
        )
        return float(at_limit.any(axis=1).mean())

    def _vibration(self, t: Floats, generator: np.random.Generator) -> Floats:
        """For the gyro and the accelerometer: a motor's tone, a rattle, and what has aliased.

        The tone and the rattle go nowhere when they are integrated, as a real shake does not.
        """
        swell = np.exp(waves(generator, generator.uniform(0.0, 1.2), 0.02, 0.5)(t)[:, :1])
        gains = generator.uniform(0.6, 1.3, (2, 1, 3)) * swell
        pitch = generator.uniform(0.12, 0.4) * (1 + 0.1 * np.sin(t * generator.uniform(0.1, 1.0)))
        phase = 2 * np.pi * np.cumsum(pitch)[:, None]
        # One phase for all of the gyro's axes, or the tone would be a coning motion.
        tone = np.sin(phase + generator.uniform(0, 2 * np.pi, (2, 1, 1)))
        white = generator.standard_normal((2, len(t) + 1, 3))
        shake = (tone + np.diff(white, axis=1) / 2) * math.sqrt(1 - self.aliased**2)
        return np.asarray((shake + self.aliased * generator.standard_normal(shake.shape)) * gains)
