"""What the events mean to a user: the cause, and the parameter that mends it."""

from __future__ import annotations

import math
from collections.abc import Callable

from vector_observer.core.filter.correction import Belief
from vector_observer.core.health import events
from vector_observer.core.health.monitor import gyro_factor
from vector_observer.core.intake.screening import GYRO_LIMIT
from vector_observer.core.parameters.coefficients import GRAVITY

SKIP_CAUSES = {
    events.BAD_STAMP: "bad_stamp",
    events.BAD_VALUE: "bad_value",
    events.ZERO_ACCEL: "zero_accel",
    events.GYRO_SPIKE: "gyro_spike",
    events.ACCEL_SPIKE: "accel_spike",
    events.REPEATED: "repeated",
    events.LATE: "late",
    events.NO_TIME: "no_time",
    events.BAD_MAG: "bad_mag",
    events.MAG_SPIKE: "mag_spike",
    events.MAG_REPEATED: "mag_repeated",
}

CODES = SKIP_CAUSES | {
    events.BAD_VELOCITY: "bad_velocity",
    events.VELOCITY_CLOCK: "velocity_clock",
    events.GAP: "gap",
    events.CLOCK_FORWARD: "clock_forward",
    events.CLOCK_BACK: "clock_back",
    events.RESTART: "restart",
    events.BURST: "burst",
    events.NO_STAMPS: "no_stamps",
    events.GYRO_CLIPPED: "gyro_clipped",
    events.MAG_CLOCK: "mag_clock",
    events.RECOVERY: "recovery",
    events.DIVERGED: "diverged",
    events.MAG_SILENT: "mag_silent",
    events.MAG_DISTURBED: "mag_disturbed",
    events.MAG_UNITS: "mag_units",
    events.MAG_NOT_CONSTANT: "mag_not_constant",
    events.ACCEL_UNITS: "accel_units",
    events.NO_GRAVITY: "no_gravity",
    events.GYRO_UNITS: "gyro_units",
}

ROOT_CAUSES = events.GYRO_UNITS | events.ACCEL_UNITS | events.NO_GRAVITY
"""These bring other findings with them, so they are listed first."""

_FIXED = {
    events.BAD_STAMP: "IMU samples whose stamp is not a usable time were skipped: check the driver",
    events.BAD_VALUE: "IMU samples with NaN, infinite or absurd values were skipped: "
    "check the driver",
    events.ZERO_ACCEL: "IMU samples with an all-zero acceleration were skipped: the driver must "
    "publish the raw acceleration, gravity included",
    events.GYRO_SPIKE: f"IMU samples with a gyro spike or a rate over {GYRO_LIMIT:g} rad/s were "
    "skipped: if the driver publishes deg/s, set gyro_scale to 0.0174533",
    events.ACCEL_SPIKE: "IMU samples with over 50 times the usual acceleration were skipped: "
    "check the sensor's wiring",
    events.REPEATED: "IMU samples that repeat the one before were skipped: "
    "check for a second publisher",
    events.LATE: "IMU samples stamped before the one before were skipped: check for a second "
    "publisher, or set constant_dt to ignore the stamps",
    events.NO_TIME: "IMU samples were skipped because their stamps never change: set constant_dt",
    events.BAD_MAG: "magnetometer samples that are NaN, infinite or all zero were skipped: "
    "check the driver, or set use_mag to false",
    events.MAG_SPIKE: "magnetometer samples over 5 times stronger or weaker than usual were "
    "skipped: check for a magnet nearby",
    events.MAG_REPEATED: "magnetometer samples that repeat the one before were skipped: "
    "check for a second publisher",
    events.GAP: "the IMU's samples have a gap, in which any turn was missed: check the driver "
    "and the link, or set constant_dt if only the stamps are wrong",
    events.CLOCK_FORWARD: "the clock stepped forward; the estimate was kept: "
    "set the clock before the driver starts",
    events.CLOCK_BACK: "the clock stepped back a little; the estimate was kept: "
    "set constant_dt if that is frequent",
    events.RESTART: "the clock went back, as when a recording loops; the estimate started afresh",
    events.BURST: "several IMU samples share each stamp, so they were spaced evenly: "
    "set constant_dt to the true period",
    events.NO_STAMPS: "the IMU's stamps are zero or never change, so constant_dt is used if set, "
    "and else the time of arrival",
    events.GYRO_CLIPPED: "the gyro stayed at the end of its range, so part of a turn was missed: "
    "choose a wider range in the driver",
    events.MAG_CLOCK: "magnetometer samples are stamped over 0.5 s from the IMU's, so they were "
    "used on arrival: stamp both from one clock",
    events.BAD_VELOCITY: "velocity samples that are all NaN, infinite or absurd were skipped: "
    "check the driver, or set use_velocity to false",
    events.VELOCITY_CLOCK: "velocity samples are stamped over 1 s from the IMU's, so they were "
    "used on arrival: stamp both from one clock",
    events.RECOVERY: "the accelerometer or magnetometer disagreed with the estimate for seconds, "
    "so the gains were raised: mend any other finding first; if it was a real acceleration, use "
    "the uav preset or raise max_speed_change",
    events.DIVERGED: "the estimate diverged and started afresh: check gyro_scale and the gains",
    events.MAG_DISTURBED: "the magnetic field departed from its usual strength or direction: move "
    "the sensor from iron and currents; mag_tolerance says how much counts",
    events.MAG_NOT_CONSTANT: "the field's strength is not constant as the body turns, a sign of "
    "hard or soft iron: run `vector-observer calibrate` for mag_bias_x/y/z and mag_soft_iron",
    events.NO_GRAVITY: "the accelerometer reads almost nothing, so there is no tilt: stop the "
    "driver from removing gravity, and use remove_gravity_vector instead",
}


