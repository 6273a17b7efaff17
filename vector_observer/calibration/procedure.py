"""Decide what a recording's motion can show, fit that, and turn it into parameters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import polar
from scipy.spatial.transform import Rotation

from vector_observer.calibration import coverage
from vector_observer.calibration.accelerometer import AccelCalibration, fit_accelerometer
from vector_observer.calibration.iron import Iron, fit_iron
from vector_observer.calibration.poses import find_poses
from vector_observer.calibration.rest import Rest, find_rest
from vector_observer.calibration.sweep import Sweep, sweep, usable_rows
from vector_observer.core.algebra import quaternions
from vector_observer.core.algebra.vector import ZERO
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.core.parameters.table import Value
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.logs.readings import Readings

_FEWEST_SAMPLES = 30
_LEAST_SWING = np.radians(4.0)  # RMS within a window; an axis that swings less has not moved
_LEAST_CIRCLE = 0.75
_LEAST_SPHERE = 0.08
_LEVEL = np.cos(np.radians(20.0))
_NORMALISED = 1e-5  # spread of the strength
_WORST_MISFIT = 0.12  # fields
_WORST_UNCERTAINTY = np.radians(5.0)
_KNOWN_BIAS, _UNKNOWN_BIAS = 0.002, 0.05  # rad/s, standard deviations

_CALIBRATION = (
    *("mag_bias_x", "mag_bias_y", "mag_bias_z", "mag_soft_iron", "mag_mounting"),
    *("accel_offset", "accel_axis_scale", "initial_bias", "imu_mounting"),
)

_HOW = (
    "Turn the vehicle slowly through every attitude, or drive a ground robot round a full circle; "
    "-p use_mag:=false fits the gyro's bias alone"
)


@dataclass(frozen=True)
class MagCalibration:
    """The magnetometer's share of a calibration."""

    values: dict[str, Value]  # the node's parameters
    iron: Iron  # on top of the parameters that were given
    plane: Floats | None  # two level axes as rows, if the motion was planar
    seconds: Floats  # of the samples fitted
    before: Floats  # those samples, with the parameters that were given
    after: Floats
    mounting_change: float  # rad; found, but for planar motion not written


@dataclass(frozen=True)
class Calibration:
    """What a recording showed. At least one part is there."""

    mag: MagCalibration | None
    rest: Rest | None  # with its bias in the axes that `imu_mounting` turns to
    accel: AccelCalibration | None
    why_not: dict[str, str]  # for "mag" and "accel", where that part is missing
    kept: dict[str, Value]  # of the calibration that was given

    @property
    def values(self) -> dict[str, Value]:
        """The node's parameters."""
        bias = {"initial_bias": tuple(self.rest.bias.tolist())} if self.rest else {}
        mag, accel = (part.values if part else {} for part in (self.mag, self.accel))
        return {**self.kept, **mag, **accel, **bias}


def calibrate(samples: Samples, parameters: Parameters) -> Calibration:
    """Raises InputError if the recording cannot support a calibration.

    Scales, mounting and any earlier calibration in `parameters` are the starting point.
    """
    # Offsets and scales belong to the IMU's own axes, so all the work is done in those.
    turn = Rotation.from_euler("xyz", parameters.imu_mounting)
    own_bias = tuple(turn.inv().apply(parameters.initial_bias).tolist())
    own = parameters.replace(imu_mounting=ZERO, initial_bias=own_bias)
    raw = Readings.of(samples, own.replace(accel_offset=ZERO, accel_axis_scale=(1.0, 1.0, 1.0)))
    if np.isfinite(raw.gyr[:, 0] + raw.acc[:, 0]).sum() < 2:
        raise InputError("the recording has no usable IMU samples to speak of: `replay` says why")
    if raw.seconds[-1] == 0:
        raise InputError("the stamps do not advance: give the period by -p constant_dt:=SECONDS")
    mag = accel = None
    why_not = {"mag": "no magnetometer is in use"}
    poses = find_poses(raw.seconds, raw.gyr, raw.acc)
    try:
        accel = fit_accelerometer(poses, own)
        own = own.replace(**accel.values)
    except InputError as error:
        why_not["accel"] = str(error)
    readings = Readings.of(samples, own)
    rest: Rest | None
    if accel:  # Readings that fit gravity in several attitudes were surely taken at rest.
        rest = Rest(np.average(poses.gyr, axis=0, weights=poses.seconds), poses.seconds.sum())
    else:
        rest = find_rest(samples, readings, own)
    if readings.has_mag:
        try:
            mag = _calibrate_mag(samples, readings, own, rest)
        except InputError as error:
            if not accel:
                raise
            why_not["mag"] = str(error).removesuffix(f". {_HOW}")
    if not (mag or rest):
        raise InputError(
            "nothing to calibrate: there is no magnetometer in use, and no rest for the gyro's "
            "bias. Record at least 5 s of standing still"
        )
    rest = rest and rest._replace(bias=turn.apply(rest.bias))
    return Calibration(mag, rest, accel, why_not, _given(parameters))


