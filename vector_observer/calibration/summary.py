"""A calibration in words, for the terminal and the top of its YAML file."""

from __future__ import annotations

import numpy as np

from vector_observer.calibration import coverage
from vector_observer.calibration.accelerometer import HOW, AccelCalibration
from vector_observer.calibration.coverage import spread
from vector_observer.calibration.procedure import Calibration, MagCalibration
from vector_observer.core.intake.samples import Floats

_NOTABLE_TURN = np.radians(10.0)
_NOTABLE_MISFIT = 0.05
_NOTABLE_SPHERE = 0.5


def describe(calibration: Calibration) -> list[str]:
    """Lines of a label and a finding."""
    mag, rest, accel = calibration.mag, calibration.rest, calibration.accel
    why_not = calibration.why_not
    facts = _magnetometer(mag) if mag else [("field", f"not fitted: {why_not['mag']}")]
    facts += _accelerometer(accel) if accel else [("accel", f"not fitted: {why_not['accel']}")]
    if rest:
        facts.append(
            ("gyro bias", f"{_row(rest.bias, '.5f')} rad/s, from {rest.seconds:.1f} s of rest")
        )
    else:
        facts.append(("gyro bias", "not fitted: record at least 5 s of standing still"))
    facts += [("note", note) for note in (_notes(mag) if mag else [])]
    return [f"{label:<10} {text}" for label, text in facts]


def display_unit(strength: float) -> tuple[float, str]:
    """The factor and name in which to show a field that is about this strong."""
    return (1e6, "µT") if 1e-6 < strength < 1e-3 else (1.0, "sensor units")


def _magnetometer(mag: MagCalibration) -> list[tuple[str, str]]:
    iron = mag.iron
    factor, unit = display_unit(iron.strength)
    offset = _row(np.array([mag.values[f"mag_bias_{axis}"] for axis in "xyz"]) * factor, ".4g")
    scales = np.linalg.svd(np.reshape(mag.values["mag_soft_iron"], (3, 3)), compute_uv=False)
    covered = f"{coverage.visited_cells(mag.after).mean():.0%} of the sphere"
    if mag.plane is not None:
        circle = 360 * coverage.circle_share(mag.after, mag.plane)
        covered = f"planar motion only: {circle:.0f}° of a level turn, {covered}"
    steadiness = f"{spread(mag.after):.2%} RMS, {spread(mag.before):.2%} before"
    facts = [
        ("coverage", f"{covered} ({len(mag.after)} samples)"),
        ("hard iron", f"{offset} in a field of {iron.strength * factor:.4g} {unit}"),
        ("soft iron", f"scales of {_row(scales, '.3f')} along its axes"),
        ("residual", f"strength varies by {steadiness}; median misfit {iron.misfit:.2%}"),
        ("precision", f"about {np.degrees(iron.uncertainty):.2f}° in the field's direction"),
    ]
    if "mag_mounting" in mag.values:
        angles = _row(np.degrees(mag.values["mag_mounting"]), ".2f")
        facts.insert(3, ("mounting", f"roll, pitch, yaw {angles} degrees from the IMU"))
    return facts


def _accelerometer(accel: AccelCalibration) -> list[tuple[str, str]]:
    errors = f"{accel.after:.3f} m/s² RMS, {accel.before:.3f} before"
    facts = [
        ("accel", f"offset {_row(accel.offset, '.3f')} m/s², scale {_row(accel.scale, '.4f')}"),
        ("gravity", f"its strength in {accel.rests} rests is off by {errors}"),
    ]
    if left := [axis for axis, fitted in zip("xyz", accel.fitted, strict=True) if not fitted]:
        axes = " and ".join(left)
        facts.append(("note", f"the rests do not determine the accelerometer's {axes}: {HOW}"))
    return facts


def _notes(mag: MagCalibration) -> list[str]:
    notes = []
    turned = (
        f"the magnetometer is turned by {np.degrees(mag.mounting_change):.0f}° from its setting"
    )
    if mag.plane is not None:
        notes.append(
            "only the level part was fitted, so this holds while the vehicle is level; the "
            "vertical offset and the mounting are unchanged"
        )
        if mag.mounting_change > _NOTABLE_TURN:
            notes.append(f"{turned}, or more: set mag_mounting, or a static transform")
    else:
        if coverage.visited_cells(mag.after).mean() < _NOTABLE_SPHERE:
            notes.append("under half the sphere is covered: trust it in attitudes like these")
        if mag.mounting_change > _NOTABLE_TURN:
            notes.append(
                f"{turned}; if heading is now 180° off, an axis is mirrored: negate mag_soft_iron"
            )
    if mag.iron.misfit > _NOTABLE_MISFIT:
        notes.append(
            "the residual is large: the field changed, or the sensor is noisy; see the plot"
        )
    if spread(mag.after) > 0.9 * spread(mag.before):
        notes.append(
            "the strength is no steadier than before: check with `evaluate` that this helps"
        )
    return notes


def _row(values: Floats, form: str) -> str:
    return ", ".join(format(value, form) for value in values)
