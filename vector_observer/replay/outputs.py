"""What `replay` writes: CSV, TUM, or a ROS 2 bag of the node's outputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from vector_observer.core.batch import Result
from vector_observer.errors import InputError
from vector_observer.files.output import check_output, whole_file
from vector_observer.logs.bags.writer import BAG_NAMES, bag_writer, is_bag_name, storage_for
from vector_observer.logs.csv.decimals import format_lines
from vector_observer.logs.recording import Recording
from vector_observer.replay.bag import NodeMessages

Output = Callable[[Recording, Result], None]

SMOOTHED = "smoothed: each estimate also uses later samples, which no robot has"

_CSV_HEADER = (
    b"t,qw,qx,qy,qz,bias_x,bias_y,bias_z,tilt_stddev,heading_stddev,at_rest,mag_disturbed,skipped"
)
_BLOCK_ROWS = 1 << 13


@dataclass(frozen=True)
class Target:
    """Where the estimates go. The name gives the format."""

    path: Path
    storage: str | None = None  # of a bag

    def check(self, inputs: Iterable[Path | None]) -> None:
        """Refuse what `open_output` could not write, before any long work."""
        check_output(self.path, inputs)
        if not (is_bag_name(self.path) or self.path.suffix.lower() in (".csv", ".tum", ".txt")):
            raise InputError(
                f"{self.path}: name the output NAME.csv, NAME.tum for TUM, or {BAG_NAMES}"
            )
        storage_for(self.path, self.storage)


@contextmanager
def open_output(target: Target, messages: NodeMessages | None, smoothed: bool) -> Iterator[Output]:
    """A function that takes each piece of the replay. The output appears once all went well."""
    path = target.path
    with whole_file(path) as temporary:
        if messages:
            with bag_writer(temporary, messages.types, storage_for(path, target.storage)) as write:
                yield partial(messages.write, write)
            return
        with temporary.open("wb") as file:
            if path.suffix.lower() == ".csv":
                file.write(_CSV_HEADER + (b",smoothed\n" if smoothed else b"\n"))
                yield partial(_write_csv, file)
            else:
                file.write(f"# {SMOOTHED}\n".encode() if smoothed else b"")
                yield partial(_write_tum, file)


def _write_csv(file: BinaryIO, recording: Recording, result: Result) -> None:
    columns = [recording.samples.stamp, *result.quaternion.T, *result.bias.T]
    columns += [result.tilt_stddev, result.heading_stddev]
    columns += [result.at_rest, result.mag_disturbed, result.skipped]
    _write_text(file, columns + [np.ones_like(result.skipped)] * result.smoothed, b",")


def _write_tum(file: BinaryIO, recording: Recording, result: Result) -> None:
    """Time, position zero, x y z w. Skipped samples, whose stamps may be bad, are left out."""
    used = ~result.skipped
    zero = np.zeros(used.sum(), bool)
    w, x, y, z = result.quaternion[used].T
    _write_text(file, [recording.samples.stamp[used], zero, zero, zero, x, y, z, w], b" ")


def _write_text(file: BinaryIO, columns: list[Any], separator: bytes) -> None:
    for start in range(0, len(columns[0]), _BLOCK_ROWS):
        file.write(format_lines([c[start : start + _BLOCK_ROWS] for c in columns], separator))
