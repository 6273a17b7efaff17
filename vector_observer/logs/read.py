"""Read any recording, whatever its format."""

from __future__ import annotations

import dataclasses
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path

from vector_observer.errors import InputError
from vector_observer.logs import broad, limits
from vector_observer.logs.autopilot import tlog, ulog
from vector_observer.logs.autopilot.dataflash import reader as dataflash
from vector_observer.logs.bags import reader as bag_reader
from vector_observer.logs.bags.containers.folder import METADATA, is_bag_folder
from vector_observer.logs.csv import reader as csv_reader
from vector_observer.logs.formats import Format, detect
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.recording import Recording, join_recordings

_NO_OPTIONS = ReadOptions()
_READ_WHOLE = {
    Format.ULOG: ulog.read,
    Format.DATAFLASH: dataflash.read,
    Format.TLOG: tlog.read,
    Format.BROAD: broad.read,
}
_SUFFIXES = (".bag", ".mcap", ".db3", ".ulg", ".bin", ".tlog", ".mat", ".hdf5")


def read(
    path: str | Path, options: ReadOptions = _NO_OPTIONS, *, reference: bool = True
) -> Recording:
    """A whole recording. `reference=False` saves the work of looking for a bag's reference."""
    return join_recordings(list(read_chunks(path, options, reference=reference)))


def read_chunks(
    path: str | Path,
    options: ReadOptions = _NO_OPTIONS,
    *,
    reference: bool = False,
    for_node_outputs: bool = False,
) -> Generator[Recording, None, None]:
    """A recording in one or more pieces. Notes may come with any piece, and may repeat.

    `for_node_outputs` adds what a bag holds that only the node's messages need.
    """
    path = Path(path)
    try:
        kind = detect(path)
        ignored = _ignored_options(kind, options)
        for chunk in _chunks(kind, path, options, reference, for_node_outputs):
            yield dataclasses.replace(chunk, notes=(*chunk.notes, *ignored))
    except InputError as error:
        if str(error).startswith((str(path), str(options.mag_file))):
            raise
        raise InputError(f"{path}: {error}") from error


def find_recordings(paths: Iterable[str | Path]) -> list[Path]:
    """The paths given, with each folder that is not a bag replaced by the recordings below it."""
    found: list[Path] = []
    for path in map(Path, paths):
        inside = list(_recordings_in(path)) if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path}: no bag, ULog, DataFlash log, BROAD file or IMU CSV is in it")
        found += inside
    return found


def _chunks(
    kind: Format, path: Path, options: ReadOptions, reference: bool, for_node_outputs: bool
) -> Iterator[Recording]:
    if kind is Format.BAG:
        yield from bag_reader.read_chunks(
            path, options, reference=reference, for_node_outputs=for_node_outputs
        )
    elif kind is Format.CSV:
        yield from csv_reader.read_chunks(path, options)
    else:
        limits.check_size("the file", path.stat().st_size, limits.LOADED_FILE)
        yield _READ_WHOLE[kind](path, options)


def _ignored_options(kind: Format, options: ReadOptions) -> list[str]:
    given = {name for name, value in vars(options).items() if value} - {"imu_frame"}
    if kind is Format.BROAD and given:
        return [f"the reading options do not apply to {kind.value}, and were ignored"]
    if kind is not Format.CSV and any(not name.endswith(("_topic", "reference")) for name in given):
        return [
            f"the CSV options do not apply to {kind.value}, and were ignored; "
            "for other units, set the parameters gyro_scale and accel_scale"
        ]
    return []


def _recordings_in(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    if folder.resolve() in above:  # a link that leads back up
        return
    is_bag = is_bag_folder(folder)
    if is_bag:
        yield folder
    for path in [] if is_bag else sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == METADATA:
            continue
        if path.is_dir():
            yield from _recordings_in(path, above | {folder.resolve()})
        elif _is_recording(path):
            yield path


def _is_recording(path: Path) -> bool:
    """A file that is only named as a recording counts too, so that its failure is reported."""
    if path.suffix.lower() in _SUFFIXES:
        return True
    try:
        return detect(path) is not Format.CSV or csv_reader.is_recording(path)
    except InputError:
        return path.name.lower().endswith(".csv.gz")
    except OSError:
        return path.name.lower().endswith((".csv", ".csv.gz"))
