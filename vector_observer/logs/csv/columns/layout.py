"""Choosing the columns to read, from their names and the user's options."""

from __future__ import annotations

from dataclasses import dataclass

from vector_observer.errors import InputError
from vector_observer.logs.csv.columns import names as csv_names
from vector_observer.logs.csv.columns import units as csv_units
from vector_observer.logs.csv.columns.names import Column, slug
from vector_observer.logs.options import ReadOptions

_AXES = {"gyro": "xyz", "accel": "xyz", "mag": "xyz", "reference": "wxyz"}
_LETTERS = {"gyro": "g", "accel": "a", "mag": "m", "reference": "q"}
_OWN_NAMES = {"t": ("time", "")} | {
    _LETTERS[sensor] + axis: (sensor, axis) for sensor in _AXES for axis in _AXES[sensor]
}
_OWN_NAMES |= {f"v{way}": ("world_velocity", axis) for way, axis in zip("enu", "xyz", strict=True)}
_OWN_NAMES |= {f"body_v{axis}": ("body_velocity", axis) for axis in "xyz"}
VELOCITIES = ("world_velocity", "body_velocity")
_CHOSEN = "--columns"  # the source of a column that the user named


@dataclass(frozen=True)
class Vector:
    """The columns of one sensor."""

    columns: tuple[Column, ...]  # in the order of the axes
    factors: tuple[float, ...]  # to SI
    header: dict[str, Column]  # the stamp, nanosec and frame of its message, if exported

    def __str__(self) -> str:
        return f"{self.columns[0].name} .. {self.columns[-1].name}"


@dataclass(frozen=True)
class Layout:
    """Which columns hold what."""

    time: Column | None
    vectors: dict[str, Vector]  # by sensor
    notes: tuple[str, ...]


def choose(
    names: tuple[str, ...], options: ReadOptions, needed: tuple[str, ...], optional: tuple[str, ...]
) -> Layout:
    """Find the `needed` sensors and the `optional` ones, or say what is missing or ambiguous."""
    columns = _columns(names, options, (*needed, *optional))
    vectors: dict[str, Vector] = {}
    notes: list[str] = []
    for sensor in (*needed, *optional):
        imu = vectors["gyro"].columns[0].source if "gyro" in vectors else None
        chosen = _choose_source(sensor, columns, options, imu, notes)
        if chosen:
            vectors[sensor] = Vector(chosen, _factors(chosen, options), _header(chosen[0], columns))
        elif sensor in needed:
            raise InputError(_missing(sensor, names))
    time = _choose_time(columns, notes)
    if time and not all("stamp" in vector.header for vector in vectors.values()):
        # The messages' stamps and the table's time may be on different clocks.
        for vector in vectors.values():
            vector.header.pop("stamp", None)
    return Layout(time, vectors, tuple(notes))


def _header(column: Column, columns: list[Column]) -> dict[str, Column]:
    """The header of the innermost message that holds the column."""
    parts = [c for c in columns if c.sensor in ("stamp", "nanosec", "frame")]
    around = [c for c in parts if not c.source or slug(column.name).startswith(f"{c.source}_")]
    source = max((c.source for c in around), key=len, default="")
    return {c.sensor: c for c in around if c.source == source}


def _columns(
    names: tuple[str, ...], options: ReadOptions, sensors: tuple[str, ...]
) -> list[Column]:
    """The columns that the user named, and those whose names say what they are."""
    given = []
    for own, theirs in options.columns:
        if own.casefold() not in _OWN_NAMES:
            raise InputError(f"--columns: '{own}' is none of {', '.join(_OWN_NAMES)}")
        sensor, axis = _OWN_NAMES[own.casefold()]
        position = _position(theirs, names)
        if position is not None and sensor in ("time", *sensors):
            known = csv_names.describe(position, names[position])
            unit = csv_names.split_unit(names[position])[1] or (known.unit if known else "")
            name = names[position] or f"column {position + 1}"
            given.append(Column(position, name, sensor, axis, _CHOSEN, unit))
        # With two files, the name for the time need only be in the IMU's.
        elif sensor in sensors or (sensor == "time" and "gyro" in sensors):
            raise InputError(f"--columns {own}={theirs}: no such column. {_listing(names)}")
    taken = {column.position for column in given}
    if len(taken) < len(given):
        raise InputError("--columns names one column twice")
    found = (csv_names.describe(i, name) for i, name in enumerate(names) if i not in taken)
    replaced = {(column.sensor, column.axis) for column in given}
    if ("time", "") in replaced:
        replaced |= {("stamp", ""), ("nanosec", "")}
    known_columns = [c for c in found if c and (c.sensor, c.axis) not in replaced]
    # A Vector3Stamped does not say what it holds; its own file or an option does.
    if "mag" in sensors and (options.mag_topic or sensors == ("mag",)):
        known_columns = [
            c._replace(sensor="mag") if c.sensor == "vector" else c for c in known_columns
        ]
    named = {column.sensor for column in given}
    return given + [c._replace(source=_CHOSEN) if c.sensor in named else c for c in known_columns]


def _position(wanted: str, names: tuple[str, ...]) -> int | None:
    """Find a column by its name, with or without its unit, or by its number from 1."""
    for matches in (
        [i for i, name in enumerate(names) if name == wanted],
        [i for i, name in enumerate(names) if slug(name) == slug(wanted)],
        [i for i, name in enumerate(names) if csv_names.split_unit(name)[0] == slug(wanted)],
    ):
        if len(matches) > 1:
            numbers = " or ".join(str(i + 1) for i in matches)
            raise InputError(f"several columns are named '{wanted}': use its number, {numbers}")
        if matches:
            return matches[0]
    return int(wanted) - 1 if wanted.isdecimal() and 0 < int(wanted) <= len(names) else None


