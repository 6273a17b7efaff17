"""Checks on each sensor value before it may touch the estimate."""

from typing import NamedTuple

from vector_observer.core.algebra.vector import ZERO, Vector, apply, norm, scale, square, subtract
from vector_observer.core.health import events
from vector_observer.core.intake.clock import SLOWEST_PERIOD, mean_period
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

GYRO_LIMIT = 100.0  # rad/s; the widest MEMS range is 70
_GYRO_JUMP = 25.0  # rad/s from one sample to the next, and
_GYRO_SLEW = 4000.0  # rad/s²: more than both is a spike
_LOWEST_RANGE = 2.0  # rad/s; no gyro clips below this
_LARGEST, _SMALLEST = 1e60, 1e-60  # squares of values that mean something in some unit
_UNIT_BAND = 5.0  # a length within this factor of the unit confirms it
_ACCEL_SPIKE = 50.0  # in units
_LONGEST_TRUST = 10.0  # s


class Unit(NamedTuple):
    """The constant that scales a vector sensor: g, or the field's strength as received.

    Samples of about that length build up trust and others spend it. When it runs out the unit
    is chosen again, so that a wrong first sample does not lock out the good ones.
    """

    inverse: float  # 1 / the length; 0 until known
    trust: float  # s


class Imu(NamedTuple):
    gyr: Vector  # the last sample accepted, rad/s
    acc: Vector  # the same, m/s²
    unit: Unit
    jumped: bool  # the last sample was refused for a jump of the gyro
    peak: float  # rad/s, the highest reading of any axis
    flat: int  # samples for which an axis has stayed at the peak


class Magnetometer(NamedTuple):
    field: Vector  # the last sample accepted, calibrated, in IMU axes
    stamp: int  # ns
    unit: Unit
    accepted: int  # samples
    period: float  # s


NO_IMU = Imu(ZERO, ZERO, Unit(0.0, 0.0), False, 0.0, 0)
NO_MAGNETOMETER = Magnetometer(ZERO, NO_STAMP, Unit(0.0, 0.0), 0, 0.0)


def _confirm(unit: Unit, squared: float, dt: float) -> tuple[Unit, bool]:
    """The unit after a sample of this squared length, and whether the sample fits it."""
    relative = squared * unit.inverse * unit.inverse
    if 1.0 / (_UNIT_BAND * _UNIT_BAND) < relative < _UNIT_BAND * _UNIT_BAND:
        return Unit(unit.inverse, min(unit.trust + dt, _LONGEST_TRUST)), True
    return Unit(unit.inverse, unit.trust - dt), False


def calibrate_imu(gyr: Vector, acc: Vector, c: Coefficients) -> tuple[Vector, Vector]:
    """Readings as received, in SI units and in the frame that their messages name."""
    gyr, acc = scale(gyr, c.gyro_scale), scale(acc, c.accel_scale)
    if not c.adjusts_imu:
        return gyr, acc
    return apply(c.gyro_matrix, gyr), apply(c.accel_matrix, subtract(acc, c.accel_offset))


def screen_imu(last: Imu, gyr: Vector, acc: Vector, period: float) -> tuple[Imu, int]:
    """Accept a sample in SI units, or say why not."""
    rate, length = square(gyr), square(acc)
    if not rate + length < _LARGEST:  # also NaN
        return last, events.BAD_VALUE
    if length < _SMALLEST:
        return last, events.ZERO_ACCEL
    limit = max(_GYRO_JUMP, _GYRO_SLEW * period)
    jump = square(subtract(gyr, last.gyr)) > limit * limit
    if rate > GYRO_LIMIT * GYRO_LIMIT or (jump and not last.jumped):
        return Imu(last.gyr, last.acc, last.unit, True, last.peak, 0), events.GYRO_SPIKE

    unit, fits = _confirm(last.unit, length, period if period > 0.0 else 0.01)
    if not fits:
        if unit.trust < 0.0:
            size = norm(acc)
            in_si = GRAVITY / _UNIT_BAND < size < GRAVITY * _UNIT_BAND
            unit = Unit(1.0 / (GRAVITY if in_si else size), 0.0)
        elif length * unit.inverse * unit.inverse > _ACCEL_SPIKE * _ACCEL_SPIKE:
            return Imu(last.gyr, last.acc, unit, False, last.peak, 0), events.ACCEL_SPIKE

    peak, flat, found = last.peak, 0, 0
    if rate > _LOWEST_RANGE * _LOWEST_RANGE:
        peak, flat, found = _clipping(last, gyr)
    return Imu(gyr, acc, unit, False, peak, flat), found


def _clipping(last: Imu, gyr: Vector) -> tuple[float, int, int]:
    """A clipped axis repeats its highest reading to the last digit."""
    level = max(0.98 * last.peak, _LOWEST_RANGE)
    stuck = (
        (gyr[0] == last.gyr[0] and abs(gyr[0]) >= level)
        or (gyr[1] == last.gyr[1] and abs(gyr[1]) >= level)
        or (gyr[2] == last.gyr[2] and abs(gyr[2]) >= level)
    )
    flat = last.flat + 1 if stuck else 0
    # Three axes that all repeat are a steady turn without noise, as from a simulator.
    found = events.GYRO_CLIPPED if flat >= 3 and gyr != last.gyr else 0
    # The peak sinks slowly, so that one wild sample does not hide the range for good.
    peak = max(0.9999 * last.peak, abs(gyr[0]), abs(gyr[1]), abs(gyr[2]))
    return peak, flat, found


def screen_mag(
    last: Magnetometer, stamp: int, mag: Vector, c: Coefficients
) -> tuple[Magnetometer, int]:
    """Accept and calibrate a sample, or say why not."""
    if not c.use_mag:
        return last, 0
    field = apply(c.mag_matrix, subtract(mag, c.mag_bias))
    length = square(field)
    if not (_SMALLEST < length < _LARGEST and square(mag) > _SMALLEST):
        return last, events.BAD_MAG
    if stamp == last.stamp and stamp != 0 and field == last.field:
        return last, events.MAG_REPEATED

    interval = (stamp - last.stamp) * 1e-9 if last.accepted else 0.0
    period = mean_period(last.period, interval) if 0.0 < interval < SLOWEST_PERIOD else last.period
    unit, fits = _confirm(last.unit, length, period if period > 0.0 else 0.01)
    if not fits:
        if unit.trust >= 0.0:
            return Magnetometer(last.field, stamp, unit, last.accepted, period), events.MAG_SPIKE
        unit = Unit(1.0 / norm(field), 0.0)
    return Magnetometer(field, stamp, unit, last.accepted + 1, period), 0


def restart_mag(last: Magnetometer, waiting: bool) -> Magnetometer:
    """Forget all but the sample that is still waiting, if one is."""
    if not waiting:
        return NO_MAGNETOMETER
    return Magnetometer(last.field, last.stamp, Unit(1.0 / norm(last.field), 0.0), 1, 0.0)