def _mag_silent(belief: Belief) -> str:
    what = "the magnetometer fell silent" if belief.compass.unit else "no magnetometer samples"
    return f"{what}, so heading follows the gyro alone: check imu/mag, or set use_mag to false"


def _mag_units(belief: Belief) -> str:
    strength = 1.0 / belief.compass.unit
    guesses = ((0.1, 2.0, "gauss"), (10.0, 150.0, "µT"), (2e4, 7e4, "nT"))
    unit = next((name for low, high, name in guesses if low < strength < high), "another unit")
    return (
        f"the field reads {strength:.3g}, which looks like {unit} rather than tesla; "
        "heading does not depend on the unit"
    )


def _accel_units(belief: Belief) -> str:
    reading = belief.conditions.gravity
    factor = GRAVITY if 0.9 < reading < 1.1 else GRAVITY / reading
    return (
        f"the accelerometer shows gravity as {reading:.3g} instead of 9.81 m/s²; tilt is right, "
        f"but remove_gravity_vector is not: multiply accel_scale by {factor:.5g}"
    )


def _gyro_units(belief: Belief) -> str:
    factor = gyro_factor(belief.conditions.gyro)
    remedy = f"divide gyro_scale by {factor:.3g}"
    if 8.0 < factor < 200.0:
        remedy = (
            f"deg/s would give about 57; if it is that, set gyro_scale to {math.radians(1):.7f}"
        )
    return f"the gyro reads {factor:.3g} times the turn that the vectors show: {remedy}"


_MEASURED: dict[int, Callable[[Belief], str]] = {
    events.MAG_SILENT: _mag_silent,
    events.MAG_UNITS: _mag_units,
    events.ACCEL_UNITS: _accel_units,
    events.GYRO_UNITS: _gyro_units,
}

WITH_FIGURES = sum(_MEASURED)
"""The events whose words quote the belief at the time that they happen."""


def describe(event: int, belief: Belief) -> str:
    return _MEASURED[event](belief) if event in _MEASURED else _FIXED[event]


def describe_frames(imu_frame: str, mag_frame: str) -> str:
    return (
        f"the magnetometer's frame '{mag_frame}' is not the IMU's '{imu_frame}', and their axes "
        "were taken as the same: if they differ, set mag_mounting or publish a static transform"
    )