def _choose_source(
    sensor: str, columns: list[Column], options: ReadOptions, imu: str | None, notes: list[str]
) -> tuple[Column, ...]:
    if sensor in VELOCITIES:
        return tuple({c.axis: c for c in reversed(columns) if c.sensor == sensor}.values())[::-1]
    groups: dict[str, list[Column]] = {}
    for column in columns:
        if column.sensor == sensor:
            groups.setdefault(column.source, []).append(column)
    flag, topic = _topic(sensor, options)
    if topic and _CHOSEN not in groups:
        # A pose's orientation lies a field or two below its topic.
        below = [
            s for s, group in groups.items() if slug(group[0].name).startswith(f"{slug(topic)}_")
        ]
        if not below:
            raise InputError(f"{flag} {topic}: no {sensor} columns begin with that")
        return _in_order(sensor, groups[min(below, key=len)])
    whole = [s for s, group in groups.items() if len(group) >= len(_AXES[sensor])]
    if len(whole) > 1:
        raw = [source for source in whole if source.endswith("raw") and sensor != "reference"]
        preferred = [s for s in ("", imu) if s in whole and sensor != "reference"] or raw[:2]
        preferred = [""] if "" in whole else preferred
        listing = ", ".join(groups[source][0].name for source in whole)
        problem = f"several sets of {sensor} columns ({listing}); choose with {flag} or --columns"
        if len(preferred) != 1 and sensor != "reference":
            raise InputError(problem)
        whole = preferred
        if not whole:
            notes.append(f"no reference read, as there are {problem}")
            return ()
        if sensor != "accel":
            notes.append(f"reading {groups[whole[0]][0].name}, of {problem}")
    # A stray name such as `mx` or `qw` alone is no sensor; two axes are one with a column lost.
    sources = whole or [s for s, group in groups.items() if len(group) > 1 or s == _CHOSEN]
    return _in_order(sensor, groups[sources[0]]) if sources else ()


def _topic(sensor: str, options: ReadOptions) -> tuple[str, str | None]:
    if sensor == "reference":
        return "--reference", options.reference
    own: str | None = getattr(options, f"{sensor}_topic")
    return (
        (f"--{sensor}-topic", own) if own or sensor == "mag" else ("--imu-topic", options.imu_topic)
    )


def _in_order(sensor: str, group: list[Column]) -> tuple[Column, ...]:
    ordered = []
    for axis in _AXES[sensor]:
        matches = [column for column in group if column.axis == axis]
        remedy = f"--columns {_LETTERS[sensor]}{axis}=NAME_OR_NUMBER"
        if not matches:
            raise InputError(
                f"'{group[0].name}' has no {axis} column beside it: name it by {remedy}"
            )
        if len(matches) > 1:
            both = " and ".join(f"{c.position + 1} ('{c.name}')" for c in matches[:2])
            raise InputError(f"columns {both} are both the {sensor}'s {axis}: choose by {remedy}")
        ordered.append(matches[0])
    return tuple(ordered)


def _factors(columns: tuple[Column, ...], options: ReadOptions) -> tuple[float, ...]:
    sensor = columns[0].sensor
    if sensor == "reference":
        return (1.0,) * len(columns)
    # A unit that stands beside one axis only is meant for all three.
    stated = next((column for column in columns if column.unit), columns[0])
    return tuple(unit_factor(c if c.unit else stated, options) or 1.0 for c in columns)


def unit_factor(column: Column, options: ReadOptions) -> float | None:
    """The column's factor by its option, else by its name; None if neither gives a unit."""
    sensor = column.sensor if column.axis else "time"
    sensor = "velocity" if sensor in VELOCITIES else sensor
    option = getattr(options, f"{sensor}_unit", None)
    unit = option or column.unit
    factor = csv_units.factor(sensor, unit)
    if unit and factor is None:
        where = f"--{sensor}-unit" if option else f"column '{column.name}'"
        raise InputError(
            f"{where}: '{unit}' is no known {sensor} unit: "
            f"give --{sensor}-unit as {csv_units.EXAMPLES[sensor]}, after a scale if needed"
        )
    return factor


def _choose_time(columns: list[Column], notes: list[str]) -> Column | None:
    """The project's own name, else the first that states its unit, else the first."""
    times = [column for column in columns if column.sensor == "time"]
    times.sort(key=lambda c: (slug(c.name) != "t", not csv_units.factor("time", c.unit)))
    if len(times) > 1:
        notes.append(
            f"time is read from '{times[0].name}', not '{times[1].name}'; --columns t= chooses"
        )
    return times[0] if times else None


def _missing(sensor: str, names: tuple[str, ...]) -> str:
    own = [_LETTERS[sensor] + axis for axis in "xyz"]
    if not any(names):
        example = ",".join(f"{name}={number}" for number, name in enumerate(["t", *own], 1))
        return f"the table has no header: give its columns by number, as in --columns {example},..."
    example = ",".join(f"{name}=NAME" for name in own)
    return f"no {sensor} columns: name them by --columns {example}. {_listing(names)}"


def _listing(names: tuple[str, ...]) -> str:
    if not any(names):
        return f"The table has {len(names)} columns and no header"
    shown = [name[:40] for name in names if name]
    return f"The columns are {', '.join(shown[:16])}{', ...' if len(shown) > 16 else ''}"
