"""What a file's columns hold: by their names, the name of the file, and the known exports."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.errors import InputError
from vector_observer.logs.csv.text import lines
from vector_observer.logs.csv.text.sheet import Sheet
from vector_observer.logs.csv.vocabulary import names, units
from vector_observer.logs.csv.vocabulary.exports import EXPORTS, FRD, Export, Names
from vector_observer.logs.csv.vocabulary.names import Column, slug
from vector_observer.logs.options import ReadOptions

AXES = {"gyro": "xyz", "accel": "xyz", "gravity": "xyz", "mag": "xyz", "reference": "wxyz"}

_NUMBER = r"\d*\.?\d+(?:e[-+]?\d+)?"
_SETTING = re.compile(rf"^\W*(\w+)[\s\"]*[,;:=\t][\s\"]*({_NUMBER})[\s\",;]*$", re.I | re.M)
_RATE = re.compile(
    r"(?:sampl[a-z]*|update|output|data)[ _]?(?:rate|freq[a-z]*)(?P<stated> ?\W?hz\W?)?"
    r"[\s\",;:=]+(?P<number>\d+(?:\.\d+|,\d+(?= ?hz))?)[ ,]?(?P<unit>hz|khz|ms|(?=[\s\",;]*$))",
    re.I | re.M,
)
_LONGEST_STEP = 0.5e9  # ns, of an IMU


@dataclass(frozen=True)
class Contents:
    """A table and the meaning of its columns."""

    sheet: Sheet
    names: tuple[str, ...]  # the header's, or those that the export is known to have
    columns: tuple[Column, ...]
    export: str = ""
    rate: float | None = None  # Hz, if it is stated above the header

    @property
    def path(self) -> Path:
        return self.sheet.path

    def preview(self, columns: Sequence[Column]) -> Floats:
        """The first rows of these columns, in the file's units."""
        return self.sheet.numbers(*(column.position for column in columns))


def label(path: Path) -> str:
    """What a file's name says of it; EuRoC has that in the name of the folder."""
    stem = Path(path.name.removesuffix(".gz")).stem
    return path.absolute().parent.name if stem == "data" else stem


def interpret(path: Path, options: ReadOptions | None = None) -> Contents:
    """Reads only the top of the file."""
    sheet = Sheet(path, frozenset(slug(name) for _, name in (options.columns if options else ())))
    plain = _as_export(sheet, Export("", ()))
    marked = [export for export in EXPORTS if _is_marked(sheet, export)]
    known = [_as_export(sheet, export) for export in marked]
    for contents in known:
        if _is_believable(contents):
            return contents
    if not (known and any(sheet.header.names)):
        return plain
    is_converted = _shows_gravity(known[0]) is False and _shows_gravity(plain)
    return plain if is_converted else known[0]


def _is_marked(sheet: Sheet, export: Export) -> bool:
    header = sheet.header
    if any(header.names) == bool(export.header) or not (any(header.names) or sheet.rows):
        return False
    if export.header:
        text = ",".join(sheet.rows[0])
        if len(sheet.rows[0]) - (not sheet.rows[0][-1]) != export.header.count(",") + 1:
            return False
    else:
        text = f"{sheet.path.name}\n{sheet.above}\n{','.join(header.names)}"
        text = unicodedata.normalize("NFKC", text)
    if not all(re.search(mark, text, re.I | re.M) for mark in export.marks):
        return False
    if export.sidecar is None:
        return True
    try:
        beside = next(lines.blocks(sheet.path.with_name(export.sidecar[0]), 1 << 12)).text
    except (OSError, InputError, StopIteration):
        return False
    return bool(re.search(export.sidecar[1], beside, re.I))


def _as_export(sheet: Sheet, export: Export) -> Contents:
    header = tuple(export.header.split(",")) if export.header else sheet.header.names
    rate = _stated_rate(sheet.above)
    settings = {name.casefold(): number for name, number in _SETTING.findall(sheet.above)}
    settings |= {"period": repr(1 / rate)} if rate else {}
    columns = {column.position: column for column in _by_names(sheet, header)}
    stem = slug(label(sheet.path))
    for rank, entry in reversed(list(enumerate(export.columns))):
        try:
            entry = entry._replace(unit=entry.unit.format_map(settings))
        except KeyError:
            continue
        found = (_by_entry(entry, rank, stem, i, name) for i, name in enumerate(header))
        columns |= {column.position: column for column in found if column}
    return Contents(sheet, header, tuple(sorted(columns.values())), export.name, rate)


