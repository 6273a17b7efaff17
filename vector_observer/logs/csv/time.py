"""A time column to integer nanoseconds, exactly."""

from __future__ import annotations

import re
from datetime import datetime, timezone
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.intake.samples import NO_STAMP, Floats, Stamps

_DATE = re.compile(
    r"(?:(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)[T _])?"
    r"(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?"
    r" ?(?:Z|UTC|(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
_EXACT_BELOW = 2.0**50  # ns; up to here a float's rounding error stays under half a nanosecond
_LIMIT = 9e18  # ns; what fits in 64 bits
_UNITS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0}


def to_stamps(values: Floats, written: NDArray[np.str_], unit: float) -> Stamps:
    """Times in units of `unit` ns; NO_STAMP for what is not finite or is out of range."""
    valid = np.abs(values) < _LIMIT / unit
    nanoseconds = np.where(valid, values, 0.0) * unit
    stamps = np.rint(nanoseconds).astype(np.int64)
    rounded = np.abs(nanoseconds) >= _EXACT_BELOW
    scale = Decimal(unit)
    stamps[rounded] = [round(Decimal(text) * scale) for text in written[rounded].tolist()]
    return np.where(valid, stamps, NO_STAMP)


def date_as_seconds(cell: str) -> str | None:
    """A year-first date and time, or a time of day, as decimal seconds since 1970 (UTC)."""
    found = _DATE.fullmatch(cell)
    if not found:
        return None
    year, month, day = (int(found[part] or 1) for part in ("year", "month", "day"))
    hour, minute, second = (int(found[part]) for part in ("hour", "minute", "second"))
    try:
        moment = datetime(year if found["year"] else 1970, month, day, hour, minute, second)
    except ValueError:
        return None
    offset = 3600 * int(found["hours"] or 0) + 60 * int(found["minutes"] or 0)
    whole = int(moment.replace(tzinfo=timezone.utc).timestamp())
    whole += offset if found["sign"] == "-" else -offset
    return str(whole + Decimal(f"0.{found['fraction'] or 0}"))


def infer_unit(values: Floats, named_t: bool) -> str:
    """The unit of a column that states none. Raises ValueError where several would fit.

    A date since 1970 tells its unit by its size. Otherwise steps under 1 mean seconds.
    """
    steps = np.diff(values)
    steps = steps[steps > 0]
    if not len(steps):
        return "s"
    step, size = float(np.median(steps)), float(np.median(values))
    for name, unit in _UNITS.items():
        if 9e17 < size * unit < 4e18 and 1e4 < step * unit < 3e9:
            return name
    if step < 1 or (named_t and step == 1):  # The project's own `t` is in seconds.
        return "s"
    rates = [(name, 1e9 / (step * unit)) for name, unit in _UNITS.items()]
    likely = [f"--time-unit {name} ({hz:.4g} Hz)" for name, hz in rates if 0.5 <= hz <= 2e4]
    raise ValueError(
        f"steps by {step:g} and states no unit: give {' or '.join(likely) or '--time-unit'}"
    )