def _given(parameters: Parameters) -> dict[str, Value]:
    """So that the new file can take the place of the one that was given."""
    defaults = Parameters()
    values = {name: getattr(parameters, name) for name in _CALIBRATION}
    return {name: value for name, value in values.items() if value != getattr(defaults, name)}


def _calibrate_mag(
    samples: Samples, readings: Readings, parameters: Parameters, rest: Rest | None
) -> MagCalibration:
    rows = usable_rows(readings)
    if len(rows) < _FEWEST_SAMPLES:
        raise InputError(f"too little motion: the field has only {len(rows)} values. {_HOW}")
    if coverage.spread(samples.mag[rows]) < _NORMALISED:
        raise InputError(
            "every sample of the field has the same length, so the driver has scaled or simulated "
            "it and there is no iron to see: record the raw field"
        )
    bias = rest.bias if rest else _bias_in_motion(samples, readings, rows, parameters)
    data = sweep(samples, readings, rows, bias)
    plane = _plane(data, readings)
    iron = fit_iron(data, plane, _KNOWN_BIAS)
    after = iron.corrected(data.field)
    _check(iron, after, plane)
    values, turn = _values(iron, plane is not None, parameters)
    return MagCalibration(values, iron, plane, readings.seconds[data.rows], data.field, after, turn)


def _bias_in_motion(
    samples: Samples, readings: Readings, rows: NDArray[np.intp], parameters: Parameters
) -> Floats:
    """Good enough for the fit of the iron, which is linear in what is left of it."""
    bias = np.array(parameters.initial_bias)
    data = sweep(samples, readings, rows, bias)
    plane = _plane(data, readings)
    bias = bias + fit_iron(data, plane, _UNKNOWN_BIAS).bias
    if plane is not None:
        # A body that stays level turns about the vertical; whatever else the gyro reads is bias.
        up, rate = np.nanmean(readings.acc, axis=0), np.nanmean(readings.gyr, axis=0) - bias
        bias += rate - up * (rate @ up) / (up @ up)
    return np.asarray(bias)


def _plane(data: Sweep, readings: Readings) -> Floats | None:
    """The level axes of a body that only yaws; None for one that turns about several axes."""
    swings, axes = data.swings()
    if swings[2] < _LEAST_SWING:
        raise InputError(f"too little motion: the gyro shows hardly any turning. {_HOW}")
    if swings[0] >= _LEAST_SWING:
        return None
    up = np.nanmean(readings.acc, axis=0)
    if abs(up @ axes[:, 0]) <= _LEVEL * np.linalg.norm(up):
        raise InputError(f"too little motion: the body hardly turns about the vertical. {_HOW}")
    return axes[:, 1:].T


def _check(iron: Iron, after: Floats, plane: Floats | None) -> None:
    if iron.misfit > _WORST_MISFIT:
        raise InputError(
            f"no calibration fits: the best leaves {iron.misfit:.0%} of the field unexplained. "
            "Record away from steel, magnets and changing motor currents, and check that the gyro "
            "is in rad/s (-p gyro_scale:=0.0174533 for deg/s)"
        )
    if plane is not None and (share := coverage.circle_share(after, plane)) < _LEAST_CIRCLE:
        raise InputError(
            f"too little motion: the field went through {360 * share:.0f}° of a level turn, "
            f"and {360 * _LEAST_CIRCLE:.0f}° are needed. {_HOW}"
        )
    share = float(coverage.visited_cells(after).mean())
    if (plane is None and share < _LEAST_SPHERE) or iron.uncertainty > _WORST_UNCERTAINTY:
        raise InputError(
            f"too little motion: {share:.0%} of the sphere is covered, which leaves the field's "
            f"direction uncertain by {np.degrees(iron.uncertainty):.1f}°. {_HOW}"
        )


def _values(iron: Iron, planar: bool, given: Parameters) -> tuple[dict[str, Value], float]:
    """The fit and the given calibration as one, and by what angle the mounting differs."""
    given_turn = quaternions.from_euler(*given.mag_mounting)
    given_mounting = quaternions.rotate(given_turn, np.eye(3)).T
    given_matrix = given_mounting @ np.reshape(given.mag_soft_iron, (3, 3))
    offset = np.linalg.solve(given_matrix, iron.offset)
    offset += (given.mag_bias_x, given.mag_bias_y, given.mag_bias_z)
    # Planar motion cannot show the mounting's yaw, so the mounting is left as it is.
    change = iron.chip.T if planar else polar(iron.correction)[0]
    values: dict[str, Value] = {
        f"mag_bias_{a}": float(v) for a, v in zip("xyz", offset, strict=True)
    }
    soft_iron = given_mounting.T @ change.T @ iron.correction @ given_matrix
    values["mag_soft_iron"] = tuple(soft_iron.ravel().tolist())
    if not planar:
        turn = np.roll(Rotation.from_matrix(change @ given_mounting).as_quat(), 1)
        values["mag_mounting"] = tuple(quaternions.to_euler(turn).tolist())
    return values, float(Rotation.from_matrix(change).magnitude())
