"""ArduPilot's DataFlash logs, binary or text, through pymavlink."""

from __future__ import annotations

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from vector_observer.core.algebra import rotation
from vector_observer.errors import InputError, require
from vector_observer.logs.autopilot.streams import Track, Tracks, fresh, to_recording
from vector_observer.logs.library import reading
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.recording import Recording

MAGICS = (b"\xa3\x95\x80", b"FMT, 128,", b"FMT,128,")

_MILLIGAUSS = 1e-7
_END_PADDING = 528  # Logs from flash chips end with up to this many bytes of nothing.

# For each quantity: the messages that hold it, the best first, and their fields. Before 4.1 each
# instance has a message of its own (IMU, IMU2); since then one message has an instance field.
_MESSAGES = {
    "gyro": (("IMU", "IMU2", "IMU3", "GYR", "GYR1"), ("GyrX", "GyrY", "GyrZ")),
    "accel": (("IMU", "IMU2", "IMU3", "ACC", "ACC1"), ("AccX", "AccY", "AccZ")),
    "mag": (("MAG", "MAG2", "MAG3"), ("MagX", "MagY", "MagZ")),
    "attitude": (("ATT", "XKF1", "NKF1", "EKF1", "AHR2"), ("Roll", "Pitch", "Yaw")),
}


class _Log:
    """The samples of a log by quantity, message and instance, and its parameters."""

    def __init__(self) -> None:
        self.parameters: dict[str, float] = {}
        self.rows: dict[tuple[str, str, int | None], array[float]] = defaultdict(lambda: array("d"))

    def add(self, message: Any) -> None:
        name, columns = message.fmt.name, message.fmt.colhash
        if name == "PARM":
            self.parameters.setdefault(message.Name, float(message.Value))
            return
        time = _microseconds(message, columns)
        instance = next((int(getattr(message, c)) for c in ("I", "C") if c in columns), None)
        if time is None or ("Health" in columns and not message.Health):
            return
        for quantity, (names, fields) in _MESSAGES.items():
            if name in names and all(field in columns for field in fields):
                values = [getattr(message, field) for field in fields]
                self.rows[quantity, name, instance].extend((time, *values))

    def tracks(self, quantity: str) -> Iterator[Track]:
        for name in _MESSAGES[quantity][0]:
            for key in sorted((k for k in self.rows if k[:2] == (quantity, name)), key=str):
                table = np.array(self.rows[key]).reshape(-1, 4)
                stamp = table[:, 0].astype(np.int64) * 1000
                yield Track(name if key[2] is None else f"{name}[{key[2]}]", stamp, table[:, 1:])


def read(path: Path, options: ReadOptions) -> Recording:
    log, damage = _load(path)
    with np.errstate(all="ignore"):
        mags = [fresh(Track(t.name, t.stamp, t.values * _MILLIGAUSS)) for t in log.tracks("mag")]
        tracks = Tracks(
            gyro=_in_use_first(list(log.tracks("gyro")), log.parameters, "INS"),
            accel=list(log.tracks("accel")),
            mag=_in_use_first(mags, log.parameters, "COMPASS"),
            attitude=[_attitude(track, log.parameters) for track in log.tracks("attitude")],
        )
        if not (tracks.gyro and tracks.accel):
            cause = "it is corrupt or cut short" if damage else "enable IMU in LOG_BITMASK"
            raise InputError(f"the DataFlash log has no IMU messages: {cause}")
        return to_recording("ArduPilot DataFlash", tracks, options, damage)


def _load(path: Path) -> tuple[_Log, list[str]]:
    library = require("pymavlink.DFReader", "tools")
    wanted = {"PARM", *(name for names, _ in _MESSAGES.values() for name in names)}
    log = _Log()
    with reading("DataFlash log") as complaints, closing(_open(library, path)) as reader:
        while (message := reader.recv_match(type=wanted)) is not None:
            log.add(message)
        cut = _cut(reader) if isinstance(reader, library.DFReader_binary) else []
    corrupt = ["warning: parts of the log are corrupt; read the rest"] if complaints.count else []
    return log, cut or corrupt


def _cut(reader: Any) -> list[str]:
    """A note if the messages that pymavlink found do not end where the file does."""
    last, kind = max((offsets[-1], kind) for kind, offsets in enumerate(reader.offsets) if offsets)
    end = last + (reader.formats[kind].len if kind in reader.formats else 0)
    if end > reader.data_len:
        return ["warning: the log is cut short, as by a power loss; read what it holds"]
    if reader.data_len - end > _END_PADDING:
        return [f"warning: the log is corrupt from byte {end} on; read what comes before"]
    return []


def _open(library: Any, path: Path) -> Any:
    with path.open("rb") as file:
        binary = file.read(3) == MAGICS[0]
    base: Any = library.DFReader_binary if binary else library.DFReader_text

    class Reader(base):  # type: ignore[misc]
        def init_clock(self) -> None:
            """Skip the search of the whole log for GPS time: stamps count from boot."""

        def init_arrays_fast(self, progress_callback: None = None) -> None:
            """The compiled indexer ends the process when it meets a corrupt format."""
            self.init_arrays()

        def _parse_next(self) -> Any:
            """The indexer parses each type's first message, and never gets past one of length 0."""
            known = self.formats.get(self.data_map[self.offset + 2 : self.offset + 3].ljust(1)[0])
            if binary and known and known.len < 3:
                raise ValueError(f"the format of {known.name} is malformed")
            return super()._parse_next()

    return Reader(str(path))


def _microseconds(message: Any, columns: dict[str, int]) -> float | None:
    """When the sample was taken, where the message says so, and else when it was logged."""
    if "SampleUS" in columns:
        return float(message.SampleUS)
    if "TimeUS" not in columns:
        return message.TimeMS * 1000.0 if "TimeMS" in columns else None
    age = (message.TimeUS - message.S) % 2**32 if "S" in columns else 0  # S has only 32 bits.
    return float(message.TimeUS - (age if age < 1_000_000 else 0))


def _in_use_first(tracks: list[Track], parameters: dict[str, float], prefix: str) -> list[Track]:
    """Prefer the sensor that the autopilot itself relied on."""

    def rank(track: Track) -> tuple[bool, bool, bool]:
        digits = re.search(r"(\[?)(\d+)", track.name)
        index = int(digits[2]) - (not digits[1]) if digits else 0
        unused = parameters.get(f"{prefix}_USE{index + 1 if index else ''}") == 0
        return track.name[:3] == "GYR", unused, index != parameters.get(f"{prefix}_PRIMARY", 0)

    return sorted(tracks, key=rank)


def _attitude(angles: Track, parameters: dict[str, float]) -> Track:
    radians = np.radians(np.where(np.isfinite(angles.values), angles.values, np.nan))
    quaternions = np.array([rotation.from_euler(*row) for row in radians.tolist()])
    trim = math.degrees(math.hypot(*(parameters.get(f"AHRS_TRIM_{axis}", 0.0) for axis in "XY")))
    note = f"{angles.name} is the vehicle's attitude, {trim:.1f}° from the IMU's (AHRS_TRIM)"
    return Track(angles.name, angles.stamp, quaternions, note if trim > 0.1 else "")