def _by_names(sheet: Sheet, header: tuple[str, ...]) -> list[Column]:
    columns = [c for i, name in enumerate(header) if (c := names.describe(i, name))]
    bare = [c for c in columns if c.sensor == "vector" and names.is_bare(c.name)]
    named = [names.named_by_file(column, label(sheet.path)) for column in bare]
    if names.named_by_file(Column(0, "", ""), label(sheet.path)).sensor == "gravity":
        # phyphox names these columns as it does the accelerometer's.
        columns = [
            c._replace(sensor="gravity") if c.sensor == "accel" and len(header) < 6 else c
            for c in columns
        ]
    if sorted(c.axis for c in bare[:4]) == list("wxyz"):
        named[:4] = [c._replace(sensor="reference", rank=names.LOOSE) for c in bare[:4]]
    return [column for column in columns if column not in bare] + named


def _by_entry(entry: Names, rank: int, stem: str, position: int, name: str) -> Column | None:
    words, stated = names.split_unit(name)
    unit = stated if units.factor(entry.sensor, stated) else entry.unit or stated
    column = Column(position, name, entry.sensor, "", "", unit, rank + names.SPARE * entry.spare)
    if entry.sensor not in AXES:
        return column if re.fullmatch(entry.pattern, words) else None
    spelled = entry.axes or AXES[entry.sensor]
    pattern = "(?:(?P<source>.*)_)?" + entry.pattern.replace("{}", f"(?P<axis>[{spelled}])")
    found = re.fullmatch(pattern, f"{stem}_{words}")
    if not found:
        return None
    index = spelled.index(found["axis"])
    is_reference = entry.sensor == "reference"
    return column._replace(
        axis=AXES[entry.sensor][index],
        source=(found["source"] or "")[len(stem) + 1 :],
        sign=1.0 if is_reference else entry.signs[index],
        ned=is_reference and entry.signs == FRD,
        increment=entry.increments,
        may_lack_gravity=entry.without_gravity,
    )


def _stated_rate(above: str) -> float | None:
    found = _RATE.search(above)
    number = float(found["number"].replace(",", ".")) if found else 0.0
    if not (found and 0 < number < 5e4):
        return None
    return {"khz": 1e3 * number, "ms": 1e3 / number}.get(found["unit"].casefold(), number)


def _is_believable(contents: Contents) -> bool:
    """Whether the first rows, in the export's units, are those of an IMU."""
    if _shows_gravity(contents) is False:
        return False
    if not any(contents.sheet.header.names) and (quaternion := _vendors(contents, "reference")):
        lengths = np.linalg.norm(contents.preview(quaternion), axis=1)
        return bool(len(lengths) and abs(np.median(lengths) - 1) < 0.02)
    time = _vendors(contents, "time")[:1]
    unit = units.factor("time", time[0].unit) if time else None
    steps = np.diff(contents.preview(time)[:, 0]) if unit else np.zeros(0)
    return not (unit and (steps > 0).any() and unit * np.median(steps[steps > 0]) > _LONGEST_STEP)


def _shows_gravity(contents: Contents) -> bool | None:
    """Whether the best accelerometer reads about 1 g; None if that cannot be told."""
    accel = sorted((c for c in contents.columns if c.sensor == "accel"), key=lambda c: c.rank)[:3]
    if len(accel) < 3 or accel[0].increment or (contents.export and not accel[0].is_exported):
        return None
    factor, rows = units.factor("accel", accel[0].unit or "m/s2"), contents.preview(accel)
    if not (factor and len(rows)):
        return None
    return bool(0.3 < factor * np.median(np.linalg.norm(rows, axis=1)) / GRAVITY < 4)


def _vendors(contents: Contents, sensor: str) -> list[Column]:
    found = (c for c in contents.columns if c.sensor == sensor and c.is_exported)
    return sorted(found, key=lambda column: column.rank)
