"""The estimator for a live stream: one stamped sample at a time."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real

from vector_observer.core import step
from vector_observer.core.algebra.rotation import (
    Quaternion,
    conjugate,
    from_euler,
    multiply,
    to_euler,
)
from vector_observer.core.algebra.vector import Vector
from vector_observer.core.health import events
from vector_observer.core.health.tally import Health, Tally
from vector_observer.core.intake.clock import STAMP_LIMIT
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.core.intake.screening import NO_MAGNETOMETER, screen_mag
from vector_observer.core.intake.velocity import UNSTATED, Velocimeter, screen_velocity
from vector_observer.core.parameters.coefficients import derive
from vector_observer.core.parameters.values import Parameters

Stddev = float | Iterable[float] | None


class Estimator:
    """Attitude and gyro bias from an IMU and, if there is one, a magnetometer.

    Stamps are integer nanoseconds. No value or stamp raises an error or spoils the estimate:
    what cannot be used is skipped, and `health()` says why.
    """

    def __init__(self, parameters: Parameters | None = None) -> None:
        self._parameters = parameters or Parameters()
        self._coefficients = derive(self._parameters)
        self._tally = Tally()
        self.mag_expected = False
        self._starts = 0
        self.reset()

    def update_mag(self, stamp_ns: int, mag: Iterable[float]) -> None:
        """Hold a magnetometer sample, in any unit, for the next IMU sample to use."""
        x, y, z = mag
        stamp = int(stamp_ns) if -STAMP_LIMIT <= stamp_ns <= STAMP_LIMIT else 0
        field = (float(x), float(y), float(z))
        sensor, found = screen_mag(self._tracker.mag, stamp, field, self._coefficients)
        self._tracker = step.with_mag(self._tracker, sensor)
        self._tally.mag_samples += 1
        if found:
            self._tally.record(found, self._belief)

    def update_imu(
        self,
        stamp_ns: int,
        gyr: Iterable[float],
        acc: Iterable[float],
        arrival_ns: int | None = None,
        clipped: int = 0,
    ) -> bool:
        """Advance to an IMU sample, in rad/s and m/s². False if it was skipped.

        `arrival_ns`, on any clock, stands in when the stamps are zero or never change.
        """
        gx, gy, gz = gyr
        ax, ay, az = acc
        tracker, found, due = step.track(
            self._tracker,
            self._belief,
            int(stamp_ns) if -STAMP_LIMIT <= stamp_ns <= STAMP_LIMIT else NO_STAMP,
            NO_STAMP if arrival_ns is None else arrival_ns,
            (float(gx), float(gy), float(gz)),
            (float(ax), float(ay), float(az)),
            self._coefficients,
        )
        if due:
            self._starts += not tracker.ready
            world, heard = self._output.world, self._belief.compass.unit > 0.0
            tracker, self._belief, self._output, more = step.settle(
                tracker, self._belief, self._output, self._coefficients
            )
            if self._belief.compass.unit == 0.0:
                self._heading_turn = None
            elif not heard:
                self._heading_turn = multiply(self._output.world, conjugate(world))
            found |= more
        self._tracker = tracker
        self._tally.imu_samples += 1
        if found:
            self._tally.record(found, self._belief)
        return not found & events.SKIPPED

    def update_world_velocity(
        self, stamp_ns: int, velocity: Iterable[float], stddev: Stddev = None
    ) -> None:
        """Hold a velocity in m/s east, north and up, NaN in a component that was not measured."""
        self._update_velocity(self._world, stamp_ns, velocity, stddev)

    def update_body_velocity(
        self, stamp_ns: int, velocity: Iterable[float], stddev: Stddev = None
    ) -> None:
        """The same in the axes that `body_velocity_mounting` names."""
        self._update_velocity(self._body, stamp_ns, velocity, stddev)

    def _update_velocity(
        self, sensor: Velocimeter, stamp_ns: int, velocity: Iterable[float], stddev: Stddev
    ) -> None:
        if not self._coefficients.use_velocity:
            return
        x, y, z = velocity
        if isinstance(stddev, Real | float):
            stddev = (float(stddev),) * 3
        sx, sy, sz = UNSTATED if stddev is None else stddev
        stamp = int(stamp_ns) if -STAMP_LIMIT <= stamp_ns <= STAMP_LIMIT else 0
        value, accuracy = (float(x), float(y), float(z)), (float(sx), float(sy), float(sz))
        self._tally.record(screen_velocity(sensor, stamp, value, accuracy), self._belief)

    def correct(self) -> None:
        """Make the correction that the last sample left due; else the next update makes it."""

    def zero_yaw(self) -> None:
        """Make the present yaw 0 from now on, until `reset()`. Tilt and bias are kept."""
        self._zero = None
        self._zero = from_euler(0.0, 0.0, -to_euler(self.quaternion)[2])

    @property
    def awaits_heading(self) -> bool:
        """Whether the estimate is so new that the magnetometer may yet give its first heading."""
        clock = self._tracker.clock
        young = (clock.stamp - clock.origin) * 1e-9 < step.LONGEST_HOLD
        return young and self._coefficients.use_mag and self._belief.compass.unit == 0.0

    @property
    def _heading_unknown(self) -> bool:
        return self.mag_expected and self._coefficients.use_mag and not self._belief.compass.unit

    def reset(self) -> None:
        """Forget the estimate and the findings, and start from the next valid sample."""
        frames, self._tally = self._tally.frames, Tally()
        self._tally.frames = frames
        self._world, self._body = Velocimeter(), Velocimeter()
        self._zero: Quaternion | None = None
        self._heading_turn: Quaternion | None = None
        self._tracker, self._belief, self._output = step.start(self._coefficients)

    def set_frames(self, imu_frame: str, mag_frame: str) -> None:
        """Name the sensors' frames, so that `health()` can say when they differ."""
        self._tally.frames = (imu_frame, mag_frame)

    def health(self) -> Health:
        return self._tally.health(self._tracker, self._belief, self._output, self._parameters)

    @property
    def parameters(self) -> Parameters:
        """Assign to it to change gains while running; the estimate is kept."""
        return self._parameters

    @parameters.setter
    def parameters(self, parameters: Parameters) -> None:
        old, new = self._coefficients, derive(parameters)
        self._parameters, self._coefficients = parameters, new
        if (old.mag_bias, old.mag_matrix) != (new.mag_bias, new.mag_matrix):
            # What was learnt of the old field does not hold for the new: take it as a new sensor.
            carry = self._tracker.carry._replace(used=0)
            self._tracker = self._tracker._replace(mag=NO_MAGNETOMETER, carry=carry)
        if self.ready:
            level = self._tracker.window.attitude
            self._output = step.read_out(self._belief, level, self.quaternion, new)

    @property
    def ready(self) -> bool:
        """Whether a valid IMU sample has been seen."""
        return self._tracker.ready

    @property
    def quaternion(self) -> Quaternion:
        """The attitude, w x y z, from the sensor to `world_frame`."""
        attitude = step.attitude(self._tracker, self._output)
        return attitude if self._zero is None else multiply(self._zero, attitude)

    @property
    def bias(self) -> Vector:
        """The gyro's bias in rad/s."""
        return self._belief.b_hat

    @property
    def tilt_stddev(self) -> float:
        """The uncertainty about each horizontal axis, in rad."""
        return self._output.tilt_stddev

    @property
    def heading_stddev(self) -> float:
        """The uncertainty about the vertical, in rad."""
        return step.UNKNOWN_STDDEV if self._heading_unknown else self._output.heading_stddev

    @property
    def at_rest(self) -> bool:
        return self._belief.rest.verdict.still
