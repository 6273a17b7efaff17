"""The size of a raw count, from a line above the header such as `Gyro scale: 0.061 deg/s`."""

from __future__ import annotations

import re

import numpy as np

from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.errors import InputError
from vector_observer.logs.csv.columns.contents import Contents
from vector_observer.logs.csv.vocabulary import names, units
from vector_observer.logs.csv.vocabulary.names import Column
from vector_observer.logs.options import ReadOptions

_LINE = re.compile(
    r"(?P<name>[a-z][a-z_ ]{0,30}?)(?:scale|sensitivity|resolution)(?:[ _]?factor)?"
    r" ?(?:[(\[](?P<before>.{1,20}?)[)\]])?[ \"]*[,;:=\t][ \t\"]*"
    r"(?P<number>\d*\.?\d+(?:e[-+]?\d\d?)?)[ ,;\t\"]*(?P<after>[^,;\t\"\n]*)",
    re.IGNORECASE,
)
_COUNT = f"(?:{'|'.join(units.COUNTS)}|digit)"
_COARSEST_GYRO = 0.05  # rad/s for a count; more is a range, as 250 deg/s is


def stated(
    contents: Contents, columns: tuple[Column, ...], options: ReadOptions, notes: list[str]
) -> float | None:
    """The factor to SI. None unless the columns are raw counts that nothing else scales.

    Many loggers state the scale that they have already applied; their numbers are not whole.
    """
    sensor = columns[0].sensor
    if sensor not in ("gyro", "accel") or getattr(options, f"{sensor}_unit"):
        return None
    has_unit = any(c.unit and c.unit.casefold() not in units.COUNTS for c in columns)
    if has_unit or getattr(options, f"{sensor}_scale") not in (None, 1):
        return None
    lines = [m for m in _LINE.finditer(contents.sheet.above) if _is_scale_of(m, sensor)]
    if not lines or not (rows := contents.preview(columns)).any() or (rows % 1).any():
        return None
    counts = float(np.median(np.linalg.norm(rows, axis=1)))
    for line in lines:
        for factor in _factors(line, sensor):
            shows_gravity = 0.7 < factor * counts / GRAVITY < 1.4
            if shows_gravity if sensor == "accel" else factor < _COARSEST_GYRO:
                notes.append(f"the {sensor} is scaled by '{line[0].strip()}', above the header")
                return factor
    if sensor == "accel":  # Gravity shows the scale, to `counts` and to the filter's findings.
        notes.append(f"'{lines[0][0].strip()}' is not applied, as it does not give 1 g")
        return None
    raise InputError(
        f"the gyro is in whole counts, and '{lines[0][0].strip()}' above the header does not give "
        "the size and unit of one: give both, as in --gyro-unit '0.061 deg/s'"
    )


def _is_scale_of(line: re.Match[str], sensor: str) -> bool:
    column = names.describe(0, f"{line['name']} x")
    is_neutral = float(line["number"]) in (0, 1) and not (line["before"] or line["after"].strip())
    return column is not None and column.sensor == sensor and not is_neutral


def _factors(line: re.Match[str], sensor: str) -> list[float]:
    """What the line may mean. Gravity can settle a missing unit, for the accelerometer only."""
    number, unit = float(line["number"]), (line["before"] or line["after"]).strip().casefold()
    if not number:
        return []
    if not unit:
        return [number, number * GRAVITY, GRAVITY / number] * (sensor == "accel")
    if per_unit := re.fullmatch(rf"{_COUNT} ?(?:/|per)(.+)", unit):
        number, unit = 1 / number, per_unit[1]
    factor = units.factor(sensor, re.sub(rf"(?:/|per) ?{_COUNT}$", "", unit))
    return [number * factor] if factor else []
