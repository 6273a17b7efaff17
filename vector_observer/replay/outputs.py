"""What `replay` writes: CSV, TUM, or a ROS 2 bag of the node's outputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from vector_observer.core.batch import Result
from vector_observer.errors import InputError
from vector_observer.files.output import whole_file
from vector_observer.logs.bags.writer import bag_writer, is_bag_name, storage_for
from vector_observer.logs.csv.decimals import format_lines
from vector_observer.logs.recording import Recording
from vector_observer.replay.bag import NodeMessages

Output = Callable[[Recording, Result], None]

_CSV_HEADER = (
    b"t,qw,qx,qy,qz,bias_x,bias_y,bias_z,tilt_stddev,heading_stddev,at_rest,mag_disturbed,skipped\n"
)
_BLOCK_ROWS = 1 << 13


@contextmanager
def open_output(
    path: Path | None, settings: dict[str, Any], inputs: Iterable[Path | None]
) -> Iterator[Output]:
    """A function that takes each piece of the replay. The output appears once all went well."""
    if path is None:
        yield lambda recording, result: None
        return
    with whole_file(path, inputs) as temporary:
        if is_bag_name(path):
            messages = NodeMessages(settings)
            with bag_writer(temporary, messages.types, storage_for(path, None)) as write:
                yield partial(messages.write, write)
        elif path.suffix.lower() == ".csv":
            with temporary.open("wb") as file:
                file.write(_CSV_HEADER)
                yield partial(_write_csv, file)
        elif path.suffix.lower() in (".tum", ".txt"):
            with temporary.open("wb") as file:
                yield partial(_write_tum, file)
        else:
            raise InputError(
                f"{path}: name the output NAME.csv, NAME.tum for TUM, "
                "or NAME or NAME.mcap for a ROS 2 bag"
            )


def _write_csv(file: BinaryIO, recording: Recording, result: Result) -> None:
    columns = [recording.samples.stamp, *result.quaternion.T, *result.bias.T]
    columns += [result.tilt_stddev, result.heading_stddev]
    _write_text(file, [*columns, result.at_rest, result.mag_disturbed, result.skipped], b",")


def _write_tum(file: BinaryIO, recording: Recording, result: Result) -> None:
    """Time, position zero, x y z w. Skipped samples, whose stamps may be bad, are left out."""
    used = ~result.skipped
    zero = np.zeros(used.sum(), bool)
    w, x, y, z = result.quaternion[used].T
    _write_text(file, [recording.samples.stamp[used], zero, zero, zero, x, y, z, w], b" ")


def _write_text(file: BinaryIO, columns: list[Any], separator: bytes) -> None:
    for start in range(0, len(columns[0]), _BLOCK_ROWS):
        file.write(format_lines([c[start : start + _BLOCK_ROWS] for c in columns], separator))
