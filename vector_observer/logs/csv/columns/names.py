"""What a column's name says: its sensor, its axis, the topic it came from and its unit."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from vector_observer.logs.csv.columns import units as csv_units

MAX_NAME = 300  # characters; anything longer is no name of ours

_WORDS = {
    "gyro": "gyroscope|gyro|gyr|angular_?velocity|angular_?rate|ang_?vel|rotation_?rate|omega|g|w",
    "accel": "linear_?acceleration|accelerometer|acceleration|lin_?acc|accel|acc|a",
    "mag": "magnetic_?field|magnetometer|magnetic|magneto|compass|magn|mag|m",
    "reference": "orientation|quaternion|quat|q",
}
_SOURCE = r"(?:(?P<source>.*?)_)??"
_TAIL = r"(?:_(?P<tail>.+))?"
_PATTERNS = [
    (sensor, re.compile(_SOURCE + middle + _TAIL))
    for sensor, words in _WORDS.items()
    for middle in (
        rf"(?:{words})(?:_rs_s|_vector)?_?(?P<axis>[wxyz])",
        rf"(?P<axis>[wxyz])_?(?:axis_)?(?=[a-z]{{3}})(?:{words})",
    )
]
_VECTOR = re.compile(r"(?:(?P<source>.+)_vector_)?(?P<axis>[xyz])")
_VELOCITY = re.compile(r"v(?P<world>[enu])|body_v(?P<body>[xyz])")
_HEADER = re.compile(_SOURCE + r"header_(?:stamp(?:_(?P<part>secs?|nanosec|nsecs?))?|(frame_id))")
_TIME = re.compile(
    r"(?:(?:time_?stamps?|date_?time|(?:elapsed_?|sample_?)?time|stamp)_?|ts?(?:_|$))(?P<tail>.*)"
)
_BRACKETS = re.compile(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]")


class Column(NamedTuple):
    """A column that the reader may use."""

    position: int
    name: str  # as written
    # gyro, accel, mag, reference, time, an unnamed vector, or a message's stamp, nanosec or frame
    sensor: str
    axis: str = ""
    source: str = ""  # what tells it from others of its kind, such as a topic
    unit: str = ""


def slug(name: str) -> str:
    """A name without its letter case and punctuation."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[^\w\udc80-\udcff°]+|_", " ", name).strip().replace("  ", " ").replace(" ", "_")


def split_unit(name: str) -> tuple[str, str]:
    """The name's slug without the unit in brackets, and that unit."""
    name = name[:MAX_NAME].translate(str.maketrans("（）［］", "()[]"))
    for found in reversed(list(_BRACKETS.finditer(name))):
        if not re.fullmatch(r"\d+|[wxyzWXYZ]", found[1]):  # an index or an axis
            return slug(name[: found.start()] + " " + name[found.end() :]), found[1]
    return slug(name), ""


def describe(position: int, name: str) -> Column | None:
    """The meaning of a column, or None if it has none for us."""
    words, unit = split_unit(name)
    if name.strip().casefold() == "%time":  # rostopic's time of arrival
        return Column(position, name, "time", unit="ns")
    if name.strip().casefold() == "__time":  # PlotJuggler's
        return Column(position, name, "time", unit="s")
    if found := _VELOCITY.fullmatch(words):
        sensor = "world_velocity" if found["world"] else "body_velocity"
        axis = found["body"] or "xyz"["enu".index(found["world"])]
        return Column(position, name, sensor, axis, unit=unit)
    if found := _HEADER.fullmatch(words):
        return _message_header(Column(position, name, "", "", found["source"] or ""), found)
    for sensor, pattern in _PATTERNS:
        found = pattern.fullmatch(words)
        if found and (sensor == "reference" or found["axis"] != "w"):
            source, tail = found["source"] or "", found["tail"] or ""
            if sensor != "reference" and csv_units.factor(sensor, tail):
                unit, tail = unit or tail, ""
            return Column(position, name, sensor, found["axis"], slug(f"{source} {tail}"), unit)
    if found := _VECTOR.fullmatch(words):
        return Column(position, name, "vector", found["axis"], found["source"] or "", unit)
    found = _TIME.fullmatch(words)
    tail = found["tail"] if found else words.removesuffix("_elapsed")  # such as "millis"
    if (found and not tail) or ((found or len(words) > 2) and csv_units.factor("time", tail)):
        return Column(position, name, "time", unit=unit or tail)
    return None


def _message_header(column: Column, found: re.Match[str]) -> Column:
    if found[3]:
        return column._replace(sensor="frame")
    if (found["part"] or "").startswith("n"):
        return column._replace(sensor="nanosec")
    by_rostopic = column.source.split("_")[0] == "field" and not found["part"]
    return column._replace(sensor="stamp", unit="ns" if by_rostopic else "s")
