"""Whole IMU samples from a gyro and an accelerometer that come in messages of their own."""

from __future__ import annotations

from vector_observer.messages import cdr

OLDEST_ACCEL = 500_000_000
"""ns by the gyro's stamps for which an acceleration stands in for the next."""

_LONGEST_RUN = 32  # messages of one sensor between two of the other, where they take turns
_ACCEL = slice(cdr.LINEAR_ACCELERATION.start, cdr.IMU_DOUBLES)  # with its covariance


class ImuJoiner:
    """Each gyro message gives a sample, with its own stamp and frame and without waiting.

    Its acceleration is the mean of those that came since the sample before, or else the last.
    Give it two topics through `gyro` and `accel`, or one topic through `either`, in the order of
    arrival.
    """

    def __init__(self) -> None:
        self.taking_turns = False  # whether `either` has found that the sensors do
        self.starved = False  # whether the last gyro message had no acceleration to go with
        self._accel: tuple[float, ...] = ()
        self._fresh = 0  # accelerations in that mean that no sample has had
        self._first_used = 0  # the stamp of the first sample that had it
        self._gyros = 0  # messages with the gyro alone, since the last with both
        self._heard_accel = False

    def accel(self, message: cdr.Decoded) -> None:
        accel = message[2][_ACCEL]
        if 0 < self._fresh < _LONGEST_RUN:
            self._fresh += 1
            pairs = zip(self._accel[:3], accel, strict=False)
            accel = (*(mean + (new - mean) / self._fresh for mean, new in pairs), *accel[3:])
        else:
            self._fresh = 1
        self._accel = accel

    def gyro(self, message: cdr.Decoded) -> cdr.Decoded | None:
        """The sample; None while there is no recent acceleration."""
        stamp, frame, values = message
        if self._fresh:
            self._fresh, self._first_used = 0, stamp
        self.starved = not self._accel or abs(stamp - self._first_used) > OLDEST_ACCEL
        return None if self.starved else (stamp, frame, (*values[: _ACCEL.start], *self._accel))

    def either(self, message: cdr.Decoded) -> cdr.Decoded | None:
        """The sample that a message gives, if any. An ordinary IMU's come back as they are.

        Drivers leave the other sensor's vector zero or NaN, and only some mark it as absent. But a
        simulated gyro at rest is zero too, and so is an accelerometer in a glitch: it takes both
        kinds of message, with no whole one between them, to show that the sensors take turns.
        """
        values = message[2]
        has_gyro = _is_filled(*values[cdr.ANGULAR_VELOCITY])
        has_accel = _is_filled(*values[cdr.LINEAR_ACCELERATION])
        self._heard_accel |= has_accel
        if has_gyro and has_accel:
            self.taking_turns, self.starved, self._gyros, self._accel = False, False, 0, ()
            return message
        if has_accel:
            if not self.taking_turns:
                self._fresh = 0
            self.accel(message)
            if self._gyros < 2 and self._fresh == _LONGEST_RUN:  # That one was a glitch.
                self.taking_turns, self._gyros = False, 0
            return None if self.taking_turns else message
        if not has_gyro and not self.taking_turns:
            return message
        self._gyros += 1
        if self._accel:
            self.taking_turns = True
            return self.gyro(message)
        self.taking_turns = not self._heard_accel and self._gyros <= _LONGEST_RUN
        return None if self.taking_turns else message


def _is_filled(x: float, y: float, z: float) -> bool:
    return abs(x) > 0.0 or abs(y) > 0.0 or abs(z) > 0.0
